"""Installs a build on a board with mpremote.

main.py is taken off first and put back last. In between the board opens its switches and does nothing
else, so an install that is cut short is safe, and is simply repeated.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from cellbench.building.filesystem import LIBRARY_LIST, build
from cellbench.device.connection import Connection, Silent
from cellbench.device.profiles import Profile
from cellbench.errors import Refusal

_OLDEST = (1, 25)
_MPY_VERSION = 6
_PLATFORMS = {"rp2040": "rp2", "esp32": "esp32"}
_TIMEOUT_S = 1800
_MAIN = "main.py"

# It prints as it goes: a list of every file might not fit in the board's memory.
_SURVEY = f"""
import binascii, hashlib, os, sys
def walk(folder):
    for name, kind, *_ in os.ilistdir(folder or "."):
        path = folder + "/" + name if folder else name
        if kind == 0x4000:
            if folder and name.strip(".") or name in ("firmware", "lib"):
                print("found -", path)
                walk(path)
        elif folder or name in ("boot.py", "main.py", "profile.json"):
            digest = hashlib.sha256()
            with open(path, "rb") as file:
                while chunk := file.read(512):
                    digest.update(chunk)
            print("found", binascii.hexlify(digest.digest()).decode(), path)
            if path == "{LIBRARY_LIST}":
                print("ours", open(path).read())
print()
walk("")
print("about", sys.platform, *sys.implementation.version[:2], getattr(sys.implementation, "_mpy", 0) & 255)
"""


def flash(profile: Profile, port: str, force: bool, say: Callable[[str], None]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch) / "tree"
        wanted = {
            path.relative_to(tree).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in build(profile, tree)
        }
        _see_that_it_is_idle(port, force)
        platform, version, mpy, found, earlier = _survey(port)
        _check_micropython(profile, platform, tuple(version), mpy)
        changed = [name for name, digest in wanted.items() if found.get(name) != digest and name != _MAIN]
        stale = _stale(found, wanted, earlier)
        say(f"MicroPython {version[0]}.{version[1]}: {len(changed)} files to copy, {len(stale)} to remove.")

        _mpremote(port, "resume", "exec", _preparation(found, stale, say))
        if changed:
            staged = Path(scratch) / "staged"
            for name in changed:
                (staged / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(tree / name, staged / name)
            # In order of name, boot.py goes first.
            _mpremote(
                port, "resume", "cp", "-r", "-f", *sorted(p.name for p in staged.iterdir()), ":", cwd=staged
            )
            found = _survey(port, "resume")[3]
            if wrong := [name for name in changed if found.get(name) != wanted[name]]:
                raise Refusal(f"{wrong[0]} did not arrive whole. Try another cable, and flash again.")
        _mpremote(port, "resume", "cp", _MAIN, ":", "+", "reset", cwd=tree)
    say(f"Installed {profile['name']}; the board is restarting. Settings, calibration and results are kept.")


def _see_that_it_is_idle(port: str, force: bool) -> None:
    with Connection(port) as board:
        try:
            board.greet()
        except Silent:
            return  # bare MicroPython, or an install that was cut short
        slots = range(1, int(board.ask("INFO")["slots"]) + 1)
        busy = [str(slot) for slot in slots if "program=" in board.ask(f"STATUS {slot}").text]
        if busy and not force:
            raise Refusal(f"A program is running in slot {', '.join(busy)}. Wait, or stop it with --force.")
        for slot in busy:
            board.ask(f"OFF {slot}")  # which keeps what it has measured so far


def _survey(port: str, first: str = "soft-reset") -> list[Any]:
    """The platform, MicroPython's version, the .mpy version, each file's digest, and our own libraries."""
    found: dict[str, str | None] = {}
    ours: list[str] = []
    for line in _mpremote(port, first, "exec", _SURVEY).splitlines():
        match line.split(" ", 2):
            case ["found", digest, path]:
                found[path] = None if digest == "-" else digest
            case ["ours", *_]:
                ours = line.split()[1:]
            case ["about", platform, numbers]:
                major, minor, mpy = map(int, numbers.split())
                return [platform, (major, minor), mpy, found, ours]
    raise Refusal(f"The board on {port} did not list its files. Restart it, and flash again.")


def _check_micropython(profile: Profile, platform: str, version: tuple[int, ...], mpy: int) -> None:
    chip = profile.get("chip", "rp2040")
    if platform != _PLATFORMS[chip]:
        raise Refusal(
            f"{profile['name']} is for an {chip.upper()}, but this board is {platform}. Check --board."
        )
    if version < _OLDEST or mpy != _MPY_VERSION:
        raise Refusal(
            f"The board has MicroPython {version[0]}.{version[1]}, and cellbench needs 1.25 or a later 1.x. "
            "Install one from micropython.org/download."
        )


def _stale(found: dict[str, str | None], wanted: dict[str, str], earlier: list[str]) -> list[str]:
    """Deepest first. From lib/ goes only what cellbench put there, or a .py that would hide that."""
    folders = {parent.as_posix() for name in wanted for parent in PurePosixPath(name).parents}
    hiding = {name.removesuffix(".mpy") + ".py" for name in wanted if name.endswith(".mpy")}
    unwanted = (name for name in found if name not in wanted and name not in folders)
    return sorted(
        (n for n in unwanted if n.startswith("firmware/") or n in earlier or n in hiding), reverse=True
    )


def _preparation(found: dict[str, str | None], stale: list[str], say: Callable[[str], None]) -> str:
    lines = ["import os"]
    if "firmware" not in found:  # somebody else's program
        lines.append("os.mkdir('firmware')")
        for name in {"boot.py", _MAIN}.intersection(found):
            lines.insert(1, f"os.rename({name!r}, {name + '.old'!r})")
            say(f"The board's own {name} is kept as {name}.old.")
    elif _MAIN in found:
        lines.append(f"os.remove({_MAIN!r})")
    lines += [f"os.{'rmdir' if found[name] is None else 'remove'}({name!r})" for name in stale]
    return "\n".join(lines)


def _mpremote(port: str, *arguments: str, cwd: Path | None = None) -> str:
    command = [sys.executable, "-m", "mpremote", "connect", "port:" + port, *arguments]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_S, cwd=cwd
        )
    except subprocess.TimeoutExpired:
        raise Refusal(f"The board on {port} stopped answering. Restart it, and flash again.") from None
    if done.returncode:
        said = (done.stderr.strip() or done.stdout.strip() or "no message").splitlines()[-1]
        raise Refusal(
            f"mpremote failed on {port}: {said}\n"
            "Check that the board has MicroPython and room on its flash, and flash again."
        )
    return done.stdout
