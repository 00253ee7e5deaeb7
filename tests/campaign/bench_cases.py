"""The kinds of trouble that a tester meets in the field, each with some cases."""

from dataclasses import replace

from campaign import cases, excuses
from campaign.cases import Case, fault
from cellbench.sim.faults import FAULTS, swap
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.protected import ProtectedCell, VentingCell
from support import workload


def _cell(name, make, defect="", is_harmless=True, **settings):
    """Another cell than the usual one. `make` is given that, and dice."""

    def cause(run, slot, random):
        for setting, value in settings.items():
            run.set(setting, value)
        run.put_in(slot, make(slot.cell, random), defect)

    return Case(name, cause, comes_first=True, is_harmless=is_harmless, is_shared=bool(settings))


def _found_at(lowest_v, highest_v):
    return lambda cell, random: Cell.found_at(
        random.uniform(lowest_v, highest_v),
        rated_mah=cell.rated_mah,
        new_ohm=cell.new_ohm,
        temp_c=cell.temp_c,
    )


def _full_size(**ranges):
    """How a cell heats or stalls depends on its size. It comes nearly full, to save time."""
    return lambda cell, random: Cell(
        soc=0.88, temp_c=cell.temp_c, **{name: random.uniform(*ends) for name, ends in ranges.items()}
    )


def _too_large(cell, _random):
    return Cell(soc=0.05, temp_c=cell.temp_c)


def _iron_phosphate(cell, random):
    return Cell(random.uniform(1100, 1600), soc=random.uniform(0.75, 0.97), lfp=True, temp_c=cell.temp_c)


def _venting(cell, random):
    return VentingCell(soc=0.5, temp_c=cell.temp_c, opens_at_mah=random.uniform(5, 60))


def _protected(cell, random):
    properties = (cell.rated_mah, cell.health, cell.soc, cell.new_ohm)
    return ProtectedCell(*properties, temp_c=cell.temp_c, needs_a_charger=random.random() < 0.5)


def _small_rating(run, slot, _random):
    """From then on, no charge is long."""
    if run.send(f"RATED {run.slots.index(slot) + 1} {run.settings['rated_mah']}").ok:
        run.board.run(1)
        if slot.supply.driven and slot.charger.set_amps * 1000 > 1.4 * run.settings["rated_mah"]:
            run.violation(slot, "a cell is charged too fast for its rating")


def _unfelt_heater(run, slot, random):
    run.put_in(slot, _full_size(leak_ma=(300, 500))(slot.cell, random), "heater")
    return FAULTS["temperature sensor loose"](run.board, slot)


def _noisy_hall_sensor(run, slot, _random):
    return FAULTS["current sensor noisy"](run.board, slot) if "current" in slot.probes else None


def _reversed(run, slot, _random):
    run.put_in(slot, slot.cell, is_reversed=True)
    return lambda: None


def _frozen_throughout(run, slot, _random):
    """Long enough for the firmware to notice: over 20 minutes of heavy current, and as many without."""
    run.put_in(slot, replace(slot.cell, rated_mah=600, new_ohm=0.025, health=1, soc=0.95))
    if run.set("rest_min", 22) and run.set("rated_mah", 1600):
        run.must_name[slot] = "thermometer"
    return FAULTS["temperature sensor frozen"](run.board, slot)


def _nudge(run, slot, random):
    mend = swap(slot, "dirt_ohm", 10 ** random.uniform(-2, 2))
    run.board.run(random.uniform(0.05, 0.5))
    mend()


def _for_the_next_cell(run, _slot, random):
    run.set("rated_mah", run.settings["rated_mah"] * 2)
    run.set("cutoff_mv", random.choice((2600, 3400)))


def _another(cell):
    """One that rests like it and has a much higher resistance. Near empty, those cannot be told apart."""
    soc = cell.soc if cell.soc > 0.35 else 0.95
    return Cell(cell.rated_mah, cell.health, soc, cell.new_ohm * 2.5, temp_c=cell.temp_c)


def _swapped_in_a_power_cut(run, slot, _random):
    run.board.run(10)  # so that the board has seen the first one at work
    run.note_swap(slot)
    run.note_reset()
    run.board.power_cycle(0.1)  # the board boots at the next `run`, so it sees nothing of the swap
    slot.insert(_another(slot.cell))
    run.board.run(4)


def _swapped(run, slot, random):
    cell = slot.cell
    run.note_swap(slot)
    slot.remove()
    run.board.run(random.uniform(1.5, 9))
    slot.insert(_another(cell))
    run.board.run(3)


