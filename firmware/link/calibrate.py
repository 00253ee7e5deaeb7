"""The CAL command."""

from firmware.bench.tester import Tester
from firmware.link.arguments import NARROW, finish, take_slot
from firmware.link.caller import Caller
from firmware.system.overlay import overlay
from firmware.text.messages import suggest, wrap
from firmware.text.numbers import parse

_GUIDED = ["GUIDE", "NEXT", "SKIP"]


async def command(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    tester = take_slot(board, words)
    calibration = tester.channel.calibration
    if not words:
        lines = [f"{name}={calibration.values[name]}" for name in sorted(calibration.values)]
        return lines + [f"OK calibrated={int(calibration.calibrated())}"]
    what = words.pop(0).upper()
    tester.need_calibration_free()
    if what in _GUIDED:
        return await _guide(caller, tester, what, words)
    async with overlay:
        from firmware.control import corrections
    units = {entry[0]: entry[1:3] for entry in corrections.ENTRIES}
    if what not in units and what.lower() not in calibration.values:
        question = await suggest(what, _GUIDED + list(units))
        raise ValueError(f"no calibration step {what[:16]}: {question}see HELP CAL")
    changes = corrections.enter(
        board.config, tester, what, _reading(what, *units.get(what, ("value", 0)), words)
    )
    pairs = "".join(f"{key}={changes[key]} " for key in sorted(changes))
    return [f"OK {pairs}calibrated={int(calibration.calibrated())}"]


def _reading(what: str, unit: str, places: int, words: list[str]) -> int:
    """The unit's letter may follow it, as a meter shows it."""
    if unit and not words:
        raise ValueError(f"give the reading: CAL {what} <{unit}>")
    letter = unit[:1].upper() * (places > 0)
    value = parse(words.pop(0).rstrip(letter + letter.lower()) or letter, places) if unit else 0
    finish([word for word in words if word.upper() not in (letter, unit.upper())])
    return value


async def _guide(caller: Caller, tester: Tester, word: str, words: list[str]) -> list[str]:
    async with overlay:
        from firmware.control.guide import Guide
    guide = Guide(caller.board, tester, caller.offs)
    caller.guided, caller.guided_s = tester, caller.board.clock.run_s()
    what, unit, _ = guide.asks() if tester.guide_step else ("", "", "")
    if word == "GUIDE":
        await guide.begin()
    elif word == "NEXT" and what:
        await guide.enter(_reading("NEXT", unit, 1 if what == "TEMP" else 3, words))
    elif (
        word == "NEXT" and words and tester.guide_step
    ):  # a reading that came twice must not switch the load on
        raise ValueError("this step takes no reading: do as it says, and send NEXT")
    else:
        await guide.skip()
    if not tester.guide_step:
        done = "Done. Take the meter out." + " Send AUTO." * ("auto" in tester.modes)
        return [done, f"OK done=1 calibrated={int(tester.channel.calibration.calibrated())}"]
    (_, unit, how), (step, steps) = guide.asks(), guide.progress()
    cal = "CAL" if len(caller.board.testers) == 1 else f"CAL {tester.channel.number}"
    send = f"Send the number, or {cal} NEXT <{unit}> or {cal} SKIP" if unit else f"Then send {cal} NEXT"
    if word == "GUIDE":
        how = "The light is off until AUTO, or dawn. " * bool(tester.modes) + how
        send += ". STOP ends this"
    return wrap(how, NARROW) + [send, f"OK done=0 step={step} steps={steps} ask={unit or 'none'}"]
