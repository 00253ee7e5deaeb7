"""The one table of commands. It yields HELP and the manual's reference page.

`dispatch` finds their handlers.
"""

from firmware.control.board import Board
from firmware.hal.sample import SOURCE
from firmware.link.caller import Caller
from firmware.text.messages import suggest

# When a command changes something, and so needs the PIN on a radio.
NEVER, ALWAYS, WITH_WORDS = 0, 1, 2
# What a board must have for it.
ANY, CELLS, LIGHT, SINK, PULSE, RADIO = 0, 1, 2, 3, 4, 5

# name, arguments, changes, needs, meaning. The common ones come first.
# fmt: off
TABLE = (
    ("WORDS", "[0]", NEVER, ANY, "Sentences instead of key=value on this link, until WORDS 0 or a reset."),
    ("STATUS", "[slot]", NEVER, ANY,
     "What the slot is doing, and its readings; every slot, if none is named."),
    ("TEST", "[slot | ALL] [id] [options]", ALWAYS, ANY,
     "Charge, rest, measure, discharge, store and grade; a solar pack too. cycles=n repeats it. "
     "On any program: ALL is every idle slot with a cell, rated=n is the cell's mAh when new, "
     "pardon=1 lifts an earlier rejection, poor_contact=1 accepts a high resistance, "
     "and anyway=1 is both."),
    ("SORT", "[slot | ALL] [id]", ALWAYS, CELLS,
     "The shortest way to a capacity, and keep or recycle by keep_mah."),
    ("STOP", "[slot]", NEVER, ANY, "The same as OFF."),
    ("OFF", "[slot]", NEVER, ANY, "Open the switches; of every slot, if none is named."),
    ("AUTO", "[DARK]", ALWAYS, LIGHT, "Solar: charge by day and light by night. DARK: not tonight."),
    ("DAYS", "[FROM n | ALL | CLEAR]", NEVER, LIGHT, "Solar: the daily log, by default the last ten days."),
    ("CHECK", "[slot] [id]", ALWAYS, CELLS, "See whether a cell has lost charge since it was last here."),
    ("CELL", "id", NEVER, CELLS, "What is known of that cell, and its last result."),
    ("TALLY", "", NEVER, CELLS, "How many cells are kept, to recycle, unsafe, and due for their leak check."),
    ("RESULTS", "[n | FROM n | ALL | ERASE n]", NEVER, ANY,
     "The last ten results in brief, or one or many in full. ERASE frees the room of those up to n."),
    ("RATED", "[slot] mAh", ALWAYS, CELLS,
     "Give the cell in the holder its capacity when new, and regrade it."),
    ("CLEAR", "[slot | ALL | RECORDS]", ALWAYS, ANY,
     "Acknowledge a fault whose cause is gone. RECORDS accepts the loss of damaged records."),
    ("CAL", "[slot] [what] [value]", WITH_WORDS, ANY,
     "Show the calibration, or enter a multimeter reading. Begin with CAL GUIDE."),
    ("GET", "[name | TABLE]", NEVER, ANY, "List the settings, or explain one or all."),
    ("SET", "name value", ALWAYS, ANY,
     "Change a setting. SET DEFAULTS resets all but the PIN and the chemistry."),
    ("TIME", "[2026-12-21 14:05]", WITH_WORDS, ANY, "Show or set the local date and time."),
    ("CHARGE", "[slot] [id]", ALWAYS, ANY, "Charge until full; a solar pack, until dusk."),
    ("DISCHARGE", "[slot] [id]", ALWAYS, ANY,
     "Discharge to the cut-off, which is a capacity if it came full; a solar pack lights its lamp."),
    ("STORE", "[slot] [id]", ALWAYS, CELLS, "Charge or discharge to storage level."),
    ("IR", "[slot] [id] [C/4 | C/2 | 1C]", ALWAYS, ANY,
     "Resistance, from 20 s of load. Only a sink takes a rate."),
    ("QUICK", "[slot] [id]", ALWAYS, CELLS, "Estimate health from ten minutes of discharge from full."),
    ("GITT", "[slot] [id]", ALWAYS, PULSE,
     "Lab board: estimate health from a small pulse into an empty cell."),
    ("REFERENCE", "[slot] [id]", ALWAYS, SINK, "Lab board: a whole test, in at C/2 and out at C/3 to 2.5 V."),
    ("DIRECT", "[slot] [id]", ALWAYS, SINK, "Lab board: a faster whole test, at 0.7C and down to 3.0 V."),
    ("SLOW", "[slot] [id]", ALWAYS, SINK, "Lab board: a test at C/10, for a cell model."),
    ("PULSES", "[slot] [id]", ALWAYS, SINK, "Lab board: a test in pulses, for a cell model."),
    ("SELFTEST", "[slot]", ALWAYS, ANY, "Check the wiring of one slot or all, with half-charged cells in."),
    ("INFO", "", NEVER, ANY, "Firmware version, board, slots and free memory."),
    ("FAULTS", "", NEVER, ANY, "The last twenty faults."),
    ("TRACE", "n", NEVER, ANY, "The curve of result n."),
    ("CAPTURE", "[NOW [slot]]", WITH_WORDS, ANY,
     "The readings around the last finding, for `cellbench capture`."),
    ("STREAM", "[STUDY] [seconds]", NEVER, ANY,
     "Send every slot's status at this interval; 0 ends it. STUDY sends the line of eight values."),
    ("BACKUP", "", NEVER, ANY, "The commands that restore these settings and this calibration."),
    ("PUT", "[name verb [data]]", WITH_WORDS, ANY, "List the curves, or receive one from `cellbench put`."),
    ("UNLOCK", "pin", NEVER, RADIO, "Allow changes on this radio, until it is quiet for 5 minutes."),
    ("LOCK", "", NEVER, RADIO, "End that at once."),
    ("HELP", "[command | ALL]", NEVER, ANY, "List this board's commands or all, or explain one."),
)
# fmt: on

TYPE_CHECKING = False
if TYPE_CHECKING:
    Row = tuple[str, str, int, int, str]


def of_this(board: Board) -> "list[Row]":
    """One with no usable profile has only what every board has."""
    has = [ANY] + [RADIO] * bool(board.radios_heard)
    for tester in board.testers:
        slot = tester.channel.slot
        has += (
            [LIGHT if tester.modes else CELLS]
            + [SINK] * bool(slot.sink_ma)
            + [PULSE] * (SOURCE in slot.switches)
        )
    return [row for row in TABLE if row[3] in has]


async def find(board: Board, name: str, in_words: bool = False) -> "Row":
    for row in TABLE:
        if row[0] == name.upper():
            return row
    question = await suggest(name.upper(), [row[0] for row in of_this(board)])
    # A PC knows by these words that it has to ask for keys.
    raise ValueError(
        f"unknown command {name[:16]}: {question}HELP lists them" + ". WORDS 0 ends the sentences" * in_words
    )


async def permit(caller: Caller, words: list[str]) -> bool:
    """Whether it does no harm to carry the command out twice.

    Raises ValueError if there is no such command, or if a locked radio may not give it.
    """
    changes = _changes(await find(caller.board, caller.command, caller.in_words), words)
    if changes and caller.locked():
        raise ValueError("locked: send UNLOCK and the PIN first")
    return not changes or caller.command == "SET"


def _changes(row: "Row", words: list[str]) -> bool:
    if row[2] == WITH_WORDS:
        return bool(words) and not (row[0] == "CAL" and len(words) == 1 and words[0].isdigit())
    return row[2] == ALWAYS or any(word.upper() in ("ERASE", "CLEAR") for word in words)
