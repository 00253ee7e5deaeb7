"""What a tester does about its checks' findings, and what it makes of a program's end."""

import pytest

from firmware.channel.cell import Cell
from firmware.channel.check import HOLD, PAUSE, RETRY, SUSPECT, Finding
from firmware.channel.holder_supervisor import HolderSupervisor
from firmware.hal.sample import CHARGE, LOAD, OPEN
from units.fakes import Channel, first
from units.testers import SHUNT, Bench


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


def test_a_fault_needs_to_hold_and_outlasts_the_switch_that_showed_it():
    bench = Bench()
    assert first(50, lambda: bench.run(100, LOAD, mv=4100)) == 17 and not bench.bms.is_waiting
    assert first(50, lambda: not bench.run(100, mv=4100)) == 17
    bench.run(600, LOAD, mv=4100)
    assert bench.bms.is_waiting and not bench.run(300, mv=4100)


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


@pytest.mark.parametrize(
    ("end", "switch", "flowed_ma", "ma", "open_ms", "cause"),
    [
        ("sensor_voltage", CHARGE, 900, 59, 1199, "removed"),
        ("sensor_voltage", CHARGE, 900, 60, 0, None),
        ("sensor_voltage", CHARGE, 900, 0, 1200, None),
        ("sensor_voltage", CHARGE, 100, 0, 0, None),
        ("sensor_voltage", LOAD, -1000, 0, 0, None),
        ("hot", CHARGE, 900, 0, 0, None),
    ],
)
def test_a_voltage_that_flies_as_a_charge_stops_is_a_cell_gone_open(
    end, switch, flowed_ma, ma, open_ms, cause
):
    bench = Bench()
    bench.run(1000, switch, mv=4200 if switch == CHARGE else 4000, ma=flowed_ma)
    bench.bms.at_fault, bench.bms.switch_ms = (5000, ma, 250), open_ms
    found = bench.supervisor.cause_of(end, 3700)
    assert (found and found.fault) == cause


def test_it_watches_from_the_first_sample_before_any_cell_and_pauses_nothing():
    channel = Channel()
    supervisor = HolderSupervisor(channel.bms, channel.sample, channel.slot, channel.calibration)
    for _ in range(10):
        channel.take(LOAD, clean_dc=200)
        supervisor.update(False)
    assert (channel.bms.heard, channel.bms.pauses) == ("sensor_temp", [])


def test_the_first_hold_in_a_sample_counts_at_once_and_is_kept_for_the_log():
    bench, noise = Bench(), Finding(HOLD, "sensor_temp", "noise")
    bench.supervisor.act(noise)
    bench.says.finding = Finding(HOLD, "sensor_voltage", "noise")
    assert bench.run(100, mv=4100) == "sensor_temp"
    bench.says.finding = None
    assert not bench.run(100, mv=4100) and bench.supervisor.last_finding is noise


def test_of_two_sensors_that_jump_in_one_sample_the_first_is_blamed():
    bench = Bench()
    assert bench.run(1000, mv=4100, ma=-900, clean_dc=200) == "sensor_temp"


def test_a_pause_that_had_to_wait_for_a_limit_comes_with_the_next_sample():
    bench = Bench().load()
    bench.bms.confirming = True
    bench.supervisor.act(Finding(PAUSE, "no_load", "rise"))
    assert not bench.load(100).bms.pauses
    bench.bms.confirming = False
    assert bench.load(200).bms.pauses == [0]


def suspects(bench, fault, ms=100):
    bench.says.finding = fault and Finding(SUSPECT, fault, "current")
    return bench.run(ms, mv=4100)


@pytest.mark.parametrize(
    ("one", "other", "samples"),
    [
        ("load_stuck", "load_stuck", 3),
        ("load_stuck", "charger_stuck", 13),
        ("sensor_current", "load_stuck", 3),
        ("load_stuck", "sensor_current", 3),
    ],
)
def test_suspicions_add_up_unless_the_current_has_turned_round(one, other, samples):
    bench = Bench()
    assert not suspects(bench, one, 1000)
    assert first(30, lambda: suspects(bench, other) == other) == samples


def test_once_a_switch_is_held_for_stuck_a_current_the_other_way_only_delays_its_release():
    bench = Bench()
    assert (
        suspects(bench, "load_stuck", 1300)
        and suspects(bench, None, 1000)
        and suspects(bench, "charger_stuck")
    )
    assert first(30, lambda: not suspects(bench, None)) == 4
