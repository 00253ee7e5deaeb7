"""The window of charge that a light keeps to."""

import pytest

from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar.window import Window
from units.fakes import HOUR_MS, Light, first

NEITHER, BOTTOM, TOP = (False, False), (True, False), (False, True)


class Pack(Light):
    def __init__(self, **changes):
        super().__init__(**changes)
        self.window = Window()

    def run(self, percent=50, count=2, switch=OPEN, moved_mah=0, **reading):
        self.gauge.level, self.gauge.moved_uah = percent, moved_mah * 1000
        for _ in range(count):
            self.take(switch, **reading)
            self.window.update(self)
        return self.window.at_bottom, self.window.at_top


@pytest.mark.parametrize(
    ("changes", "percent", "ends"),
    [
        ({}, 30, BOTTOM),
        ({}, 31, NEITHER),
        ({}, 69, NEITHER),
        ({}, 70, TOP),
        ({"soc_max": 99}, 99, TOP),
        ({"soc_max": 100}, 100, NEITHER),
    ],
)
def test_the_gauge_reaches_its_ends(changes, percent, ends):
    assert Pack(**changes).run(percent) == ends and not (
        Window().at_bottom or Window().at_top or Window().regained_uah
    )


@pytest.mark.parametrize(
    ("switch", "reading", "ends"),
    [
        (LOAD, {"low_mv": 3099}, BOTTOM),
        (LOAD, {"low_mv": 3100}, NEITHER),
        (OPEN, {"low_mv": 3000, "high_mv": 4220}, NEITHER),
        (CHARGE, {"high_mv": 4211}, TOP),
        (CHARGE, {"high_mv": 4210}, NEITHER),
    ],
)
def test_and_so_does_any_cell_once_that_is_confirmed(switch, reading, ends):
    pack = Pack()
    assert pack.run(50, 1, switch, **reading) == NEITHER and pack.supervisor.wants_a_sample == (
        ends != NEITHER
    )
    assert pack.run(50, 1, switch, **reading) == ends
    if ends != NEITHER:
        holds, frees = (48, 47) if ends == TOP else (69, 70)
        assert pack.run(holds, 1) == ends and pack.run(frees, 1) != ends


def test_or_a_cell_that_may_be_higher_than_its_calibration_says_or_a_full_pack():
    pack = Pack()
    pack.bms.highest_mv = 4211
    assert pack.run(switch=CHARGE) == TOP
    pack = Pack()
    pack.gauge.full = True
    assert pack.run() == TOP


@pytest.mark.parametrize(
    ("switch", "fault", "is_latched", "ends"),
    [
        (LOAD, "under_voltage", False, BOTTOM),
        (LOAD, "under_voltage", True, NEITHER),  # a short has pulled it down
        (OPEN, "under_voltage", False, NEITHER),
        (CHARGE, "over_voltage", False, TOP),
        (OPEN, "over_voltage", False, NEITHER),
    ],
)
def test_or_the_bms_if_it_is_first(switch, fault, is_latched, ends):
    pack = Pack()
    pack.bms.fault, pack.bms.is_latched = fault, is_latched
    assert pack.run(switch=switch) == ends


def test_the_lamp_needs_five_percent_of_real_charge():
    pack = Pack()
    for _ in range(2):
        pack.run(30)
        pack.run(31, moved_mah=-100)
        assert first(99, lambda: pack.run(31, 1, moved_mah=10) == NEITHER) == 25


def test_or_another_pack_even_across_a_reset():
    pack = Pack()
    pack.run(45, switch=LOAD, low_mv=3000)
    assert pack.run(64) == pack.run(35) == BOTTOM
    saved, pack.window = pack.window.save(), Window()
    pack.window.restore(*saved)
    assert pack.run(54) == BOTTOM and pack.run(55) == NEITHER


@pytest.mark.parametrize(
    ("saved", "restored"),
    [((True, 1 << 29, 70), [True, 1 << 29, 70]), ((1, 1 + (1 << 29), 101), [False, 0, 0])],
)
def test_only_what_can_be_true_is_restored(saved, restored):
    window = Window()
    window.restore(*saved)
    assert window.save() == restored and Window().save() == [False, 0, 0]


def test_a_pack_that_its_voltage_calls_empty_is_charged_whatever_the_gauge_says():
    pack = Pack()
    assert pack.run(80) == TOP
    assert pack.run(80, switch=LOAD, low_mv=3000) == BOTTOM
    assert pack.run(80, switch=CHARGE, high_mv=4220) == TOP


def test_a_top_that_a_wrong_reading_caused_lapses():
    pack = Pack(soc_min=0)
    for _ in range(2):
        assert pack.run(2, switch=CHARGE, high_mv=4220) == TOP
        assert first(30, lambda: pack.run(2, 1, dt_ms=HOUR_MS) == NEITHER) == 12


def test_after_a_day_without_charge_the_lamp_leaves_the_controller_its_reserve():
    pack = Pack(soc_min=0)
    pack.bms.barred = CHARGE
    assert (
        first(30, lambda: pack.run(20, 1, dt_ms=HOUR_MS) == BOTTOM) == 24
        and pack.window.floor_percent(pack) == 20
    )
    assert pack.window.on_reserve(pack) and pack.run(21) and not pack.window.on_reserve(pack)
    pack.bms.barred = LOAD
    assert pack.run() and pack.window.floor_percent(pack) == 0


@pytest.mark.parametrize("failed", ["sensor_voltage", "sensor_current"])
def test_a_pack_that_cannot_be_read_stays_where_it_was_and_after_a_day_may_be_on_its_reserve(failed):
    pack = Pack()
    assert not pack.window.on_reserve(pack)
    assert (
        first(
            30,
            lambda: pack.run(10, 1, dt_ms=HOUR_MS, failed=failed) != NEITHER or pack.window.on_reserve(pack),
        )
        == 24
    )
    assert pack.run(50, failed=failed) and pack.window.on_reserve(pack)
    assert pack.run(50) and not pack.window.on_reserve(pack)
