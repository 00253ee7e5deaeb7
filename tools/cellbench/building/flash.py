"""Installs a build on a board with mpremote.

main.py is taken off first and put back last. In between the board opens its switches and does nothing
else, so an install that is cut short is safe, and is simply repeated.
"""

import contextlib
import hashlib
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from cellbench.building import first_steps, frozen, needs, survey
from cellbench.building.filesystem import START_UP, build
from cellbench.building.survey import Survey
from cellbench.device import controllers, ports
from cellbench.device.connection import AtPrompt, Connection, Silent
from cellbench.device.profiles import Profile, is_light
from cellbench.errors import Refusal

Say = Callable[[str], None]

_MPY_VERSION = 6
_MAIN = "main.py"


def find_port(profile: Profile, board: str) -> str:
    """`board` is as it was given to --board."""
    try:
        return ports.find_port()
    except ports.NoBoard as error:
        if drive := ports.find_boot_loader():
            raise Refusal(first_steps.in_boot_loader(board, drive)) from None
        raise Refusal(
            f"{error} Some cables carry only power.\nIf it has no MicroPython yet:\n"
            + first_steps.without_micropython(profile, board, None)
        ) from None


def flash(profile: Profile, port: str, force: bool, say: Say, board: str = "") -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch) / "tree"
        files = build(profile, tree)  # first, so that the board goes on running if this fails
        said_idle = _see_that_it_is_idle(profile, board or profile["name"], port, force)
        try:
            found = survey.take(port)
            if found.was_testing and _MAIN in found.files and not (said_idle or force):
                raise Refusal(
                    "The board did not answer, but it was in the middle of a program, and has been restarted "
                    "to go on with it. Wait, or stop it with --force."
                )
            fitted = _fit(profile, port, found, say)
        except Refusal:
            with contextlib.suppress(Refusal):  # the survey has stopped whatever it ran
                survey.mpremote(port, "resume", "reset")
            raise
        if fitted != profile:
            files = build(fitted, tree)
        if found.frozen:
            files = [tree / name for name in START_UP]
        wanted = {
            path.relative_to(tree).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files
        }
        _install(port, tree, wanted, found, say)
    what = "the profile and start-up files of " * bool(found.frozen) + profile["name"]
    say(f"Installed {what}; the board is restarting. Settings, calibration and results are kept.")
    say(next_step(profile))
    if found.frozen and found.frozen != frozen.version():
        say(
            f"The firmware was NOT updated: the board has {found.frozen} frozen in, and this PC has "
            f"{frozen.version()}. To update it, build its MicroPython again: see cellbench build --frozen."
        )


def next_step(profile: Profile) -> str:
    first = "connect the pack" if is_light(profile) else "put in a good, half-charged cell"
    return f"To check the wiring, {first} and run: cellbench send SELFTEST" + " 1" * (
        len(profile["slots"]) > 1
    )


def _see_that_it_is_idle(profile: Profile, board_name: str, port: str, force: bool) -> bool:
    """False if the firmware did not answer, and MicroPython's prompt did."""
    with Connection(port) as board:
        try:
            board.greet()
        except AtPrompt:
            return False
        except Silent:
            if board.break_in():
                return False
            raise Refusal(
                f"Neither cellbench nor MicroPython answers on {port}. If the board has MicroPython, "
                "restart it and flash again. If not:\n"
                + first_steps.without_micropython(profile, board_name, port)
            ) from None
        slots = range(1, int(board.ask("INFO")["slots"]) + 1)
        busy = [str(slot) for slot in slots if "program=" in board.ask(f"STATUS {slot}").text]
        if busy and not force:
            raise Refusal(f"A program is running in slot {', '.join(busy)}. Wait, or stop it with --force.")
        for slot in busy:
            board.ask(f"OFF {slot}")  # which keeps what it has measured so far
    return True


