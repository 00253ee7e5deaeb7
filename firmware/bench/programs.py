"""The programs, each a list of steps like a laboratory procedure, and what it takes to start one.

A program's steps are all loaded as it starts, and stay: a flash that fails later must not stop it.
"""

from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.bench.steps.charge import Charge
from firmware.bench.steps.check import Check, objection
from firmware.bench.steps.discharge import Discharge, Resistance
from firmware.bench.steps.rest import Cool, Rest
from firmware.bench.steps.step import Step
from firmware.bench.steps.store import Store
from firmware.bench.tester import Tester
from firmware.channel.gauge import rest_permille
from firmware.hal.sample import SOURCE
from firmware.hal.slot import Slot
from firmware.tables.reasons import NEVER_CHARGED_AGAIN, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Steps = tuple[type[Step], ...]


def _test() -> "Steps":
    return Check, Charge, Rest, Resistance, Discharge, Cool, Store


def _sort() -> "Steps":
    from firmware.bench.steps.sort import Empty, Fill, Keep, Pause, Prove, Settle

    return Check, Empty, Fill, Pause, Resistance, Prove, Settle, Keep


def _discharge() -> "Steps":
    from firmware.bench.steps.as_found import DischargeAsFound

    return Check, DischargeAsFound


def _pack_test() -> "Steps":
    from firmware.solar.steps import Compare, Drain, Fill, Relax

    return Fill, Relax, Drain, Compare


def _reference() -> "Steps":
    from firmware.bench.steps.lab import Reference

    return Check, Charge, Rest, Resistance, Reference, Cool, Store


def _direct() -> "Steps":
    from firmware.bench.steps.lab import Direct

    return Check, Charge, Rest, Direct, Cool, Store


def _slow() -> "Steps":
    from firmware.bench.steps.lab import Slow

    return Check, Charge, Rest, Slow, Cool, Store


def _pulses() -> "Steps":
    from firmware.bench.steps.lab import Pulses

    return Check, Charge, Rest, Pulses, Cool, Store


def _ir() -> "Steps":
    from firmware.bench.steps.quick import Settle

    return Check, Settle, Resistance


def _quick() -> "Steps":
    from firmware.bench.steps.quick import Settle, TenMinutes, TopUp

    return Check, TopUp, Settle, Resistance, TenMinutes


def _gitt() -> "Steps":
    from firmware.bench.steps.gitt import Empty, Gitt, Lift

    return Check, Lift, Empty, Gitt


def _check() -> "Steps":
    from firmware.bench.steps.quick import Compare

    return Check, Compare


# name: its steps, the hardware that it needs, the reason given when all are through, and its curve
PROGRAMS: "dict[str, tuple[Callable[[], Steps], str, str, str]]" = {
    "test": (_test, "", "done", ""),
    "sort": (_sort, "bench", "done", ""),
    "reference": (_reference, "sink", "done", ""),
    "direct": (_direct, "sink", "done", ""),
    "slow": (_slow, "sink", "done", ""),
    "pulses": (_pulses, "sink", "done", ""),
    "charge": (lambda: (Check, Charge), "bench", "full", ""),
    "discharge": (_discharge, "bench", "cutoff", ""),
    "store": (lambda: (Check, Store), "bench", "stored", ""),
    "ir": (_ir, "", "done", "resistance"),
    "quick": (_quick, "bench", "done", "quick"),
    "gitt": (_gitt, "source", "done", "gitt"),
    "check": (_check, "bench", "done", ""),
}
_MEAN_MV = 3650  # of a discharge
_STORES_RESTS_S = 420
_NEVER_CHARGE = ("discharge", "ir", "check")


def lacking(program: str, slot: Slot) -> str:
    """The reason why this hardware cannot run a program, or ""."""
    needs = PROGRAMS[program][1]
    if needs == "source" and not (SOURCE in slot.switches and slot.fine_voltage):
        return "cannot_resolve"
    if needs and not slot.charger_ma:
        return "not_a_bench"
    return "needs_sink" if needs == "sink" and not slot.sink_ma else ""


def procedure(result: Result, slot: Slot) -> "tuple[Steps, str]":
    """The steps and the last reason of this result's program. It also tells the result its curve."""
    steps, _, end, curve = PROGRAMS[result.program]
    if slot.charger_ma:  # a curve is for one cell, not for a pack
        result.curve = curve
    elif result.program == "test":
        steps = _pack_test
    return steps(), end


