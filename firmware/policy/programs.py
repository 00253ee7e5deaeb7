"""The programs: each is a list of steps, like a laboratory procedure."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.slot import Slot

_FULL = "check.Check charge.Charge rest.Rest "
_STORE = " rest.Cool store.Store"

# name: the steps as module.Class, the reason given when all are through, and the curve that applies
PROGRAMS = {
    "test": (_FULL + "discharge.Resistance discharge.Discharge" + _STORE, "done", ""),
    "reference": (_FULL + "discharge.Resistance lab.Reference" + _STORE, "done", ""),
    "direct": (_FULL + "lab.Direct" + _STORE, "done", ""),
    "slow": (_FULL + "lab.Slow" + _STORE, "done", ""),
    "pulses": (_FULL + "lab.Pulses" + _STORE, "done", ""),
    "charge": ("check.Check charge.Charge", "full", ""),
    "discharge": ("check.Check discharge.Discharge", "cutoff", ""),
    "store": ("check.Check store.Store", "stored", ""),
    "ir": ("check.Check quick.Settle discharge.Resistance", "done", "resistance"),
    "quick": ("check.Check quick.TopUp quick.Settle discharge.Resistance quick.TenMinutes", "done", "quick"),
    "gitt": ("check.Check gitt.Empty gitt.Gitt", "done", "gitt"),
    "check": ("check.Check quick.Compare", "done", ""),
}


def lacking(program: str, slot: "Slot") -> str:
    """The reason why this hardware cannot run a program, or ""."""
    if program == "gitt" and not (slot.has_source and slot.fine_voltage):
        return "cannot_resolve"
    if not slot.charger_ma and program != "ir":
        return "not_a_bench"
    return "needs_sink" if "lab." in PROGRAMS[program][0] and not slot.sink_ma else ""


def steps(program: str) -> list:
    """The classes, all loaded now: a flash that fails later must not stop the program."""
    classes = []
    for name in PROGRAMS[program][0].split():
        module, kind = ("firmware.policy.steps." + name).rsplit(".", 1)
        __import__(module)
        classes.append(getattr(sys.modules[module], kind))
    return classes
