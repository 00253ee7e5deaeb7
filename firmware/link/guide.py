"""CAL GUIDE: asks for one multimeter reading after another, and works the switches itself."""

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.link.arguments import NARROW
from firmware.link.caller import Caller
from firmware.system.overlay import overlay
from firmware.text.messages import wrap

# What is entered, its unit, the program that must be running, and what to do.
_STEPS = (
    ("VOLT", "volts", "", "Put in a rested cell of 3.5 to 4.0 V, and wait 10 s. Measure its voltage."),
    ("TAP", "volts", "", "Measure from the pack's minus end to the top of cell 1."),
    ("TAP", "volts", "", "Now to the top of cell 2."),
    ("TAP", "volts", "", "Now to the top of cell 3."),
    ("TAP", "volts", "", "Now to the top of cell 4."),
    ("TEMP", "C", "", "Read the room's temperature."),
    (
        "LEAD",
        "volts",
        "discharge",
        "The load is on. Wait a minute. Measure the voltage on the cell's own ends; in a pack, on cell 1's.",
    ),
    ("", "", "", "All is off. Put the meter, on its 10 A range, in series, at the fuse."),
    ("AMPS", "amps", "discharge", "The load is on. Wait 10 s. Read the current."),
    ("AMPS", "amps", "charge", "The charger is on. Wait 10 s. Read the current."),
)


async def guide(caller: Caller, tester: Tester, word: str, words: list[str]) -> list[str]:
    """`word` is GUIDE, NEXT or SKIP. A reading that is refused leaves the guide where it was."""
    board = caller.board
    tester.need_calibration_free()
    if word == "GUIDE":
        return await _ask(caller, tester, 1)
    number = tester.guide_step
    if not number:
        raise ValueError("send CAL GUIDE first")
    _need_slot(tester)
    what, _, program, _ = _STEPS[number - 1]
    if word == "NEXT" and what:
        if program and not tester.run and not tester.channel.bms.switch:
            await _try(caller, tester, program)
            raise ValueError("the current had stopped, and is on again. Wait, and measure once more")
        await _enter(board, tester, what, words)
    return await _ask(caller, tester, number + 1)


async def _try(caller: Caller, tester: Tester, program: str) -> None:
    request = Request(program)
    request.is_trial = True
    await caller.board.start(tester, request, caller.offs)


def _need_slot(tester: Tester) -> None:
    """The guide stops its own trials, but nobody's program."""
    tester.need_calibration_free()
    if tester.result.run:
        tester.need_idle()


async def _enter(board: Board, tester: Tester, what: str, words: list[str]) -> None:
    async with overlay:
        from firmware.link.corrections import enter
    enter(board.config, tester, what, words)
    if what == "VOLT" and tester.channel.sample.sensor_ma is not None:
        enter(board.config, tester, "ZERO", [])


def _applies(tester: Tester, number: int) -> bool:
    sample, slot, step = tester.channel.sample, tester.channel.slot, _STEPS[number - 1]
    if step[0] in ("VOLT", "TAP"):
        return number - 1 <= len(sample.cells_mv) if step[0] == "TAP" else not sample.cells_mv
    if step[0] == "LEAD":
        return bool(sample.cells_mv) or not tester.modes  # a light with no taps cannot allow for it
    if step[0] == "TEMP":
        return sample.temp_dc is not None
    cell = tester.channel.holder.cell
    needs_a_charge = slot.current_sensor.zero_drifts and slot.resistor_mohm > 0
    return step[2] != "charge" or needs_a_charge and not (cell and cell.bar())


async def _ask(caller: Caller, tester: Tester, number: int) -> list[str]:
    board = caller.board
    _need_slot(tester)
    board.switch_off([tester])
    while number <= len(_STEPS) and not _applies(tester, number):
        number += 1
    if number > len(_STEPS):
        tester.guide_step = 0
        calibrated = int(tester.channel.calibration.calibrated())
        return [
            "Done. Take the meter out." + " Send AUTO." * ("auto" in tester.modes),
            f"OK done=1 calibrated={calibrated}",
        ]
    _, unit, program, how = _STEPS[number - 1]
    if program:
        await _try(caller, tester, program)
    tester.guide_step = number
    cal = "CAL" if len(board.testers) == 1 else f"CAL {tester.channel.number}"
    send = f"Send {cal} NEXT <{unit}> or {cal} SKIP" if unit else f"Then send {cal} NEXT"
    return wrap(how, NARROW) + [send, f"OK done=0 step={number} steps={len(_STEPS)} ask={unit or 'none'}"]