def _fit(profile: Profile, port: str, found: Survey, say: Say) -> Profile:
    """The profile as it will work on this board. Refuses one that will not."""
    board = controllers.recognise(found.machine)
    needs.check_version(found.version, "The board")
    if found.mpy_version != _MPY_VERSION and not found.frozen:
        raise Refusal("The board's MicroPython cannot load this build. Install a stock 1.25 or a later 1.x.")
    profile = controllers.fitted(profile, board, bool(found.frozen))
    why_no_ble = _why_no_ble(profile, port, found, board) if "ble" in profile else ""
    if why_no_ble:
        profile = controllers.without(profile, "ble")
    if not board.is_pico and "ble" not in profile:
        needed = needs.heap_kib(profile, bool(found.frozen))
        if (kib := survey.heap_kib(port, needed, with_ble=False)) < needed:
            raise Refusal(
                f"{profile['name']} needs {needed} KiB of memory, and this {board.title} has {kib}. "
                + _more_memory(profile, found, board)
            )
    inside = f", and cellbench {found.frozen} frozen in" * bool(found.frozen)
    say(f"{board.title} with MicroPython {found.version[0]}.{found.version[1]}{inside}.")
    if why_no_ble:
        say(f"Bluetooth LE is left off: {why_no_ble}")
    elif "ble" in profile:
        say(f"A phone finds it by Bluetooth LE, as {profile['ble']['name']}. SET pin keeps strangers out.")
    if warning := needs.sleep_warning(profile, board, found.version):
        say(warning)
    return profile


def _why_no_ble(profile: Profile, port: str, found: Survey, board: controllers.ControllerBoard) -> str:
    if not board.has_ble:
        return f"a {board.title} has none."
    if board.is_pico:
        return ""
    if found.version < needs.OLDEST_FOR_ESP32_BLE:
        return (
            "before MicroPython 1.28 it can crash an ESP32. For a phone, install a newer one and flash again."
        )
    needed = needs.heap_kib(profile, bool(found.frozen))
    kib = survey.heap_kib(port, needed, with_ble=True)
    if not kib:
        return "it does not start on this board."
    if kib < needed:
        return f"it leaves {kib} KiB of memory, and {needed} are needed. " + _more_memory(
            profile, found, board
        )
    return ""


def _more_memory(profile: Profile, found: Survey, board: controllers.ControllerBoard) -> str:
    other = "Use a controller with more memory"
    if board.with_psram:
        other = f"Use {board.with_psram} with extra RAM (PSRAM), and a MicroPython with SPIRAM in its name"
    return f"{other}." if found.frozen else f"{other}; or {controllers.freeze(profile['name'], board)}"


def _install(port: str, tree: Path, wanted: dict[str, str], found: Survey, say: Say) -> None:
    changed = [name for name, digest in wanted.items() if found.files.get(name) != digest and name != _MAIN]
    stale = _stale(found.files, wanted, found.own_libraries)
    say(f"{len(changed)} files to copy, {len(stale)} to remove.")
    survey.mpremote(port, "resume", "exec", _preparation(found.files, stale, say))
    if changed:
        staged = tree.with_name("staged")
        for name in changed:
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(tree / name, staged / name)
        # In order of name, boot.py goes first.
        names = sorted(path.name for path in staged.iterdir())
        survey.mpremote(port, "resume", "cp", "-r", "-f", *names, ":", cwd=staged)
        arrived = survey.take(port, "resume").files
        if wrong := [name for name in changed if arrived.get(name) != wanted[name]]:
            raise Refusal(f"{wrong[0]} did not arrive whole. Try another cable, and flash again.")
    survey.mpremote(port, "resume", "cp", _MAIN, ":", "+", "reset", cwd=tree)


def _stale(found: dict[str, str | None], wanted: dict[str, str], earlier: list[str]) -> list[str]:
    """Deepest first. From lib/ goes only what cellbench put there, or a .py that would hide that."""
    folders = {parent.as_posix() for name in wanted for parent in PurePosixPath(name).parents}
    hiding = {name.removesuffix(".mpy") + ".py" for name in wanted if name.endswith(".mpy")}
    unwanted = (name for name in found if name not in wanted and name not in folders)
    return sorted(
        (n for n in unwanted if n.startswith("firmware/") or n in earlier or n in hiding), reverse=True
    )


def _preparation(found: dict[str, str | None], stale: list[str], say: Say) -> str:
    lines = ["import os, sys"]
    if "firmware" not in found:  # somebody else's program
        lines.append("os.mkdir('firmware')")
        for name in {"boot.py", _MAIN}.intersection(found):
            lines.insert(1, f"os.rename({name!r}, {name + '.old'!r})")
            say(f"The board's own {name} is kept as {name}.old.")
    elif _MAIN in found:
        lines.append(f"os.remove({_MAIN!r})")
    lines += [f"os.{'rmdir' if found[name] is None else 'remove'}({name!r})" for name in stale]
    # A boot that mpremote broke into must not count as one that the radio spoilt.
    lines.append("if sys.platform == 'esp32': import machine; machine.RTC().memory(b'')")
    return "\n".join(lines)
