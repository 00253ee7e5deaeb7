"""The one table of a tester's programs. Each reads like its laboratory procedure.

A program's steps are all loaded as it starts, and stay: a flash that fails later must not stop it.
"""

from firmware.bench.program import Program
from firmware.bench.steps.charge import Charge, LastCharge
from firmware.bench.steps.check import AsFound
from firmware.bench.steps.discharge import Discharge
from firmware.bench.steps.resistance import Resistance, ResistanceAlone
from firmware.bench.steps.rest import Cool, Rest
from firmware.bench.steps.settle import Settle
from firmware.bench.steps.step import Step
from firmware.bench.steps.store import Store
from firmware.bench.traits import (
    BRINGS_DOWN,
    CALIBRATES,
    CAPACITY,
    CHARGES,
    COMPARES,
    ESTIMATES,
    IF_FULL,
    REPEATS,
    RESISTANCE,
    SORTS,
)
from firmware.hal.sample import SOURCE
from firmware.hal.slot import Slot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Steps = tuple[type[Step], ...]


def _test() -> "Steps":
    return Charge, Rest, Resistance, Discharge, Cool, Store


def _sort() -> "Steps":
    # First, since a small heap has no room for its file beside that of the steps.
    from firmware.bench import intake  # noqa: F401
    from firmware.bench.steps.sort import CoolOrSettle, Empty, Fill, Keep, Pause, Prove

    return Empty, Fill, Pause, Resistance, Prove, CoolOrSettle, Keep


def _reference() -> "Steps":
    from firmware.bench.steps.lab import Reference, ReferenceCharge

    return ReferenceCharge, Rest, Resistance, Reference, Cool, Store


def _direct() -> "Steps":
    from firmware.bench.steps.lab import Direct, DirectCharge

    return DirectCharge, Rest, Direct, Cool, Store


def _slow() -> "Steps":
    from firmware.bench.steps.lab import Slow

    return Charge, Rest, Slow, Cool, Store


def _pulses() -> "Steps":
    from firmware.bench.steps.lab import Pulses

    return Charge, Rest, Pulses, Cool, Store


def _charge() -> "Steps":
    return (LastCharge,)


def _store() -> "Steps":
    return (Store,)


def _discharge() -> "Steps":
    from firmware.bench.steps.as_found import DischargeAsFound

    return (DischargeAsFound,)


def _ir() -> "Steps":
    return Settle, ResistanceAlone


def _quick() -> "Steps":
    from firmware.bench.steps.quick import SettleFull, TenMinutes, TopUp

    return TopUp, SettleFull, Resistance, TenMinutes


def _gitt() -> "Steps":
    from firmware.bench.steps.gitt import Empty, Gitt, Lift

    return Lift, Empty, Gitt


def _check() -> "Steps":
    from firmware.bench.steps.quick import Compare

    return (Compare,)


_WHOLE_TEST = CHARGES | CAPACITY

# fmt: off
PROGRAMS: "dict[str, tuple[Callable[[], Steps], int, str, str, str]]" = {
    # name        steps       traits                              needs     end       curve
    "test":      (_test,      _WHOLE_TEST | REPEATS,              "",       "done",   ""),
    "sort":      (_sort,      _WHOLE_TEST | SORTS,                "",       "done",   ""),
    "reference": (_reference, _WHOLE_TEST | REPEATS,              "sink",   "done",   ""),
    "direct":    (_direct,    _WHOLE_TEST | REPEATS,              "sink",   "done",   ""),
    "slow":      (_slow,      _WHOLE_TEST,                        "sink",   "done",   ""),
    "pulses":    (_pulses,    _WHOLE_TEST,                        "sink",   "done",   ""),
    "charge":    (_charge,    CHARGES | CALIBRATES,               "",       "full",   ""),
    "discharge": (_discharge, IF_FULL | BRINGS_DOWN | CALIBRATES, "",       "cutoff", ""),
    "store":     (_store,     CHARGES | BRINGS_DOWN,              "",       "stored", ""),
    "ir":        (_ir,        RESISTANCE | BRINGS_DOWN,           "",       "done",   "resistance"),
    "quick":     (_quick,     CHARGES | ESTIMATES,                "",       "done",   "quick"),
    "gitt":      (_gitt,      CHARGES | BRINGS_DOWN,              "source", "done",   "gitt"),
    "check":     (_check,     COMPARES,                           "",       "done",   ""),
}
# fmt: on


def load(name: str) -> Program:
    """Each begins with the voltage as found."""
    steps, traits, _, end, curve = PROGRAMS[name]
    return Program(name, (AsFound,) + steps(), traits, end, curve)


def lacking(name: str, slot: Slot) -> str:
    """The reason why this hardware cannot run a program, or ""."""
    needs = PROGRAMS[name][2]
    if needs == "source" and not (SOURCE in slot.switches and slot.voltage_sensor.resolves_gitt):
        return "cannot_resolve"
    return "needs_sink" if needs == "sink" and not slot.sink_ma else ""
