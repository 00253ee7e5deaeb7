"""The one table of commands. It yields HELP and the manual's reference page.

`dispatch` finds their handlers.
"""

# When a command changes something, and so needs the PIN on a radio.
NEVER, ALWAYS, WITH_WORDS = 0, 1, 2

# name, arguments, changes, meaning
TABLE = (
    ("HELP", "[command]", NEVER, "List the commands, or explain one."),
    ("INFO", "", NEVER, "Firmware version, board, slots and free memory."),
    ("STATUS", "[slot]", NEVER, "What the slot is doing, and its readings; every slot, if none is named."),
    (
        "TEST",
        "[slot | ALL] [id] [options]",
        ALWAYS,
        "Charge, rest, measure, discharge, store and grade; a solar pack too. cycles=n repeats it. "
        "On any program: ALL is every idle slot with a cell, rated=n is the cell's mAh when new, "
        "pardon=1 lifts an earlier rejection, poor_contact=1 accepts a high resistance, "
        "and anyway=1 is both.",
    ),
    ("SORT", "[slot | ALL] [id]", ALWAYS, "The shortest way to a capacity, and keep or recycle by keep_mah."),
    ("RATED", "[slot] mAh", ALWAYS, "Give the cell in the holder its capacity when new, and regrade it."),
    ("CHARGE", "[slot] [id]", ALWAYS, "Charge until full; a solar pack, until dusk."),
    (
        "DISCHARGE",
        "[slot] [id]",
        ALWAYS,
        "Discharge to the cut-off, which is a capacity if it came full; a solar pack lights its lamp.",
    ),
    ("STORE", "[slot] [id]", ALWAYS, "Charge or discharge to storage level."),
    (
        "IR",
        "[slot] [id] [C/4 | C/2 | 1C]",
        ALWAYS,
        "Resistance, from 20 s of load. Only a sink takes a rate.",
    ),
    (
        "QUICK",
        "[slot] [id]",
        ALWAYS,
        "Estimate health from ten minutes of discharge from full.",
    ),
    (
        "GITT",
        "[slot] [id]",
        ALWAYS,
        "Lab board: estimate health from a small pulse into an empty cell.",
    ),
    ("REFERENCE", "[slot] [id]", ALWAYS, "Lab board: a whole test at C/3 down to 2.5 V."),
    (
        "DIRECT",
        "[slot] [id]",
        ALWAYS,
        "Lab board: a faster whole test, down to 3.0 V.",
    ),
    (
        "CHECK",
        "[slot] [id]",
        ALWAYS,
        "See whether a cell has lost charge since it was last here.",
    ),
    ("SLOW", "[slot] [id]", ALWAYS, "Lab board: a test at C/10, for a cell model."),
    ("PULSES", "[slot] [id]", ALWAYS, "Lab board: a test in pulses, for a cell model."),
    ("AUTO", "", ALWAYS, "Solar: charge by day and light by night again, after OFF."),
    ("OFF", "[slot]", NEVER, "Open the switches; of every slot, if none is named."),
    (
        "CLEAR",
        "[slot | ALL | RECORDS]",
        ALWAYS,
        "Acknowledge a fault whose cause is gone. RECORDS accepts the loss of damaged records.",
    ),
    (
        "RESULTS",
        "[n | FROM n | ALL | ERASE n]",
        NEVER,
        "The last ten results in brief, or one or many in full. ERASE frees the room of those up to n.",
    ),
    ("TRACE", "n", NEVER, "The curve of result n."),
    (
        "DAYS",
        "[FROM n | ALL | CLEAR]",
        NEVER,
        "Solar: the daily log, by default the last ten days.",
    ),
    ("FAULTS", "", NEVER, "The last twenty faults."),
    ("CAPTURE", "[NOW [slot]]", WITH_WORDS, "The readings around the last finding, for `cellbench capture`."),
    (
        "STREAM",
        "[STUDY] [seconds]",
        NEVER,
        "Send every slot's status at this interval; 0 ends it. STUDY sends the line of eight values.",
    ),
    ("GET", "[name | TABLE]", NEVER, "List the settings, or explain one or all."),
    (
        "SET",
        "name value",
        ALWAYS,
        "Change a setting. SET DEFAULTS resets all but the PIN and the chemistry.",
    ),
    ("BACKUP", "", NEVER, "The commands that restore these settings and this calibration."),
    (
        "CAL",
        "[slot] [what] [value]",
        WITH_WORDS,
        "Show the calibration, or enter a multimeter reading. Begin with CAL GUIDE.",
    ),
    ("SELFTEST", "[slot]", ALWAYS, "Check the wiring of one slot or all, with half-charged cells in."),
    ("TIME", "[2026-12-21 14:05]", WITH_WORDS, "Show or set the local date and time."),
    (
        "PUT",
        "[name verb [data]]",
        WITH_WORDS,
        "List the curves, or receive one from `cellbench put`.",
    ),
    ("UNLOCK", "pin", NEVER, "Allow changes on this radio, until it is quiet for 5 minutes."),
    ("LOCK", "", NEVER, "End that at once."),
)


def find(name: str) -> tuple[str, str, int, str]:
    for row in TABLE:
        if row[0] == name.upper():
            return row
    raise ValueError("unknown command " + name[:16] + ": HELP lists them")


def permit(name: str, words: list[str], is_locked: bool) -> None:
    """Raises ValueError if there is no such command, or if a locked radio may not give it."""
    if _changes(find(name), words) and is_locked:
        raise ValueError("locked: send UNLOCK and the PIN first")


def _changes(row: tuple[str, str, int, str], words: list[str]) -> bool:
    if row[2] == WITH_WORDS:
        return bool(words) and not (row[0] == "CAL" and len(words) == 1 and words[0].isdigit())
    return row[2] == ALWAYS or any(word.upper() in ("ERASE", "CLEAR") for word in words)
