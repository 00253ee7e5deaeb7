"""The one table of commands, and what each does. A handler returns its reply or raises ValueError."""

import gc

from firmware import VERSION, settings
from firmware.link import calibrate
from firmware.link.arguments import finish, take_id, take_slot
from firmware.numbers import fixed, parse
from firmware.policy.reasons import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.board import Board


def execute(board: "Board", line: str) -> list:
    words = line.split()
    try:
        return _find(words.pop(0))[3](board, words)
    except ValueError as error:
        return ["ERR " + str(error)]


def _find(name: str) -> tuple:
    for row in TABLE:
        if row[0] == name.upper():
            return row
    raise ValueError("unknown command " + name[:16] + ": HELP lists them")


def _help(board: "Board", words: list) -> list:
    if not words:
        return [(row[0] + " " + row[1]).strip() for row in TABLE] + ["OK HELP <command> says more"]
    name, usage, meaning, _ = _find(words.pop(0))
    finish(words)
    return [(name + " " + usage).strip(), meaning] + (calibrate.guide() if name == "CAL" else []) + ["OK"]


def _info(board: "Board", words: list) -> list:
    finish(words)
    calibrated = bool(board.testers) and all(t.channel.calibration.calibrated() for t in board.testers)
    gc.collect()
    line = f"OK version={VERSION} board={board.name} slots={len(board.testers)} free_bytes={gc.mem_free()}"
    return (["setup: " + board.problem] if board.problem else []) + [f"{line} calibrated={int(calibrated)}"]


def _status(board: "Board", words: list) -> list:
    tester = take_slot(board, words)
    finish(words)
    channel, step = tester.channel, tester.step
    sample, fault = channel.sample, channel.bms.fault
    pairs = [
        ("slot", channel.number),
        ("state", "fault" if fault else step.name if step else "idle"),
        ("mv", sample.smooth_mv),
        ("ma", sample.smooth_ma),
        ("temp_c", "none" if sample.clean_dc is None else fixed(sample.clean_dc, 1)),
        ("mah", tester.moved_mah()),
        ("soc", channel.gauge.soc() if channel.holder.cell else 0),
        ("fault", fault or "none"),
    ]
    if step:
        pairs += [("step", tester.step_number), ("steps", tester.step_count), ("left_s", step.left_s())]
    elif tester.result:
        pairs.append(("end", tester.result["end"]))
    pairs.append(("calibrated", int(channel.calibration.calibrated())))
    return ["OK " + " ".join(f"{key}={value}" for key, value in pairs)]


def _starts(program: str) -> "Callable[[Board, list], list]":
    def start(board: "Board", words: list) -> list:
        tester = take_slot(board, words, id_follows=True)
        cell_id = take_id(words)
        finish(words)
        tester.start(program, cell_id)
        return ["OK " + " ".join(f"{k}={tester.result[k]}" for k in _ECHOED if k in tester.result)]

    return start


def _off(board: "Board", words: list) -> list:
    # Whatever is wrong with the rest of the line, the wish to stop is clear.
    named = [t for t in board.testers if words == [str(t.channel.number)]]
    for tester in named or board.testers:
        tester.stop()
    return ["OK"] if named or not words else ["ERR no such slot, so every slot was switched off"]


def _clear(board: "Board", words: list) -> list:
    bms = take_slot(board, words).channel.bms
    finish(words)
    if not bms.clear():
        raise Refused(bms.cause)
    return ["OK"]


def _get(board: "Board", words: list) -> list:
    values = board.config.settings
    if not words:
        return [f"{row[0]}={values[row[0]]}" for row in settings.TABLE] + ["OK"]
    name, unit, default, lowest, highest, meaning = settings.describe(words.pop(0).lower())
    finish(words)
    return [meaning, f"{lowest} to {highest} {unit}, default {default}", f"OK {name}={values[name]}"]


def _set(board: "Board", words: list) -> list:
    words = " ".join(words).replace("=", " ").split()
    if len(words) != 2:
        raise ValueError("write it like this: SET cutoff_mv 2800")
    name = words[0].lower()
    unit = settings.describe(name)[1]
    thousandths = parse(words[1], 3)
    if thousandths % 1000:
        raise ValueError(f"{name} is a whole number of {unit}")
    board.config.change_settings({name: thousandths // 1000})
    return [f"OK {name}={board.config.settings[name]}"]


_ECHOED = ("slot", "id", "program", "calibrated")

# name, arguments, meaning, handler
TABLE = (
    ("HELP", "[command]", "List the commands, or explain one.", _help),
    ("INFO", "", "Firmware version, board, slots and free memory.", _info),
    ("STATUS", "[slot]", "What the slot is doing, and its readings.", _status),
    ("TEST", "[slot] [id]", "Charge, rest, measure, discharge, store and grade.", _starts("test")),
    ("CHARGE", "[slot] [id]", "Charge until full.", _starts("charge")),
    ("DISCHARGE", "[slot] [id]", "Discharge to the cut-off.", _starts("discharge")),
    ("STORE", "[slot] [id]", "Charge or discharge to storage level.", _starts("store")),
    ("OFF", "[slot]", "Open the switches; of every slot, if none is named.", _off),
    ("CLEAR", "[slot]", "Acknowledge a fault whose cause is gone.", _clear),
    ("GET", "[name]", "List the settings, or explain one.", _get),
    ("SET", "name value", "Change a setting, and keep it.", _set),
    (
        "CAL",
        "[slot] [what] [value]",
        "Show the calibration, or enter a multimeter reading.",
        calibrate.command,
    ),
)
