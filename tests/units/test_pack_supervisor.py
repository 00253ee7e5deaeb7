"""A pack's checks, taken together."""

import pytest

from firmware.channel.check import PAUSE, RETRY, Finding
from firmware.hal.sample import CHARGE, CHARGING, LOAD, OPEN
from firmware.solar.checks.pack import Pack as Facts
from firmware.solar.supervisor import PackSupervisor
from units.fakes import HOUR_MS, MINUTE_MS, PACK, Channel, first


class Pack(Channel):
    def __init__(self, has_shunt=True, rest_s=70):
        super().__init__(100_000 * has_shunt)
        sensor, facts = self.slot.current_sensor, Facts(PACK, [])
        self.supervisor = PackSupervisor(self.bms, self.sample, sensor, facts, self.meter, self.calibration)
        self.run(rest_s)

    def run(self, count, switch=OPEN, dt_ms=1000, **reading):
        """Returns the fault that the BMS has heard of."""
        for _ in range(count):
            self.take(switch, dt_ms=dt_ms, **reading)
            self.supervisor.update(False)
            if self.bms.heard and (
                not self.bms.fault or self.bms.explains or self.bms.heard.endswith("_stuck")
            ):
                self.bms.fault = self.bms.heard
        return self.bms.heard


def test_a_sound_pack_raises_nothing():
    fresh = Pack(rest_s=0)
    assert not (fresh.supervisor.pack.flows or fresh.supervisor.short.is_possible())
    pack = Pack()
    for switch, mv, ma in ((LOAD, 3650, -700), (OPEN, 3700, -13), (CHARGE, 3750, 500)):
        assert not pack.run(10, switch, mv=mv, ma=ma) and pack.supervisor.pack.flows == bool(switch)
        assert not (pack.sample.failed or pack.bms.trips or pack.bms.pauses or pack.bms.is_waiting)
        assert not (
            pack.supervisor.suspect()
            or pack.sample.at_zero
            or pack.sample.no_current
            or pack.bms.proved_stuck
        )


def test_nothing_is_tried_again_at_once():
    pack = Pack()
    pack.supervisor.act(Finding(RETRY, "contact", "cutoff"))
    assert pack.bms.trips == ["contact"]


@pytest.mark.parametrize(
    ("has_shunt", "idle_ma", "switch", "least_ma"),
    [(True, -13, LOAD, -21), (True, 20, LOAD, -8), (True, -13, CHARGE, 8), (False, 0, LOAD, -60)],
)
def test_what_counts_as_a_current(has_shunt, idle_ma, switch, least_ma):
    pack = Pack(has_shunt)
    pack.run(1, ma=idle_ma)
    for ma, flows in ((least_ma, True), (least_ma + (1 if switch == LOAD else -1), False)):
        pack.run(1, switch, ma=ma)
        assert pack.supervisor.pack.flows == flows


def test_a_switch_may_be_closed_from_the_first_sample():
    pack = Pack(rest_s=0)
    assert not pack.run(1, LOAD, ma=-700) and pack.supervisor.pack.flows


@pytest.mark.parametrize(
    ("switch", "ma", "is_wrong"),
    [(LOAD, 201, True), (LOAD, 200, False), (CHARGE, -201, True), (OPEN, -300, False)],
)
def test_a_current_the_wrong_way_never_reaches_the_gauge_and_is_soon_a_fault(switch, ma, is_wrong):
    pack = Pack()
    pack.run(4, switch, 100, ma=ma)
    assert not pack.sample.failed
    pack.run(1, switch, 100, ma=ma)
    assert pack.sample.failed == "sensor_current" * is_wrong
    assert first(9, lambda: pack.run(1, switch, ma=ma) == "sensor_reversed") == (3 if is_wrong else None)


@pytest.mark.parametrize(
    ("count", "failed", "after", "fault"),
    [
        (2, "sensor_current", {}, "over_current"),
        (1, "sensor_current", {}, ""),
        (2, "sensor_temp", {}, ""),
        (2, "sensor_current", {"ma": None, "failed": "sensor_current"}, ""),
        (2, "sensor_current", {"switch": LOAD}, ""),
    ],
)
def test_a_sensor_that_fails_only_while_the_switch_is_closed_has_met_a_short(count, failed, after, fault):
    pack = Pack()
    pack.run(count, LOAD, ma=None, failed=failed)
    assert pack.run(1, **after) == fault and not pack.run(1)