def forecast(run: Run) -> None:
    """How long each step will take, by the rating. A pack's test goes by the sun, and gets none."""
    channel, program, soc = run.step.channel, run.result.program, run.step.channel.gauge.soc()
    if not channel.slot.charger_ma:
        return
    is_counted = False
    if program == "sort":
        from firmware.bench.steps.sort import is_to_be_counted

        is_counted = (
            run.result.capacity_by == "charge" if run.result.capacity_by else is_to_be_counted(channel)
        )
    steps_s = []
    for step in run.steps:
        seconds = step.usual_s or 0
        if step.usual_s is None:
            seconds, soc = _seconds_and_soc(run, step, soc, is_counted)
        steps_s.append(seconds)
    run.steps_s = tuple(steps_s)
    run.cycle_s = Charge.from_soc_s(channel, 0) + sum(steps_s[2:-1])


def _seconds_and_soc(run: Run, step: type[Step], soc: int, is_counted: bool) -> tuple[int, int]:
    """What a step will take from this state of charge, and where it will leave that."""
    channel, is_sort = run.step.channel, run.result.program == "sort"
    soc_mas = channel.gauge.capacity_mah * 36  # one percent, in milliamp-seconds
    if issubclass(step, Charge):
        return Charge.from_soc_s(channel, soc), 100
    if step.name == "rest":
        return run.settings["rest_min"] * 60 * (run.result.program != "ir"), soc
    # SORT needs either the discharge before its charge, or the one after.
    if issubclass(step, Discharge) and not (is_sort and is_counted == (soc == 100)):
        ma = run.step.sink_ma(step.percent or run.settings.get("discharge_pct", 0))
        return soc * soc_mas // (ma or _MEAN_MV * 1000 // channel.calibration.values["load_mohm"]), 0
    if issubclass(step, Store) and not is_counted:
        short = abs(rest_permille(run.settings["storage_mv"]) // 10 - soc)
        return short * soc_mas // channel.slot.charger_ma + _STORES_RESTS_S, soc
    return 0, soc


def start(
    tester: Tester,
    register: Register | None,
    program: str,
    cell_id: str = "",
    anyway: bool = False,
    own: dict[str, int] | None = None,
) -> Result:
    """Raises ValueError, with the reason, if the program cannot begin.

    With no register it is a trial, for calibration: it leaves no result, and stops after ten minutes.
    With `anyway`, neither an earlier rejection nor a doubtful contact stops it.
    `own` are the settings for a cell that has been given its rating.
    """
    channel, sample, cell = tester.channel, tester.channel.sample, tester.channel.holder.cell
    obstacle = lacking(program, channel.slot) or channel.bms.fault
    if obstacle:
        raise Refused(obstacle)
    tester.need_idle()
    charges = program not in _NEVER_CHARGE
    barred = cell.barred if cell and not (anyway and charges) else ""
    if barred and charges:
        raise Refused("was_rejected")
    reason = objection(channel, channel.settings, program)
    is_a_finding = register and reason in ("too_low", "too_high")  # and so a result too
    if reason and not is_a_finding:
        raise Refused(reason)
    result = _new_result(tester, program, cell_id)
    result.anyway, result.pardoned = anyway, anyway and charges
    if barred in NEVER_CHARGED_AGAIN:  # and not only because it may be the cell that was here
        result.barred = barred
    if cell:
        cell.calibrating = not register or cell.calibrating and program in ("charge", "discharge")
    steps, end = procedure(result, channel.slot)
    if register:
        result.run = register.new_run()
        register.reserve(result.id)
        tester.guide_step = 0
        may_be_back = result.id and (cell_id or program == "check") and channel.slot.charger_ma
        if may_be_back:
            result.searching = True
    run = tester.begin(result, steps, end)
    if own:
        run.settings.update(own)
        result.rated_by = "given"
    if own and channel.slot.charger_ma:
        channel.gauge.restore([own["rated_mah"], own["rated_mah"] * 10 * channel.gauge.soc()])
    forecast(run)
    if reason:
        result.found_mv = sample.clean_mv
        tester.finish(reason)
        raise Refused(reason)
    return result


def _new_result(tester: Tester, program: str, cell_id: str) -> Result:
    channel, result = tester.channel, Result()
    result.slot, result.program, result.revived = channel.number, program, 0
    result.calibrated = int(channel.calibration.calibrated())
    if channel.slot.charger_ma:
        result.volt_gain, result.rated_by = channel.calibration.values["volt_gain"], "setting"
    if cell_id:
        result.id, result.typed = cell_id, 1
    elif channel.holder.cell:
        result.id = channel.holder.cell.id
    return result
