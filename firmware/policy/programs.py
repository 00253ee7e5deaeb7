"""The programs: each is a list of steps, like a laboratory procedure."""

import sys

# name: the steps as module.Class, and the reason given when all of them are through
PROGRAMS = {
    "test": (
        "check.Check charge.Charge rest.Rest discharge.Resistance discharge.Discharge rest.Cool store.Store",
        "done",
    ),
    "charge": ("check.Check charge.Charge", "full"),
    "discharge": ("check.Check discharge.Discharge", "cutoff"),
    "store": ("check.Check store.Store", "stored"),
}


def steps(program: str) -> list:
    """The classes, all loaded now: a flash that fails later must not stop the program."""
    classes = []
    for name in PROGRAMS[program][0].split():
        module, kind = ("firmware.policy.steps." + name).rsplit(".", 1)
        __import__(module)
        classes.append(getattr(sys.modules[module], kind))
    return classes
