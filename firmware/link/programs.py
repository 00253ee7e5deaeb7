"""The commands that start a program, in one slot or in all; and RATED."""

from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.link.arguments import NARROW, finish, take_all, take_number, take_slot
from firmware.link.caller import Caller
from firmware.storage.config import learned
from firmware.system.overlay import overlay
from firmware.tables.reasons import Refused
from firmware.text.messages import explain, wrap

_MAX_ID = 12
_RATES = {"C/4": 25, "C/2": 50, "1C": 100}
_OPTIONS = {"anyway": (0, 1), "rated": (100, 200_000), "cycles": (1, 20)}
_REPEATABLE = ("test", "reference", "direct")


async def start(caller: Caller, words: list[str]) -> list[str]:
    board, program = caller.board, caller.command.lower()
    options = _take_options(words)
    if words and program == "ir" and words[-1].upper() in _RATES:
        options["ir_pct"] = _RATES[words.pop().upper()]
    if program == "auto" and not board.keeper:
        raise ValueError("AUTO is for solar boards. To test cells as they are put in: SET autostart 1")
    if "cycles" in options and (program not in _REPEATABLE or board.keeper):
        raise ValueError("cycles is for a cell's TEST, REFERENCE or DIRECT")
    # Said now, and not after two hours. It runs all the same, since its figures can teach a curve.
    has_no_curve = program == "quick" and not learned("quick")
    lines = wrap(await explain("needs_curve"), NARROW) if has_no_curve else []
    if take_all(board, words):
        finish(words)
        lines += await _start_all(caller, program, options)
    else:
        tester = take_slot(board, words, id_follows=True)
        cell_id = _take_id(words)
        finish(words)
        lines.append("OK " + await _start_one(caller, tester, program, cell_id, options))
    lines[-1] += " withheld=no_curve" * has_no_curve
    return lines


def _take_id(words: list[str]) -> str:
    cell_id = words.pop(0) if words else ""
    if len(cell_id) > _MAX_ID or not all(c.isalpha() or c.isdigit() or c in "-_." for c in cell_id):
        raise ValueError(f"an id has up to {_MAX_ID} letters, digits, - _ or .")
    return cell_id


def _take_options(words: list[str]) -> dict[str, int]:
    options = {}
    for word in [word for word in words if "=" in word and word.lower().split("=")[0] in _OPTIONS]:
        words.remove(word)
        name, _, value = word.lower().partition("=")
        options[name] = take_number([value], name + "= a whole number", *_OPTIONS[name])
    return options


async def _start_one(
    caller: Caller, tester: Tester, program: str, cell_id: str, options: dict[str, int]
) -> str:
    if "ir_pct" in options and not tester.channel.slot.sink_ma:
        raise Refused("needs_sink")
    anyway, rated_mah = bool(options.get("anyway")), options.get("rated", 0)
    result = await caller.board.start(tester, program, caller.offs, cell_id, False, anyway, rated_mah)
    if not result:
        return f"slot={tester.channel.number} program={program}"
    result.ir_pct = options.get("ir_pct")
    if options.get("cycles", 1) > 1:
        result.cycle, result.cycles = 1, options["cycles"]
        async with overlay:
            from firmware.bench import cycles
        cycles.repeat(tester, caller.board.register)
    named = " id=" + result.id if result.id else ""
    return f"slot={result.slot}{named} program={program} calibrated={result.calibrated}" + _rating(
        tester, result
    )


def _rating(tester: Tester, result: Result) -> str:
    run = tester.run
    return (
        f" rated_mah={run.settings['rated_mah']} rated_by={result.rated_by}"
        if run and result.rated_by
        else ""
    )


async def _start_all(caller: Caller, program: str, options: dict[str, int]) -> list[str]:
    if options.get("anyway"):
        raise ValueError("anyway is for one cell that you have looked at: name its slot")
    if "rated" in options:  # so that it is refused once, and not for each slot
        await caller.board.config.for_rating(options["rated"])
    lines, started = [], 0
    for tester in caller.board.testers:
        why = "busy" if tester.run else "" if tester.channel.holder.cell else "no_cell"
        try:
            if not why:
                lines.append(await _start_one(caller, tester, program, "", options))
                started += 1
        except ValueError as error:
            why = str(error).partition(":")[0]
        if why:
            lines.append(f"slot={tester.channel.number} skipped={why}")
    return lines + [f"OK started={started}" if started else "ERR no slot could start: started=0"]


async def rated(caller: Caller, words: list[str]) -> list[str]:
    board = caller.board
    mah = take_number(words[-1:], "the cell's mAh when new, as in RATED 2600", *_OPTIONS["rated"])
    words.pop()
    tester = take_slot(board, words)
    finish(words)
    await board.config.for_rating(mah)
    async with overlay:
        from firmware.bench import rating
    result = rating.give(tester, board.register, mah)
    grade = ""
    if result and result.soh is not None:
        grade = f" soh={result.soh} grade={result.grade}"
    elif result:
        grade = f" est_soh={result.est_soh} est_grade={result.est_grade}"
    return [f"OK slot={tester.channel.number} rated_mah={mah}{grade}"]
