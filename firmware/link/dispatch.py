"""Finds the handler of a command, and loads it.

A handler takes the caller and the words after the command. It returns a `Reply`, or raises ValueError.
"""

from firmware.system.overlay import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from firmware.link.arguments import Reply
    from firmware.link.caller import Caller

    Handler = Callable[[Caller, list[str]], Awaitable[Reply]]


async def handler_for(name: str) -> "Handler":
    """`name` is that of a row in the table of commands."""
    async with overlay:
        # In two parts, since a function's code is loaded in one piece, and a small heap has no large one.
        handler = _that_tells(name) or _that_acts(name)
    return handler


def _that_tells(name: str) -> "Handler | None":
    handler: Handler | None = None
    if name == "HELP":
        from firmware.link.about import explain as handler
    elif name == "INFO":
        from firmware.link.about import info as handler
    elif name == "TIME":
        from firmware.link.about import time as handler
    elif name == "CELL":
        from firmware.link.cells import cell as handler
    elif name == "TALLY":
        from firmware.link.cells import tally as handler
    elif name == "RESULTS":
        from firmware.link.history import results as handler
    elif name == "TRACE":
        from firmware.link.history import trace as handler
    elif name == "DAYS":
        from firmware.link.history import days as handler
    elif name == "FAULTS":
        from firmware.link.history import faults as handler
    elif name == "CAPTURE":
        from firmware.link.capture import capture as handler
    elif name == "GET":
        from firmware.link.setup import get as handler
    elif name == "BACKUP":
        from firmware.link.backup import backup as handler
    return handler


def _that_acts(name: str) -> "Handler":
    handler: Handler
    if name == "WORDS":
        from firmware.link.control import speak as handler
    elif name == "CLEAR":
        from firmware.link.control import clear as handler
    elif name == "STREAM":
        from firmware.link.control import stream as handler
    elif name == "SELFTEST":
        from firmware.link.selftest import command as handler
    elif name == "RATED":
        from firmware.link.programs import rated as handler
    elif name == "SET":
        from firmware.link.setup import change as handler
    elif name == "CAL":
        from firmware.link.calibrate import command as handler
    elif name == "PUT":
        from firmware.link.files import put as handler
    elif name == "UNLOCK":
        from firmware.link.lock import unlock as handler
    elif name == "LOCK":
        from firmware.link.lock import lock as handler
    else:  # every other row of the table is a program
        from firmware.link.programs import start as handler
    return handler