@pytest.mark.parametrize(
    ("has_shunt", "rest_s", "lowest_ma", "highest_ma"),
    [(True, 0, -400, 60), (False, 70, -400, 250), (False, 0, -800, 800)],
)
def test_how_much_may_seem_to_flow_with_both_switches_open(has_shunt, rest_s, lowest_ma, highest_ma):
    for ma, strays in (
        (lowest_ma - 1, True),
        (lowest_ma, False),
        (highest_ma, False),
        (highest_ma + 1, True),
    ):
        pack = Pack(has_shunt, rest_s)
        pack.bms.switch_ms = max(pack.bms.switch_ms, 1000)
        pack.run(1, ma=ma)
        assert pack.sample.failed == "sensor_current" * strays
        assert pack.sample.no_current == pack.sample.at_zero == (not (strays or has_shunt))


def test_nothing_strays_while_a_switch_is_still_opening():
    pack = Pack(has_shunt=False)
    pack.run(5, LOAD, ma=-700)
    pack.run(4, OPEN, 100, ma=-700)
    assert not pack.sample.failed and not pack.sample.at_zero


def stuck(has_shunt=True):
    pack = Pack(has_shunt)
    assert pack.run(4, mv=3650, ma=-700) == "load_stuck" and pack.bms.is_stuck()
    return pack


def test_a_stuck_switchs_current_is_counted():
    pack = stuck()
    assert pack.run(1, mv=3650, ma=-700) and not pack.sample.failed and not pack.bms.explains
    pack.run(5)
    pack.bms.proved_stuck = False  # as after CLEAR
    assert not pack.run(1) and not pack.bms.proved_stuck


@pytest.mark.parametrize(("has_shunt", "heard"), [(True, "charger_stuck"), (False, "sensor_current")])
def test_the_other_switch_is_not_blamed_for_a_hall_sensors_spoiled_zero(has_shunt, heard):
    pack = stuck(has_shunt)
    pack.run(5)
    assert pack.run(6, mv=3750, ma=700) == heard and not pack.bms.explains


def test_a_hall_sensor_that_sticks_a_switch_again_is_believed():
    assert stuck(has_shunt=False).run(3, mv=3650, ma=-700) == "load_stuck"
    pack = Pack(has_shunt=False)
    pack.bms.fault = "hot"
    assert pack.run(4, mv=3650, ma=-700) == "load_stuck"


@pytest.mark.parametrize(("fault", "explains"), [("load_stuck", True), ("hot", False)])
def test_a_sensor_that_is_found_out_explains_a_switch_that_only_seemed_stuck(fault, explains):
    pack = Pack()
    pack.bms.fault = fault
    assert pack.run(4, ma=-700) == "sensor_current" and pack.bms.explains == explains


def test_an_unproved_stuck_switch_explains_nothing():
    pack = Pack()
    assert pack.run(5, ma=-450) == "load_stuck" and not (pack.bms.explains or pack.bms.is_stuck())


def test_a_wild_current_takes_back_the_proof():
    pack = stuck()
    assert pack.run(10, mv=3650, ma=-700, clean_ma=0) == "sensor_current" and not pack.bms.proved_stuck
    pack = Pack()
    assert pack.run(10, LOAD, ma=-700, clean_ma=0) == pack.sample.failed == "sensor_current"


def test_a_wild_voltage_never_reaches_the_gauge_and_one_that_has_failed_is_not_compared():
    pack = Pack()
    assert pack.run(10, clean_mv=3600) == pack.sample.failed == "sensor_voltage"
    pack = Pack()
    assert not pack.run(10, mv=0, ma=-700, failed="sensor_voltage") and pack.sample.failed == "sensor_voltage"


def test_a_still_voltage_is_asked_and_then_suspect():
    pack = Pack()
    assert first(20, lambda: pack.run(1, LOAD, 36_000, ma=-500) or pack.bms.is_waiting) == 10
    pack.run(30)
    assert (
        pack.bms.trips == ["sensor_voltage"]
        and pack.supervisor.suspect() == pack.sample.failed == "sensor_voltage"
    )


@pytest.mark.parametrize(("mv", "trips"), [(3400, 1), (3399, 0)])
def test_a_still_current_is_suspect_except_near_empty(mv, trips):
    pack = Pack()
    pack.run(20, OPEN, MINUTE_MS, mv=3500)
    pack.run(1, LOAD, mv=mv)
    assert (
        pack.bms.trips == ["sensor_current"] * trips and pack.supervisor.suspect() == "sensor_current" * trips
    )


def test_a_still_temperature_is_only_suspect():
    pack = Pack()
    assert (
        not pack.run(50, OPEN, HOUR_MS)
        and pack.supervisor.suspect() == "sensor_frozen"
        and not pack.bms.trips
    )


