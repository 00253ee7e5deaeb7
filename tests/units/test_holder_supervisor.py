"""A tester's checks of its bench, taken together with what is done about their findings."""

import pytest

from firmware.channel.bms import GAP_MS
from firmware.channel.cell import Cell
from firmware.channel.check import RETRY, Finding
from firmware.channel.contact import MOST_TRIES_MS, WATCH_MS
from firmware.channel.holder_supervisor import HolderSupervisor
from firmware.channel.load import RegulatedSink
from firmware.channel.response import response_for
from firmware.hal.sample import CHARGE, CHARGING, LOAD, OPEN
from units.fakes import Channel, first

SHUNT = 100_000


class Bench(Channel):
    """Its cell rests at 4.1 V, and gives 1 A at 4 V."""

    counts = False  # the charge that passes, against which a voltage that stands still is held

    def __init__(self, shunt_uohm=0, rest=True, load=None, **measured):
        super().__init__(shunt_uohm, **measured)
        self.response = response_for(self.slot.current_sensor, load or self.load, self.calibration)
        self.supervisor = HolderSupervisor(self.bms, self.sample, self.slot, self.calibration)
        self.supervisor.meet(self.holder.cell)
        del self.load
        if rest:
            self.run(1000, mv=4100)

    def run(self, ms, switch=OPEN, **reading):
        """Returns the fault that the BMS has heard of."""
        for _ in range(ms // reading.get("dt_ms", 100)):
            self.take(switch, **reading).ma *= self.counts
            self.response.follow(self.sample)
            self.supervisor.update(self.busy)
        return self.bms.heard

    def load(self, ms=1000, **reading):
        self.run(ms, LOAD, **{"mv": 4000, "ma": -1000} | reading)
        return self


@pytest.mark.parametrize("shunt_uohm", [0, SHUNT])
def test_a_sound_bench_raises_nothing_and_shows_its_zero_while_open(shunt_uohm):
    bench = Bench(shunt_uohm, rest=False)
    for switch, mv, ma in (
        (OPEN, 4100, 0),
        (LOAD, 4000, -1000),
        (OPEN, 4090, 0),
        (CHARGE, 4190, 1000),
        (OPEN, 4100, 0),
    ):
        assert not bench.run(400, switch, mv=mv, ma=ma) and not (
            bench.sample.at_zero or bench.sample.no_current
        )
        assert not bench.run(100, switch, mv=mv, ma=ma) and not bench.bms.is_waiting
        assert bench.sample.at_zero == bench.sample.no_current == (switch == OPEN)
        assert not bench.run(3000, switch, mv=mv, ma=ma) and not (
            bench.bms.trips or bench.bms.pauses or bench.supervisor.is_unsure()
        )


@pytest.mark.parametrize(
    ("shunt_uohm", "switch", "mv", "ma", "fault"),
    [
        (0, LOAD, 4090, 301, "sensor_reversed"),
        (0, LOAD, 4090, 300, ""),
        (0, CHARGE, 4110, -751, "sensor_reversed"),
        (0, CHARGE, 4110, -750, ""),
        (SHUNT, CHARGE, 4110, -301, "sensor_reversed"),
        (0, LOAD, 4091, 0, "no_load"),
        (0, LOAD, 4100, -768, "no_load"),  # a relay's coil alone may show so much
        (0, LOAD, 4100, -769, "sensor_voltage"),
        (0, LOAD, 4097, -1000, "sensor_voltage"),
        (0, LOAD, 4096, -1000, ""),
        (0, CHARGE, 4100, 250, "sensor_voltage"),
        (0, CHARGE, 4100, 249, ""),
        (0, CHARGE, 4100, None, ""),
        (SHUNT, LOAD, 4100, -20, "no_load"),
        (SHUNT, LOAD, 4100, -21, ""),
        (SHUNT, LOAD, 4100, -250, "sensor_voltage"),
    ],
)
def test_voltage_and_current_must_both_answer_a_switch(shunt_uohm, switch, mv, ma, fault):
    bench = Bench(shunt_uohm)
    assert bench.run(2000, switch, mv=mv, ma=ma) == fault and not bench.bms.explains


@pytest.mark.parametrize(
    ("mv", "ma", "fault"),
    [(2000, -600, "no_load"), (2000, -601, "sensor_voltage"), (2800, -530, "sensor_voltage")],
)
def test_on_a_collapsed_voltage_only_more_than_a_coils_pull_is_a_current(mv, ma, fault):
    bench = Bench(rest=False)
    bench.run(1000, mv=mv)
    assert bench.run(2000, LOAD, mv=mv, ma=ma) == fault


def test_a_fault_needs_to_hold_and_outlasts_the_switch_that_showed_it():
    bench = Bench()
    assert first(50, lambda: bench.run(100, LOAD, mv=4100)) == 17 and not bench.bms.is_waiting
    assert first(50, lambda: not bench.run(100, mv=4100)) == 17
    bench.run(600, LOAD, mv=4100)
    assert bench.bms.is_waiting and not bench.run(300, mv=4100)


@pytest.mark.parametrize(
    ("shunt_uohm", "mv", "ma", "fault"),
    [
        (0, 4090, -301, "load_stuck"),
        (0, 4090, -300, ""),
        (0, 4110, 301, "charger_stuck"),
        (0, 4091, -900, ""),  # the voltage denies it
        (0, 4050, 900, ""),
        (0, 4150, -900, ""),
        (0, 499, -900, ""),
        (0, 4000, None, ""),
        (SHUNT, 4100, -31, "load_stuck"),
        (SHUNT, 4100, 30, ""),
        (5000, 4100, 61, "charger_stuck"),
        (5000, 4100, 60, ""),
    ],
)
def test_a_current_with_both_switches_open(shunt_uohm, mv, ma, fault):
    bench = Bench(shunt_uohm)
    assert bench.run(2000, mv=mv, ma=ma) == fault and bench.sample.at_zero == (not fault)


def test_the_chargers_pins_give_it_away_too():
    assert Bench().run(2000, mv=4100, charger=CHARGING) == "charger_stuck"


def test_a_cell_that_is_put_in_on_a_stuck_load_is_not_taken_for_a_drifting_zero():
    bench = Bench()
    bench.run(1000, mv=0)
    assert bench.run(2000, mv=4100, ma=-900) == "load_stuck"


@pytest.mark.parametrize(("ma", "fault"), [(-600, ""), (-601, "load_stuck")])
def test_at_boot_a_hall_sensor_may_be_further_off(ma, fault):
    assert Bench(rest=False).run(2000, mv=4100, ma=ma) == fault


def test_a_current_that_the_voltage_goes_on_denying_is_the_sensors():
    bench = Bench()
    bench.run(1000, mv=4100, ma=-900)
    assert (
        bench.supervisor.is_unsure()
        and bench.run(8000, mv=4100, ma=-900) == "sensor_current"
        and bench.bms.explains
    )
    for ends_it in ({"switch": LOAD, "mv": 4000, "ma": -1000}, {"mv": 4100}):
        bench = Bench()
        bench.run(1000, mv=4100, ma=-900)
        assert not bench.run(9000, **ends_it)


@pytest.mark.parametrize(
    ("shunt_uohm", "was", "mv", "ma", "fault"),
    [
        (0, LOAD, 4009, -1000, "load_stuck"),
        (0, LOAD, 4010, -1000, ""),
        (0, CHARGE, 4191, 1000, "charger_stuck"),
        (0, CHARGE, 4190, 1000, ""),
        (0, CHARGE, 4080, -1000, ""),
        (0, CHARGE, 4079, -1000, "load_stuck"),  # lower than before the charge
        (0, CHARGE, 4079, 1000, ""),
        (SHUNT, LOAD, 4009, -1000, "load_stuck"),
        (SHUNT, LOAD, 4010, -901, "sensor_current"),
        (SHUNT, LOAD, 4010, -900, "load_stuck"),
        (SHUNT, CHARGE, 4190, 1000, "sensor_current"),
    ],
)
def test_a_current_that_goes_on_after_its_switch_has_opened(shunt_uohm, was, mv, ma, fault):
    bench = Bench(shunt_uohm)
    bench.run(1000, was, **{"mv": 4000, "ma": -1000} if was == LOAD else {"mv": 4200, "ma": 1000})
    assert bench.run(2000, mv=mv, ma=ma) == fault and not bench.bms.trips


def test_a_small_stray_current_after_a_closing_that_gave_none_is_a_stuck_switch():
    bench = Bench(SHUNT)
    bench.run(1000, CHARGE, mv=4200)
    assert bench.run(2000, mv=4100, ma=50) == "charger_stuck"


@pytest.mark.parametrize(
    ("was", "mv", "rises_first", "fault"),
    [
        (LOAD, 4009, False, "load_stuck"),
        (LOAD, 4010, False, ""),
        (CHARGE, 4000, False, ""),
        (LOAD, 4020, True, ""),
    ],
)
def test_with_no_current_sensor_the_voltage_must_recover_from_the_load(was, mv, rises_first, fault):
    bench = Bench()
    bench.run(1000, was, mv=4000, ma=None)
    bench.run(100 * rises_first, LOAD, mv=4020, ma=None)
    assert bench.bms.pauses == [0] * rises_first and bench.run(2000, mv=mv, ma=None) == fault
    assert fault or rises_first or not bench.run(2000, mv=3990, ma=None)


@pytest.mark.parametrize(
    ("was", "mv", "ma", "trips"),
    [
        (LOAD, 4003, 0, 1),
        (LOAD, 4004, 0, 0),
        (LOAD, 4000, None, 0),
        (CHARGE, 4000, 199, 1),
        (CHARGE, 4000, 200, 0),
    ],
)
def test_a_current_that_stops_must_move_the_voltage(was, mv, ma, trips):
    bench = Bench()
    bench.run(1000, was, mv=4000, ma=-1000 if was == LOAD else 400)
    bench.run(1000, mv=mv, ma=ma)
    assert bench.bms.trips == ["sensor_voltage"] * trips


@pytest.mark.parametrize(
    ("ms", "reading"), [(1000, {"ma": 100}), (300, {"ma": 900}), (1000, {"ma": None, "smooth_ma": 900})]
)
def test_but_not_one_that_was_small_or_brief_or_never_measured(ms, reading):
    bench = Bench().load()
    bench.run(ms, CHARGE, mv=4100, **reading)
    bench.run(1000, mv=4100)
    assert not bench.bms.trips


def test_nor_one_that_goes_on_the_other_way():
    bench = Bench(SHUNT).load()
    assert bench.run(2000, mv=4000, ma=100) == "charger_stuck" and not bench.bms.trips


def tried(bench, times, ms=2500, **reading):
    for _ in range(times):
        bench.load(ms, **reading).run(1000, mv=4100)
    return bench.bms.pauses, bench.bms.trips


@pytest.mark.parametrize(
    ("charger_ma", "zero_ma", "ma", "blamed"),
    [
        (0, 0, -119, "sensor_current"),
        (0, 0, -120, "sensor_scale"),
        (0, -676, -500, "supply"),
        (0, -675, -500, "sensor_scale"),
        (0, 0, -699, "sensor_scale"),
        (0, 0, -700, "load_changed"),
        (0, 0, -1409, "load_changed"),
        (0, 0, -1410, "sensor_scale"),
        (599, 0, -500, "sensor_scale"),
        (600, 0, -500, "load_changed"),
        (1259, 0, -500, "load_changed"),
        (1260, 0, -500, "sensor_scale"),
    ],
)
def test_a_load_that_disagrees_is_tried_three_more_times_and_then_a_part_is_named(
    charger_ma, zero_ma, ma, blamed
):
    bench = Bench(zero_ma=100)
    bench.meter.zero_ma.value = 100 + zero_ma
    for flowing_ma in (charger_ma, 10):
        bench.run(1000, CHARGE, mv=4200, ma=flowing_ma)
    bench.run(1000, mv=4100)
    assert tried(bench, 4, ma=ma) == ([0, 10_000, 30_000], [blamed])


@pytest.mark.parametrize(("ma", "blamed"), [(-29, "sensor_current"), (-30, "sensor_scale")])
def test_a_hall_sensor_that_shows_nothing_is_named_whatever_is_added_for_the_coil(ma, blamed):
    assert tried(Bench(coil_ma=400), 4, ma=ma)[1] == [blamed]


def test_a_shunts_zero_says_nothing_of_the_supply():
    bench = Bench(SHUNT)
    bench.meter.zero_ma.value = -20
    assert tried(bench, 4, ma=-800)[1] == ["load_changed"]


def test_a_sink_that_is_set_to_nothing_and_draws_is_named():
    bench = Bench(SHUNT, load=RegulatedSink(None))
    assert tried(bench, 4, ma=-800)[1] == ["sensor_scale"]


@pytest.mark.parametrize(
    ("sound_s", "is_busy", "pauses"), [(60, True, [0, 10_000]), (62, True, [0, 0]), (0, False, [0, 0])]
)
def test_the_tries_are_forgiven_after_a_sound_minute_or_when_the_program_ends(sound_s, is_busy, pauses):
    bench = Bench()
    tried(bench, 1, ma=-800)
    bench.busy = is_busy
    bench.run(100, mv=4100)
    bench.busy = True
    tried(bench, 1, sound_s * 1000, dt_ms=1000)
    assert tried(bench, 1, ma=-800)[0] == pauses


def test_a_load_that_is_being_calibrated_may_disagree_for_ten_minutes():
    bench = Bench()
    bench.holder.cell.calibrating = True
    assert first(99, lambda: bench.load(10_000, ma=-800, dt_ms=10_000).bms.pauses) == 61


def test_with_no_cell_there_is_nothing_to_try_again():
    bench = Bench()
    bench.supervisor.meet(None)
    assert tried(bench, 1, 21_000, mv=3600, ma=-500, dt_ms=1000) == ([], [])


@pytest.mark.parametrize(("anyway", "pauses"), [(False, [0]), (True, [])])
def test_a_poor_contact_is_a_doubt_unless_its_owner_has_looked(anyway, pauses):
    bench = Bench()
    bench.holder.cell.poor_contact = anyway
    assert tried(bench, 1, 21_000, mv=3600, ma=-900, dt_ms=500)[0] == pauses


@pytest.mark.parametrize(
    ("switch", "mv", "is_busy", "trips"),
    [(LOAD, 3280, True, 1), (LOAD, 3284, True, 0), (LOAD, 3280, False, 0), (CHARGE, 3280, True, 0)],
)
def test_so_is_a_hopeless_one_on_which_the_load_has_opened(switch, mv, is_busy, trips):
    bench = Bench()
    bench.busy = is_busy
    for _ in range(4):
        bench.run(600, switch, mv=mv, ma=-mv // 4)
        bench.run(600, mv=4100)
    assert bench.bms.trips == ["contact"] * trips and len(bench.bms.pauses) == 3 * trips


def test_it_watches_the_voltage_sink_back_after_a_charge():
    bench = Bench(rest=False)
    bench.run(1000, mv=3700)
    bench.run(2000, CHARGE, mv=4200, ma=250)
    bench.run(2000, mv=3800)
    bench.run(4000, mv=3770)
    assert bench.load(600, mv=2770, ma=-500).supervisor.contact.is_the_cells()


def test_a_voltage_that_stands_still_on_the_load_gets_a_pause():
    bench = Bench().load()
    bench.counts = True
    assert not bench.load(20_000).bms.pauses and bench.load(1500).bms.pauses == [0]


def test_a_frozen_thermometer_trips_and_the_next_cell_starts_afresh():
    bench = Bench().load()
    contact = bench.supervisor.contact
    bench.load(600_000, dt_ms=60_000)
    assert bench.supervisor.contact is contact
    bench.supervisor.meet(Cell(3700))
    assert not bench.load(900_000, dt_ms=60_000).bms.trips and bench.supervisor.contact is not contact
    assert bench.load(120_000, dt_ms=60_000).bms.trips == ["sensor_frozen"]


def test_nothing_is_adrift_or_doubted_at_first():
    bench = Bench(rest=False)
    bench.run(400, mv=4100)
    bench.supervisor.act(Finding(RETRY, "contact", "cutoff"))
    assert not bench.supervisor.is_unsure() and bench.bms.pauses == [0]


def test_a_sensor_that_fails_as_the_switch_opens_does_not_blame_the_voltage():
    bench = Bench()
    bench.run(1000, CHARGE, mv=4200, ma=900)
    bench.run(1000, mv=4200, ma=None)
    assert not bench.bms.trips


def test_whoever_waits_for_the_four_tries_waits_long_enough_and_little_longer():
    pauses_ms, _ = tried(Bench(), 4, ma=-800)
    tries_ms = sum(pauses_ms) + 4 * (WATCH_MS + GAP_MS)
    assert tries_ms < MOST_TRIES_MS < 2 * tries_ms


@pytest.mark.parametrize(("ma", "fault"), [(-90, ""), (0, "charger_stuck"), (None, "")])
def test_a_shunts_zero_that_wild_readings_have_spoiled_is_no_stuck_switch(ma, fault):
    bench = Bench(SHUNT, rest=False, zero_ma=10)
    bench.meter.zero_ma.value = 115
    assert bench.run(2000, mv=4100, ma=ma) == fault


def test_a_hall_sensors_zero_is_the_one_that_it_follows():
    bench = Bench(rest=False)
    bench.meter.zero_ma.value = 900
    assert not bench.run(2000, mv=4100)


@pytest.mark.parametrize(
    ("end", "is_the_cells", "cause"),
    [("contact", True, "high_resistance"), ("contact", False, None), ("hot", True, None)],
)
def test_a_contact_that_sags_like_a_cell_is_the_cell(end, is_the_cells, cause):
    supervisor = Bench().supervisor
    supervisor.contact.is_the_cells = lambda: is_the_cells
    found = supervisor.cause_of(end, 3700)
    assert (found and (found.fault, found.shown_by)) == (cause and (cause, "sag"))


@pytest.mark.parametrize(
    ("end", "made", "switch", "before_mv", "at_fault", "is_the_supply"),
    [
        ("over_current", {}, CHARGE, 3600, (3551, -2500), True),
        ("over_current", {}, CHARGE, 3600, (3550, -2500), False),
        ("over_current", {}, 0, 0, (3650, -2500), False),
        ("over_current", {}, LOAD, 3600, (3600, -2500), False),
        ("over_current", {}, CHARGE, 3600, (3700, 2500), False),
        ("over_current", {"shunt_uohm": SHUNT}, CHARGE, 3600, (3700, -2500), False),
        ("sensor_reversed", {"amp_gain": 10_000}, CHARGE, 3600, (3700, -900), True),
        ("sensor_reversed", {}, CHARGE, 3600, (3700, -900), False),
        ("hot", {"amp_gain": 10_000}, CHARGE, 3600, (3700, -900), False),
    ],
)
def test_a_load_that_only_a_hall_sensor_sees_is_its_supply(
    end, made, switch, before_mv, at_fault, is_the_supply
):
    bench = Bench(**made)
    vars(bench.supervisor.contact).update(switch=switch, before_mv=before_mv)
    bench.bms.at_fault = (*at_fault, 250)
    found = bench.supervisor.cause_of(end, 3700)
    assert (found and found.fault) == ("supply" if is_the_supply else None)
