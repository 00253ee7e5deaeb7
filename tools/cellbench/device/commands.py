"""What the PC has to know of a command before it sends one."""

_READ = (
    "HELP",
    "INFO",
    "STATUS",
    "GET",
    "BACKUP",
    "RESULTS",
    "TRACE",
    "DAYS",
    "FAULTS",
    "CAPTURE",
    "CELL",
    "TALLY",
)
_READ_IF_ALONE = ("TIME", "PUT", "CAL")
_ERASING = ("ERASE", "CLEAR")
_MOVE_NO_SWITCH = (*_READ, "TIME", "PUT", "SET", "RATED", "CLEAR", "STREAM", "LOCK", "UNLOCK", "WORDS")
_GUIDED = ("GUIDE", "NEXT", "SKIP")  # the steps of CAL that work the switches
_SLOW = ("SELFTEST", "RESULTS", "TRACE", "DAYS", "CAPTURE", "TALLY")
# For the page, which has the same functions.
KINDS = {
    "read": _READ,
    "read_if_alone": _READ_IF_ALONE,
    "erasing": _ERASING,
    "move_no_switch": _MOVE_NO_SWITCH,
    "guided": _GUIDED,
}


def _name(command: str) -> str:
    return "".join(command.upper().split()[:1])


def only_reads(command: str) -> bool:
    """So it can be sent again if its reply is lost."""
    name, rest = _name(command), command.upper().split()[1:]
    return name in _READ and not set(rest) & set(_ERASING) or name in _READ_IF_ALONE and not rest


def is_off(command: str) -> bool:
    return _name(command) in ("OFF", "STOP")


def may_switch_on(command: str) -> bool:
    """True of any that is not known to be harmless, such as a later firmware's."""
    if _name(command) == "CAL":
        return bool(set(command.upper().split()) & set(_GUIDED))
    return not is_off(command) and _name(command) not in _MOVE_NO_SWITCH


def is_slow(command: str) -> bool:
    return _name(command) in _SLOW


def tells_as_it_goes(command: str) -> bool:
    """Its lines are of use before its reply has ended."""
    return _name(command) == "SELFTEST"


def changes_settings(command: str) -> bool:
    return _name(command) in ("SET", "PUT") and not only_reads(command)


def slot_of(command: str, slots: int) -> int | None:
    """The one that it names first. None if it may concern any of a board with so many."""
    word = "".join(command.split()[1:2])
    return int(word) if word in map(str, range(1, slots + 1)) else None