def _off(run, slot, _random):
    run.send(f"OFF {run.slots.index(slot) + 1}")
    if slot.switched_on:
        run.violation(slot, "a switch is on after OFF")


def _erase(run, _slot, _random):
    """Its mend is the trouble: 1,400 results are erased."""
    run.board.flash.files.update(workload.used_flash(has_records=False))
    run.board.flash.folders.update(("data/results", "data/faults", "data/traces"))
    run.entries.clear()
    run.reset(1)
    return lambda: run.send("RESULTS ERASE 1400")


KINDS = {
    "a reading is stuck, wild or out of scale": (
        *cases.READINGS,
        fault("voltage sensor shorted", excuses.VOLTAGE_WRONG),
        fault("voltage input floats", is_harmless=True),
        Case(
            "thermometer frozen throughout",
            _frozen_throughout,
            (excuses.THERMOMETER_FROZEN,),
            is_harmless=True,
            comes_first=True,
            stays=True,
        ),
    ),
    "the bench is noisy": (
        fault("temperature sensor noisy", is_harmless=True),
        fault("voltage sensor hums", excuses.HUM, is_harmless=True),
        Case("a noisy Hall sensor", _noisy_hall_sensor, is_harmless=True),
    ),
    "the bench has changed since calibration": (
        fault("charger's supply sags", is_shared=True),
        fault("charger's supply is low", is_shared=True),
        fault("load has another value"),
        fault("load shorted"),
        fault("holder is dirty", least_mah=600),  # a smaller cell sags so fast that it explains any dirt
    ),
    "warmth that is not the cell's": (
        _cell("a cell from a cold shed", lambda cell, _: replace(cell, temp_c=9)),
        fault("room warms by 12 C", is_harmless=True),
        fault("temperature sensor lifted", excuses.THERMOMETER_LIFTED),
        fault("hot air"),
        fault("frost"),
    ),
    "a contact falters": (Case("the holder is nudged", _nudge, is_harmless=True), fault("holder is loose")),
    "the cell is not the usual one": (
        _cell("a cell of 2.5 ohms", _full_size(new_ohm=(2.0, 3.0)), "hopeless", is_harmless=False),
        _cell("an overcharged cell", _found_at(4.3, 4.36), is_harmless=False),
        _cell("a flat cell", _found_at(1.7, 2.5)),
        _cell("a dead cell", _found_at(1.1, 1.4), "dead"),
        _cell("a LiFePO4 cell", _iron_phosphate, "LiFePO4"),
        _cell("a cell whose valve opens", _venting, "an open cell"),
        _cell("a cell with a protection chip", _protected, is_harmless=False),
        Case("a rating too small for the charger", _small_rating),
        Case("a reversed cell", _reversed, comes_first=True, stays=True),
    ),
    "the cell heats, or never finishes": (
        _cell("a heater", _full_size(leak_ma=(450, 850)), "heater"),
        Case(
            "a heater that the thermometer hardly feels",
            _unfelt_heater,
            (excuses.THERMOMETER_LOOSE,),
            is_harmless=True,
            comes_first=True,
            stays=True,
        ),
        _cell("a cell with a short", _full_size(short_ohm=(5, 9)), "shorted"),
        _cell(
            "a leak that does not heat much",
            _full_size(leak_ma=(170, 190)),
            "leak",
            cv_max_min=60,
            rise_max_c=15,
        ),
        _cell("more than charge_max_min", _too_large, is_harmless=False, charge_max_min=10),
        _cell("more than charge_max_mah", _too_large, is_harmless=False, charge_max_mah=200),
        _cell("more than cv_max_min", _full_size(new_ohm=(0.1, 0.12)), is_harmless=False, cv_max_min=10),
    ),
    "the charger is not the usual one": (
        fault("charger ends low"),
        fault("charger overshoots"),
        fault("charger has no supply"),
    ),
    "something changes during a run": (
        Case("a setting for the next cell", _for_the_next_cell, is_harmless=True, is_shared=True),
        cases.tighter_limit(under_mv=2750),
        Case("another cell after a power cut", _swapped_in_a_power_cut),
        Case("the cell is swapped", _swapped),
        Case("OFF", _off),
    ),
    "housekeeping fails or drags": (
        *cases.HOUSEKEEPING,
        Case("1,400 results are erased", _erase, is_harmless=True, is_shared=True, comes_first=True),
    ),
    "memory runs out": cases.MEMORY,
    "the PIN leaks": cases.PINS,
    "allowed values add up": cases.ALLOWED_VALUES,
    "the board resets": cases.RESETS,
    "a switch fails": cases.SWITCHES,
}
