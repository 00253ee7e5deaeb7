"""The kinds of trouble that a solar light meets in the field, each with some cases."""

from dataclasses import replace

from campaign import cases, excuses
from campaign.cases import Case, fault
from cellbench.sim.faults import swap
from cellbench.sim.models.cell import Cell
from cellbench.sim.solar_faults import faults_of


def _either(*names):
    """The first of these faults that the board has the parts for."""

    def cause(run, slot, _random):
        faults = faults_of(run.board.profile)
        return next(faults[name] for name in names if name in faults)(run.board, slot)

    return cause


def _air(celsius):
    def cause(_run, slot, _random):
        for cell in slot.cells:
            cell.temp_c = celsius
        return swap(slot, "ambient_c", celsius)

    return cause


def _level(slot, soc):
    for cell in slot.cells:
        cell.soc = soc


def _person_at_the_pack(_run, slot, random):
    _level(slot, random.uniform(0.05, 0.95))


def _unequal(_run, slot, random):
    """The weak group is first to be full and first to be empty."""
    random.choice(slot.cells).health = 0.6


def _flat(_run, slot, _random):
    _level(slot, -0.001 if slot.cell.lfp else Cell.found_at(2.5).soc)


def _one_group_at(volts):
    """Its mend is a new group."""

    def cause(_run, slot, random):
        cell = random.choice(slot.cells)
        cell.soc = Cell.found_at(volts).soc
        return lambda: _level(slot, 0.5)

    return cause


def _damaged_lfp(*lost):
    def cause(run, slot, _random):
        if not run.set("chemistry", 1):
            return None
        run.settings |= {"over_mv": 3630, "under_mv": 2600}
        slot.cells[:] = [replace(cell, lfp=True, soc=0.9) for cell in slot.cells]
        slot.cell = slot.cells[0]
        run.lasting.add(excuses.DAMAGED)
        cases.damage(run, *lost)
        return lambda: cases.reenter_settings(run)

    return cause


def _damaged_state(run, _slot, _random):
    run.may_lose_its_test = True
    cases.damage(run, "state")


def _button(run, _slot, _random):
    run.board.press()
    run.board.press()


KINDS = {
    "a passing trouble": (
        Case("a tap's wire is off", _either("tap wire is off", "voltage sensor unplugged")),
        Case("a stranger's OFF", cases.strangers_off),
        Case("a person charges or drains the pack", _person_at_the_pack),
        Case("the saved state is damaged", _damaged_state),
    ),
    "the sky is misread": (
        fault("panel sense wire is off"),
        fault("charger feeds the panel"),
        fault("snow on the panel"),
        fault("lamp lights its panel"),
        fault("street lamp lights the panel"),
        fault("floodlight comes and goes"),
    ),
    "the pack is misread": (
        *cases.READINGS,
        Case("one reading stands still", _either("tap frozen", "gauge chip stuck"), (excuses.VOLTAGE_LOW,)),
    ),
    "a limit is met over and over": (
        fault("load shorted"),
        fault("charger overshoots"),
        Case("too warm to charge", _air(45)),
        Case("too hot for anything", _air(56)),
        Case("too cold to charge", _air(-2)),
        Case("too cold for anything", _air(-26)),
    ),
    "the pack runs flat, or is unequal": (
        Case("a flat pack", _flat),
        Case("a group under 2 V", _one_group_at(1.8)),
        Case("a weak group", _unequal),
    ),
    "the settings are damaged": (
        Case("an LFP pack's settings", _damaged_lfp("settings"), comes_first=True),
        Case(
            "an LFP pack's settings and their copy", _damaged_lfp("settings", "settings2"), comes_first=True
        ),
    ),
    "something changes during a run": (
        cases.tighter_limit(over_mv=4190, charge_max_ma=200),
        Case("the button", _button),
    ),
    "housekeeping fails or drags": cases.HOUSEKEEPING,
    "memory runs out": cases.MEMORY,
    "the PIN leaks": cases.PINS,
    "allowed values add up": cases.ALLOWED_VALUES,
    "the board resets": cases.RESETS,
    "a switch fails": cases.SWITCHES,
}
