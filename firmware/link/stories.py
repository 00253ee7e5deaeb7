"""The sentences for what is kept: a result, a cell's record, the tally and a light's day."""

from firmware.tables.lithium import LEAK_SHOWS_DAYS
from firmware.tables.reasons import FINISHED
from firmware.text.messages import explain

_FATES = {
    "keep": "is a keeper.",
    "recycle": "is to be recycled.",
    "unsafe": "must never be charged again.",
    "open": "has no verdict.",
}
_LEAK_CHECKS = {
    "leaking": " It loses charge by itself.",
    "passed": " It has passed its leak check.",
    "due": " Its leak check is due: put it in slot 1, and send CHECK 1 #",
    "maybe_due": " Its leak check is due once it has rested a week.",
}


async def of(said: dict[str, str], why: str) -> str:
    """`why` has the words for how it ended, or for what is wrong with the cell."""
    if "end" in said:
        return await _result(said, why)
    if "fate" in said:
        return _cell(said, why)
    return _tally(said) if "keep" in said else _day(said)


def _if(said: dict[str, str], key: str, text: str) -> str:
    return text.replace("#", said[key]) if key in said else ""


def _days(count: int) -> str:
    return f"{count} day" + "s" * (count != 1)


async def _result(said: dict[str, str], why: str) -> str:
    text = _if(said, "n", "Result #, ") + (_if(said, "id", "cell #") or "the pack")
    text = text[0].upper() + f"{text[1:]}, {said['program'].upper()}:"
    is_graded = said.get("grade") in ("poor", "good", "excellent")
    if "capacity_mah" in said or is_graded:
        text += f" it holds {said.get('capacity_mah') or said['mah']} mAh" + _if(
            said, "error_mah", ", give or take #"
        )
        text += _if(said, "soh", ", which is # % of its rating") + f" ({said['grade']})" * is_graded + "."
    elif said.get("mah", "0") != "0":
        text += f" it counted {said['mah']} mAh."
    if said["end"] not in FINISHED or said["end"] != "done" and not is_graded:
        text += " " + why
    text += _if(said, "mohm", " Its resistance is # milliohm.")
    text += _if(said, "cells_mohm", " That of each group is #.") + _if(
        said, "ended_by", " Group # was empty first."
    )
    text += (
        _if(said, "charge_ma", " It was charged at # mA")
        + _if(said, "taper_ma", ", down to # mA")
        + "." * ("charge_ma" in said)
    )
    text += _if(said, "weakest", " Group # is the weakest.")
    text += _if(said, "est_soh", " Its health is about # %, by an estimate.")
    if "leaking" in said:
        text += (
            f" It has lost {max(0, int(said.get('lost_mv', '0')))} mV"
            + (" in " + _days(int(said["days"])) if "days" in said else "")
            + "."
        )
        if said["end"] == "done":
            text += " It leaks: recycle it." if said.get("leaking") == "1" else " That is no leak."
    for code in [said.get("withheld", "")] * ("falls" in said and not is_graded) + said.get(
        "remarks", ""
    ).split("/"):
        text += code and " " + await explain(code)
    if said["end"] == "done" and "verdict" in said:
        text += " Keep it." if said["verdict"] == "keep" else " Recycle it."
    text += _if(said, "back_days", " Bring it back in # days for its leak check.")
    return text + " The board was not calibrated." * (said.get("calibrated") == "0")


def _cell(said: dict[str, str], why: str) -> str:
    text = f"Cell {said['id']} " + _FATES[said["fate"]] + (why and " " + why)
    text += " It warmed on charge, and the cause is still open." * ("suspect" in said)
    is_too_small = said["fate"] == "recycle" and not why and said["leak_check"] != "leaking"
    text += _if(said, "capacity_mah", " It holds # mAh" + ", which is under keep_mah" * is_too_small + ".")
    text += _if(said, "rated_mah", " When new it held # mAh.")
    text += _if(said, "mohm", " Its resistance is # milliohm.") + _if(
        said, "id", _LEAK_CHECKS.get(said["leak_check"], "")
    )
    if said["leak_check"] == "resting":
        text += f" Its leak check is due in {_days(LEAK_SHOWS_DAYS - int(said['days']))}."
    return text + _if(said, "slot", " It is in slot #.")


def _tally(said: dict[str, str]) -> str:
    text = f"{said['keep']} kept, of {said['keep_mah']} mAh or more; {said['recycle']} to recycle;"
    text += f" {said['unsafe']} unsafe; {said['open']} with no verdict. Due for a leak check: {said['due']}."
    if said["maybe_due"] != "0":
        text += f" With no date known, {said['maybe_due']} more may be."
    return text + " Some records are missing from this count." * (said["whole"] == "0")


def _day(said: dict[str, str]) -> str:
    text = (
        said.get("date") or "Day " + said.get("n", "")
    ) + f": {said['in_mah']} mAh in, {said['out_mah']} mAh out."
    text += _if(said, "soc_min", " It was # to") + _if(said, "soc_max", " # % full.")
    return text + _if(said, "faults", " Faults: #.")