@pytest.mark.parametrize(
    ("rest_s", "panel_mv", "at_zero"), [(58, 5000, True), (59, 5000, False), (59, 4999, True)]
)
def test_a_hall_sensors_zero_is_followed_for_a_minute_and_all_night(rest_s, panel_mv, at_zero):
    pack = Pack(False, rest_s)
    pack.run(1, panel_mv=panel_mv)
    assert pack.sample.at_zero == at_zero and pack.sample.no_current


@pytest.mark.parametrize(
    ("switch", "raw_ma", "at_zero"), [(OPEN, -1500, True), (OPEN, -1501, False), (LOAD, -700, False)]
)
def test_and_found_again_if_the_voltage_denies_a_current(switch, raw_ma, at_zero):
    pack = Pack(has_shunt=False)
    pack.meter.raw_ma.value = raw_ma
    pack.run(4, ma=-700)
    pack.run(1, switch, ma=-700)
    assert pack.sample.at_zero == at_zero


@pytest.mark.parametrize(
    ("has_shunt", "switch", "samples"), [(False, CHARGE, 32), (False, LOAD, None), (True, CHARGE, None)]
)
def test_a_charge_pauses_for_it_every_five_minutes(has_shunt, switch, samples):
    pack = Pack(has_shunt)
    assert first(80, lambda: pack.run(1, switch, 10_000) or pack.bms.pauses == [6000]) == samples


def test_one_that_is_switched_off_lets_no_switch_close_and_gives_no_zero():
    pack = Pack(False, 0)
    pack.supervisor.is_blind = True
    pack.run(5, ma=None)
    assert pack.bms.is_waiting
    pack.supervisor.is_blind = False
    assert pack.run(1, ma=700) == pack.sample.failed == ""


@pytest.mark.parametrize(("has_shunt", "heard"), [(True, "load_stuck"), (False, "sensor_current")])
def test_a_hall_sensors_proof_lapses_if_the_voltage_does_not_go_on_bearing_it_out(has_shunt, heard):
    pack = stuck(has_shunt)
    assert pack.run(20, OPEN, MINUTE_MS, mv=3650, ma=-700) == heard and pack.bms.fault == "load_stuck"


def test_a_hall_sensor_has_no_zero_under_current_and_is_held_to_none_before_it_has_one():
    pack = Pack(False, 0)
    pack.run(2, LOAD, ma=-700)
    assert not (pack.sample.no_current or pack.sample.at_zero)
    pack.run(2, ma=-700)
    assert not pack.sample.failed


def test_nothing_is_suspect_before_the_first_sample():
    assert Pack(rest_s=0).supervisor.suspect() == ""


def test_a_chargers_pins_cast_no_doubt_on_the_current():
    pack = Pack(rest_s=0)
    assert pack.run(1, charger=CHARGING) == "charger_stuck" and pack.sample.failed == ""


@pytest.mark.parametrize(("mv", "heard"), [(3697, "load_stuck"), (3698, "sensor_current")])
def test_a_pack_without_taps_is_one_cell(mv, heard):
    assert Pack().run(4, mv=mv, ma=-700) == heard


def test_a_pause_that_had_to_wait_for_a_limit_comes_with_the_next_sample():
    pack = Pack()
    pack.bms.confirming = True
    pack.supervisor.act(Finding(PAUSE, "sensor_voltage", "still"))
    assert not pack.run(1, LOAD, ma=-700) and not pack.bms.pauses
    pack.bms.confirming = False
    assert not pack.run(2, LOAD, ma=-700) and pack.bms.pauses == [0]


def test_a_temperature_that_moves_again_is_no_longer_suspect():
    pack = Pack()
    pack.run(50, OPEN, HOUR_MS)
    assert not pack.run(10, dc=270) and pack.supervisor.suspect() == ""


def shorted(pack, **reading):
    pack.run(2, LOAD, ma=None, failed="sensor_current", **reading)
    return pack.run(1, **reading)


def test_a_short_is_named_before_a_wild_sensor():
    pack = Pack()
    assert pack.run(10, clean_dc=200) == "sensor_temp" and shorted(pack, clean_dc=200) == "over_current"


def test_a_short_is_not_put_down_to_a_hall_sensors_spoiled_zero():
    assert shorted(stuck(has_shunt=False), mv=3650) == "over_current"


def test_only_a_wild_current_takes_back_the_proof():
    pack = stuck()
    assert pack.run(10, mv=3650, ma=-700, clean_dc=200) == "sensor_temp" and pack.bms.is_stuck()


def test_a_reversed_sensor_is_kept_from_the_gauge_for_as_long_as_it_is_held():
    pack = Pack()
    pack.run(5, LOAD, ma=700)
    assert pack.run(3) == "sensor_reversed" and pack.sample.failed == "sensor_current"
    assert pack.run(1) == pack.sample.failed == ""
