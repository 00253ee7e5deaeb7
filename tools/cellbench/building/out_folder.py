"""The folder that a build goes into. It replaces an earlier build, and nothing of the user's."""

from collections.abc import Callable
from pathlib import Path

from cellbench.errors import Refusal


def earlier_build(out: Path, kind: str, is_from_it: Callable[[Path], bool]) -> list[Path]:
    """Its files. `is_from_it` is given each one's path within `out`; any other file there is refused."""
    if out.exists() and not out.is_dir():
        raise Refusal(f"{out} is a file. Give --out a folder.")
    files = []
    for path in out.rglob("*"):
        if path.is_dir():
            continue
        name = path.relative_to(out)
        if not is_from_it(name):
            raise Refusal(f"{out} holds {name}, which is not from {kind}. Give --out a new or empty folder.")
        files.append(path)
    return files
