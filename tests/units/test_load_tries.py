"""A load that is in doubt is tried again, and then a part is named."""

import pytest

from firmware.channel.bms import GAP_MS
from firmware.channel.check import RETRY, Finding
from firmware.channel.contact import MOST_TRIES_MS, WATCH_MS
from firmware.channel.load import RegulatedSink
from firmware.hal.sample import CHARGE, LOAD, OPEN
from units.fakes import first
from units.testers import SHUNT, Bench, tried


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


def test_whoever_waits_for_the_four_tries_waits_long_enough_and_little_longer():
    pauses_ms, _ = tried(Bench(), 4, ma=-800)
    tries_ms = sum(pauses_ms) + 4 * (WATCH_MS + GAP_MS)
    assert tries_ms < MOST_TRIES_MS < 2 * tries_ms


def doubted(bench):
    bench.supervisor.act(Finding(RETRY, "contact", "drop"))
    return bench.bms.pauses


def test_what_is_found_as_the_load_opens_belongs_to_the_same_try():
    bench = Bench().load()
    doubted(bench)
    bench.run(100, mv=4100)
    assert doubted(bench) == [0] and doubted(bench.load()) == [0, 10_000]


@pytest.mark.parametrize(("switch", "mv", "ma"), [(OPEN, 4100, 0), (CHARGE, 4200, 900)])
def test_only_time_on_the_load_forgives(switch, mv, ma):
    bench = Bench().load()
    doubted(bench)
    bench.run(70_000, switch, mv=mv, ma=ma, dt_ms=1000)
    assert doubted(bench.load()) == [0, 10_000]


def test_an_owner_who_has_looked_cannot_waive_a_hopeless_drop():
    bench = Bench().load()
    bench.holder.cell.poor_contact = True
    assert doubted(bench) == [0]


def test_a_load_that_was_read_backwards_is_no_charger_that_was_read_rightly():
    bench = Bench().load(600, ma=900)
    bench.run(2000, mv=4100)
    assert tried(bench, 4, ma=-500)[1] == ["sensor_scale"]
