"""The one table of commands. It yields HELP and the manual's reference page.

A handler takes the session and the words after the command. It returns the reply's lines, or raises
ValueError. A line that is None stands for a wait.
"""

# When a command changes something, and so needs the PIN on a radio.
NEVER, ALWAYS, WITH_WORDS = 0, 1, 2

# name, arguments, handler as module.function, changes, meaning
TABLE = (
    ("HELP", "[command]", "about.explain", NEVER, "List the commands, or explain one."),
    ("INFO", "", "about.info", NEVER, "Firmware version, board, slots and free memory."),
    ("STATUS", "[slot]", "status.status", NEVER, "What the slot is doing, and its readings."),
    ("TEST", "[slot] [id]", "control.start", ALWAYS, "Charge, rest, measure, discharge, store and grade."),
    ("CHARGE", "[slot] [id]", "control.start", ALWAYS, "Charge until full; a solar pack, until dusk."),
    (
        "DISCHARGE",
        "[slot] [id]",
        "control.start",
        ALWAYS,
        "Discharge to the cut-off; a solar pack lights its lamp.",
    ),
    ("STORE", "[slot] [id]", "control.start", ALWAYS, "Charge or discharge to storage level."),
    (
        "IR",
        "[slot] [id] [C/4 | C/2 | 1C]",
        "control.start",
        ALWAYS,
        "Resistance, from 20 s of load. Only a sink takes a rate.",
    ),
    (
        "QUICK",
        "[slot] [id]",
        "control.start",
        ALWAYS,
        "Estimate health from ten minutes of discharge from full.",
    ),
    (
        "GITT",
        "[slot] [id]",
        "control.start",
        ALWAYS,
        "Lab board: estimate health from a small pulse into an empty cell.",
    ),
    ("REFERENCE", "[slot] [id]", "control.start", ALWAYS, "Lab board: a whole test at C/3 down to 2.5 V."),
    (
        "DIRECT",
        "[slot] [id]",
        "control.start",
        ALWAYS,
        "Lab board: a faster whole test, CC-CV-CC down to 3.0 V.",
    ),
    (
        "CHECK",
        "[slot] [id]",
        "control.start",
        ALWAYS,
        "See whether a cell has lost charge since it was last here.",
    ),
    ("SLOW", "[slot] [id]", "control.start", ALWAYS, "Lab board: a test at C/10, for a cell model."),
    ("PULSES", "[slot] [id]", "control.start", ALWAYS, "Lab board: a test in pulses, for a cell model."),
    ("AUTO", "", "control.start", ALWAYS, "Solar: charge by day and light by night again, after OFF."),
    ("OFF", "[slot]", "status.off", NEVER, "Open the switches; of every slot, if none is named."),
    ("CLEAR", "[slot]", "control.clear", ALWAYS, "Acknowledge a fault whose cause is gone."),
    (
        "RESULTS",
        "[n | FROM n | ALL | ERASE n]",
        "history.results",
        NEVER,
        "The last ten results in brief, or one or many in full. ERASE frees the room of those up to n.",
    ),
    ("TRACE", "n", "history.trace", NEVER, "The curve of result n."),
    (
        "DAYS",
        "[FROM n | ALL | CLEAR]",
        "history.days",
        NEVER,
        "Solar: the daily log, by default the last ten days.",
    ),
    ("FAULTS", "", "history.faults", NEVER, "The last twenty faults."),
    (
        "STREAM",
        "[STUDY] [seconds]",
        "control.stream",
        NEVER,
        "Send every slot's status at this interval; 0 ends it. STUDY sends the line of eight values.",
    ),
    ("GET", "[name | TABLE]", "setup.get", NEVER, "List the settings, or explain one or all."),
    (
        "SET",
        "name value",
        "setup.change",
        ALWAYS,
        "Change a setting. SET DEFAULTS resets all but the PIN and the chemistry.",
    ),
    ("BACKUP", "", "setup.backup", NEVER, "The commands that restore these settings and this calibration."),
    (
        "CAL",
        "[slot] [what] [value]",
        "calibrate.command",
        WITH_WORDS,
        "Show the calibration, or enter a multimeter reading. Begin with CAL GUIDE.",
    ),
    ("SELFTEST", "[slot]", "control.selftest", ALWAYS, "Check the wiring, with a half-charged cell in."),
    ("TIME", "[2026-12-21 14:05]", "about.time", WITH_WORDS, "Show or set the local date and time."),
    (
        "PUT",
        "[name verb [data]]",
        "files.put",
        WITH_WORDS,
        "List the curves, or receive one from `cellbench put`.",
    ),
    ("UNLOCK", "pin", "lock.unlock", NEVER, "Allow changes on this radio, until it is quiet for 5 minutes."),
    ("LOCK", "", "lock.lock", NEVER, "End that at once."),
)


def find(name: str) -> tuple:
    for row in TABLE:
        if row[0] == name.upper():
            return row
    raise ValueError("unknown command " + name[:16] + ": HELP lists them")


def changes(row: tuple, words: list) -> bool:
    if row[3] == WITH_WORDS:
        return bool(words) and not (row[0] == "CAL" and len(words) == 1 and words[0].isdigit())
    return row[3] == ALWAYS or any(word.upper() in ("ERASE", "CLEAR") for word in words)
