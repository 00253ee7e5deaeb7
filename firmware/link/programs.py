"""The commands that start a program, in one slot or in all; and RATED."""

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.bench.traits import CHARGES, ESTIMATES, REPEATS, RESISTANCE
from firmware.link.arguments import NARROW, finish, take_all, take_number, take_slot
from firmware.link.caller import Caller
from firmware.storage.config import learned
from firmware.system.overlay import overlay
from firmware.tables.reasons import Refused
from firmware.text.messages import explain, wrap

_MAX_ID = 12  # what fits the OLED beside its mark
_RATES = {"C/4": 25, "C/2": 50, "1C": 100}
_OPTIONS = {
    "anyway": (0, 1),
    "pardon": (0, 1),
    "poor_contact": (0, 1),
    "rated": (100, 200_000),
    "cycles": (1, 20),
}


async def start(caller: Caller, words: list[str]) -> list[str]:
    board, request = caller.board, Request(caller.command.lower())
    is_a_light = any(tester.modes for tester in board.testers)
    if is_a_light and request.program == "auto" and words and words[-1].upper() == "DARK":
        request.program = words.pop().lower()
    options = _take_options(words)
    request.pardon = bool(options.get("anyway") or options.get("pardon"))
    request.poor_contact = bool(options.get("anyway") or options.get("poor_contact"))
    request.rated_mah, request.cycles = options.get("rated", 0), options.get("cycles", 1)
    traits = await board.testers[0].traits(request.program) if board.testers else 0
    if words and traits & RESISTANCE and words[-1].upper() in _RATES:
        request.ir_pct = _RATES[words.pop().upper()]
    if "cycles" in options and not traits & REPEATS:
        raise ValueError("cycles is for a cell's TEST, REFERENCE or DIRECT")
    if request.rated_mah:
        await _check_rating(caller, request.rated_mah)
    # Said now, and not after two hours. It runs all the same, since its figures can teach a curve.
    has_no_curve = traits & ESTIMATES > 0 and not learned(request.program)
    lines = wrap(await explain("needs_curve"), NARROW) if has_no_curve else []
    if take_all(board, words):
        finish(words)
        lines += await _start_all(caller, request)
    else:
        tester = take_slot(board, words, id_follows=True)
        request.cell_id = _take_id(words)
        finish(words)
        lines.append("OK " + await _start_one(caller, tester, request))
    lines[-1] += " withheld=no_curve" * has_no_curve
    return lines


async def _check_rating(caller: Caller, mah: int) -> None:
    """Raises ValueError if this board takes no battery of that size."""
    async with overlay:
        from firmware.storage import new_settings
    await new_settings.checked(caller.board.config, {"rated_mah": mah})


def _take_id(words: list[str]) -> str:
    cell_id = words.pop(0).lstrip("#") if words else ""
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


async def _start_one(caller: Caller, tester: Tester, request: Request) -> str:
    if request.ir_pct and not tester.channel.slot.sink_ma:
        raise Refused("needs_sink")
    result, text = await caller.board.start(tester, request, caller.offs), f"slot={tester.channel.number}"
    if not result:
        return f"{text} program={request.program}"
    text += " id=" * bool(result.id) + f"{result.id} program={request.program} calibrated={result.calibrated}"
    if tester.run and result.rated_by:
        text += f" rated_mah={tester.run.settings['rated_mah']} rated_by={result.rated_by}"
        is_too_fast = tester.channel.charge_rate.is_too_strong_for(tester.run.settings["rated_mah"])
        text += " warning=too_strong" * bool(is_too_fast and tester.run.program.traits & CHARGES)
    return text


async def _start_all(caller: Caller, request: Request) -> list[str]:
    if request.pardon or request.poor_contact:
        raise ValueError(
            "anyway, pardon and poor_contact are for one cell that you have looked at: name its slot"
        )
    lines, started = [], 0
    for tester in caller.board.testers:
        why = "busy" if tester.run else "" if tester.channel.holder.cell else "no_cell"
        try:
            if not why:
                lines.append(await _start_one(caller, tester, request))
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
    await _check_rating(caller, mah)
    async with overlay:
        from firmware.bench import rating
    result = rating.give(tester, mah)
    grade = ""
    if result and result.soh is not None:
        grade = f" soh={result.soh} grade={result.grade}"
    elif result:
        grade = f" est_soh={result.est_soh} est_grade={result.est_grade}"
    return [f"OK slot={tester.channel.number} rated_mah={mah}{grade}"]
