"""Eleven ways to take a protection out altogether. The tests must notice each, and the campaign eight."""

from mutants.changes import by_hand

_CHARGER, _LIMITS = "bench/charger.py", "channel/limits.py"

HEATER_RULE = by_hand("no heater rule", _CHARGER, "            self.warming,\n", "")
CHARGE_LIMITS = by_hand("no limit of a charge's time or mAh", _CHARGER, "OverdueCharge(settings, curve),", "")
FROZEN_SENSOR = by_hand("no frozen thermometer", "channel/holder_supervisor.py", "FrozenThermometer(),", "")
BAR = by_hand("no bar on record", "storage/record_files.py", "record.barred = barred", "pass")
REJECT_GRADE = by_hand("no reject grade", "bench/verdict.py", 'result.grade = "reject"', "pass")
IDENTITY = by_hand(
    "any cell resumes",
    "bench/cell_run.py",
    "if self.channel.supervisor.consult((swapped,)):",
    "if False:",
    "tests/test_cell_verdicts.py::test_another_cell_at_the_same_voltage_after_a_power_cut_gets_no_result",
)
CRASH_TRIP = by_hand(
    "no trip on a crash",
    "app.py",
    'tester.channel.supervisor.stop("crashed")',
    "pass",
    "tests/test_power.py::test_running_out_of_memory_in_any_task_leaves_the_cell_protected",
)
SOLAR_SWITCHING = by_hand("no solar switching", "solar/keeper.py", "bms.ask(switch)", "pass")


def _without_the_packs(fault, threshold):
    """The row stays, so that only its effect is missed."""
    source = (HEATER_RULE.path.parents[1] / _LIMITS).read_text(encoding="utf-8")
    row = [line for line in source.splitlines() if f'("{fault}",' in line and threshold in line][-1]
    return by_hand(
        f"no {fault} limit on a pack", _LIMITS, row, row.replace(threshold, "9999" if fault == "hot" else "0")
    )


ALL = (
    *(HEATER_RULE, CHARGE_LIMITS, FROZEN_SENSOR, REJECT_GRADE, IDENTITY, CRASH_TRIP, SOLAR_SWITCHING, BAR),
    _without_the_packs("hot", '"charge_hot_c"'),
    _without_the_packs("too_low", "2000"),
    _without_the_packs("under_voltage", '"under_mv"'),
)
