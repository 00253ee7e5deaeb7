"""Makes a board's whole filesystem."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from cellbench import oled_driver
from cellbench.errors import Refusal
from cellbench.profiles import Profile
from cellbench.sources import ROOT

# MicroPython looks for these two by name, as source.
_SCRIPTS = ("boot.py", "main.py")
_PROFILE = "profile.json"


def build(profile: Profile, out: Path) -> list[Path]:
    """Returns the files. An earlier build in `out` is replaced; anything else there is refused."""
    earlier = _earlier_build(out)
    sources = {
        path.relative_to(ROOT): path for top in ("firmware", "lib") for path in (ROOT / top).rglob("*.py")
    }
    if "oled" in profile:
        sources[Path("lib/ssd1306.py")] = oled_driver.fetch()
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch)
        for name, source in sources.items():
            _compile(source, name, tree)
        for script in _SCRIPTS:
            shutil.copyfile(ROOT / script, tree / script)
        (tree / _PROFILE).write_text(json.dumps(profile), encoding="ascii")
        for path in earlier:
            path.unlink()
        out.mkdir(parents=True, exist_ok=True)
        for entry in tree.iterdir():
            if entry.is_dir():
                shutil.copytree(entry, out / entry.name, dirs_exist_ok=True)
            else:
                shutil.copyfile(entry, out / entry.name)
    return sorted(path for path in out.rglob("*") if path.is_file())


def _earlier_build(out: Path) -> list[Path]:
    if not out.exists():
        return []
    if not out.is_dir():
        raise Refusal(f"{out} is a file. Give --out a folder.")
    is_build = (out / "firmware" / "app.mpy").is_file()
    files = []
    for path in out.rglob("*"):
        if path.is_dir():
            continue
        name = path.relative_to(out)
        compiled = path.suffix == ".mpy" and name.parts[0] in ("firmware", "lib")
        if not is_build or not (compiled or str(name) in (*_SCRIPTS, _PROFILE)):
            raise Refusal(f"{out} holds {name}, which is not from a build. Give --out a new or empty folder.")
        files.append(path)
    return files


def _compile(source: Path, name: Path, tree: Path) -> None:
    target = tree / name.with_suffix(".mpy")
    target.parent.mkdir(parents=True, exist_ok=True)
    # -O3 leaves out line numbers, which would cost the board RAM.
    arguments = ("-O3", "-s", name.as_posix(), "-o", str(target), str(source))
    process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    said = process.communicate()[0]
    if process.returncode:
        raise Refusal(f"mpy-cross could not compile {name}:\n{said.strip()}")
