"""The hardest use that a board's heap gets. It runs on the emulated Pico and under the PC's MicroPython."""

import contextlib
from dataclasses import dataclass, field

from cellbench.device import controllers, profiles
from cellbench.errors import Refusal
from support import workload

# What stock MicroPython has free before boot.py, on the emulator. A Pico 2 has twice as much.
HEAP_KIB = {"pico": 236, "pico-w": 196}
# A PC's objects are twice as large as a Pico's, but not its bytecode. So a build takes this many times the
# memory there, measured against the emulator with every slot testing: on the rack, and on the quad.
_ON_A_PC = {"pico": 1.74, "pico-w": 1.68}
_TAP_S, _HOLD_S = 0.1, 1.2
_NO_ROOM = ("ERR failed:", "ERR flash", "! error", "! flash", "! fault")


def scale_on_a_pc(controller):
    """Any other controller counts as a Pico."""
    return _ON_A_PC.get(controller, _ON_A_PC["pico"])


def heap_on_a_pc_kib(controller):
    return round(HEAP_KIB[controller] * scale_on_a_pc(controller))


def fitted(name, controller):
    return controllers.fitted(profiles.load(name), controllers.CONTROLLERS[controller])


def accepted():
    """Each board's name, with each of those controllers that `flash` accepts for it."""
    pairs = []
    for name in profiles.names():
        for controller in HEAP_KIB:
            with contextlib.suppress(Refusal):
                fitted(name, controller)
                pairs.append((name, controller))
    return pairs


@dataclass
class Use:
    """What came of it."""

    commands: int = 0
    free_kib: float = 0  # with every slot testing
    failures: list = field(default_factory=list)


def use_hard(board, commands=workload.every_command, with_selftest=True):
    """Every slot tests, the last one after all that needs it idle. `board` has `workload.used_flash`."""
    use, last = Use(), len(board.profile["slots"])

    def send(*lines):
        for line in lines:
            reply = board.send(line)
            use.commands += 1
            # It stops here, since a board that has run out of memory may go on to do anything, or nothing.
            assert not reply.lines[-1].startswith(_NO_ROOM), f"{line}: {reply.lines[-1]}"
        return reply

    def start(number):
        reply = send(f"TEST {number}")
        use.failures += [f"slot {number} does not start: {reply.text}"] * (not reply.ok)

    for number in range(1, last):
        start(number)
    if with_selftest:
        send(f"SELFTEST {last}")
    send(f"CAL {last} GUIDE", f"CAL {last} SKIP", f"OFF {last}")
    _idle_screens(board, last)
    start(last)
    send(*commands(is_light=profiles.is_light(board.profile)))
    _screens_of_a_test(board)
    use.free_kib = int(send("INFO")["free_bytes"]) / 1024
    for number in range(1, last + 1):
        use.failures += [f"slot {number} has stopped"] * (" step=" not in send(f"STATUS {number}").text)
    send("OFF", "RESULTS")
    use.failures += [line for line in board.usb.announcements if line.startswith(_NO_ROOM)]
    return use


def _double_press(board):
    board.press(_TAP_S, 0.1)
    board.press(_TAP_S)


def _hold(board):
    """And waits while the screen says only "One moment"."""
    board.press(_HOLD_S)
    _wait(board)


def _wait(board):
    board.run(1.5)  # beside a rack's tests, a page takes a Pico about a second to load
    for _ in range(200):
        if any(board.circuit.oled.memory[256:]) or not board.circuit.oled.lit:
            return
        board.run(1)


def _pick(board, line):
    for _ in range(line):
        board.press(_TAP_S)
    _hold(board)


def _idle_screens(board, last):
    """The self-test's findings, the menu, a setting, calibrating, and past results.

    On a rack, from its overview and back to that.
    """
    if "button" not in board.profile:
        return
    if last > 1:
        _pick(board, last - 1)
    is_light = profiles.is_light(board.profile)
    calibrate, settings = (6, 3) if is_light else (4 + (last > 1), 8 + 2 * (last > 1))
    for line in (settings, calibrate):
        _hold(board)
        _pick(board, line)
        for _ in range(5 + (is_light and line == calibrate)):  # into its number, and through the digits
            _hold(board)
        _double_press(board)
        if line == calibrate:
            _double_press(board)
    if last > 1:
        _double_press(board)
    _double_press(board)
    board.press(_TAP_S)
    _double_press(board)


def _screens_of_a_test(board):
    """The curve, and from the menu: the ratings, the search for a cell, and the tally."""
    if "button" not in board.profile:
        return
    if len(board.profile["slots"]) > 1:
        _hold(board)
    board.press(_TAP_S)
    _wait(board)
    _pick(board, 1)
    if profiles.is_light(board.profile):
        return
    _double_press(board)
    board.press(_TAP_S)
    _wait(board)
    _pick(board, 3)
    _pick(board, 0)
    _double_press(board)
    _double_press(board)
    board.press(_TAP_S)
    _wait(board)
    _pick(board, 2)
    for _ in range(
        13
    ):  # far enough for a cell's own page. From there, a press goes back to the last question
        board.press(_TAP_S)
        _wait(board)
    board.run(62)  # it closes by itself
