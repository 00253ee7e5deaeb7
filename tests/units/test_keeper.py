"""The keeper, with its real sky, schedule and window, and a BMS that grants whatever is not barred."""

from types import SimpleNamespace

import pytest

from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar.keeper import Keeper
from firmware.system.events import CHANGED, DAY_ENDED
from firmware.tables.reasons import Refused
from units.fakes import HOUR_MS, MINUTE_MS, Light, first


class Kept(Light):
    def __init__(self, percent=50, is_day=False, saved=None, **changes):
        super().__init__(**changes)
        self.keeper, self.is_day, self.gauge.level = Keeper(self, SimpleNamespace(now=int)), is_day, percent
        if saved:
            self.keeper.restore(saved)
        self.run()

    def run(self, count=1, dt_ms=1000, **reading):
        """Returns the state."""
        for _ in range(count):
            switch = OPEN if self.bms.bars(self.bms.asked) else self.bms.asked
            self.take(
                switch,
                **{"ma": -700 * (switch == LOAD), "panel_mv": 18_000 if self.is_day else 4999} | reading,
                dt_ms=dt_ms,
            )
            self.keeper.update()
        return self.keeper.state

    def status(self, *keys):
        return tuple(dict(self.keeper.status()).get(key) for key in keys)

    def saves(self, change=lambda: None, **reading):
        self.posted.clear()
        change()
        self.run(**reading)
        return CHANGED in self.posted


def test_it_charges_by_day_and_lights_the_lamp_for_its_time_by_night():
    light = Kept(is_day=True)
    assert (light.run(), light.bms.asked, light.keeper.activity()) == ("charging", CHARGE, "charge")
    light.is_day = False
    assert first(9, lambda: light.run(1, MINUTE_MS) == "lit") == 5 and not light.keeper.activity()
    assert (light.run(dt_ms=0), light.bms.asked, light.keeper.activity()) == ("lit", LOAD, "discharge")
    assert first(200, lambda: light.run(1, MINUTE_MS) == "waiting") == 120
    assert (light.bms.asked, light.keeper.activity()) == (OPEN, "")


@pytest.mark.parametrize(
    ("is_day", "barred", "state", "retry_s"),
    [(True, CHARGE, "charge_held", 77), (True, LOAD, "charging", None), (False, LOAD, "lamp_held", 77)],
)
def test_a_barred_switch_is_still_asked_for(is_day, barred, state, retry_s):
    light = Kept(is_day=is_day)
    light.run()
    light.bms.barred, light.bms.fault = barred, "hot"
    light.keeper.update()
    assert (light.keeper.state, light.keeper.activity(), *light.status("retry_s")) == (state, "", retry_s)
    light.bms.cause = "hot"
    assert light.bms.asked and "retry_s" not in dict(light.keeper.status())


@pytest.mark.parametrize(
    ("percent", "is_day", "state", "limit"),
    [(70, True, "full", "full"), (30, False, "empty", "empty"), (50, False, "lit", "none")],
)
def test_the_status_says_where_it_stands(percent, is_day, state, limit):
    light, panel_mv = Kept(percent, is_day), 18_000 if is_day else 4999
    assert light.keeper.needs_sun() == (state == "empty") and light.keeper.status() == [
        *(("mode", "auto"), ("cells_mv", "3700"), ("panel_mv", panel_mv), ("light_min", "unknown")),
        *(("capacity_mah", 5000), ("limit", limit), ("warning", "none"), ("keeper", state)),
    ]


def test_and_what_its_sensors_say():
    light = Kept(imbalance_mv=50)
    light.slot.sensors.chip_percent = lambda: 61
    light.run(2, cells_mv=[3600, 3700], low_mv=3600)
    assert light.status("cells_mv", "chip_soc", "warning", "light_min") == ("3600/3700", 61, "imbalance", 85)
    light.run(failed="sensor_temp")
    assert light.status("chip_soc") == (None,)


def test_the_light_that_is_left():
    light = Kept()
    assert light.run(1) and light.keeper.light_left_min() is None
    light.run(1, ma=-500)
    light.keeper.switch_off(True)
    light.run(1, ma=-500)
    assert light.run(3) and light.keeper.light_left_min() == 120
    light.gauge.level = 20
    assert light.keeper.light_left_min() == 0
    light.run()
    light.gauge.level = 40
    assert light.keeper.light_left_min() == 0
    assert Kept().run(3, ma=50) and (lit := Kept()).run(3, ma=50) and lit.keeper.light_left_min() is None


def test_the_charge_that_is_shown_is_that_of_this_night_or_day():
    light = Kept()
    light.gauge.moved_uah = -1500
    assert light.run(4) and light.keeper.moved_mah() == 6
    light.bms.barred = LOAD
    assert light.run(4) and light.keeper.moved_mah() == 6
    light.keeper.choose("charge")
    light.bms.asked = LOAD
    assert light.run(1) and light.keeper.moved_mah() == 0 and light.run(2) and light.keeper.moved_mah() == 3
    light.keeper.switch_off(True)
    assert light.run(1) and light.keeper.moved_mah() == 3
    light.keeper.choose("charge")
    light.run()
    light.bms.asked = OPEN
    assert light.run() and light.keeper.moved_mah() == 0


@pytest.mark.parametrize(
    ("percent", "mode", "refusal"),
    [(30, "discharge", "pack_empty"), (70, "charge", "pack_full"), (30, "charge", ""), (70, "discharge", "")],
)
def test_an_order_keeps_to_the_window(percent, mode, refusal):
    light = Kept(percent, is_day=mode == "discharge")
    if refusal:
        with pytest.raises(Refused, match=refusal):
            light.keeper.choose(mode)
    else:
        light.posted.clear()
        light.keeper.choose(mode)
        assert light.keeper.state in ("lit", "charging") and light.posted == [CHANGED]
    assert (light.keeper.mode() == mode) == light.bms.was_forgiven == (not refusal)


def test_and_waits_for_a_fault_to_be_cleared():
    light = Kept()
    light.bms.fault, light.bms.is_latched, light.bms.proved_stuck = "load_stuck", True, True
    assert (light.run(), light.bms.asked) == ("stuck", OPEN)
    with pytest.raises(Refused, match="load_stuck"):
        light.keeper.choose("auto")


@pytest.mark.parametrize(("orders", "state"), [([True], "off"), ([False], "paused"), ([True, False], "off")])
def test_a_stranger_cannot_shorten_the_owners_off(orders, state):
    light = Kept()
    for for_good in orders:
        light.keeper.switch_off(for_good)
    assert (light.run(), light.keeper.mode(), light.bms.asked) == (state, "off", OPEN)
    light.keeper.press()
    assert (light.keeper.state, light.keeper.mode()) == ("lit", "auto")


def test_the_button_puts_the_lamp_out_and_on():
    light = Kept()
    light.keeper.press()
    assert (light.keeper.state, light.keeper.mode()) == ("waiting", "auto")
    light.keeper.press()
    assert (light.run(), light.keeper.mode()) == ("lit", "discharge")
    light.gauge.level = 30
    assert light.run(2) == "waiting" and light.keeper.mode() == "auto"


def test_an_order_to_charge_outlasts_an_empty_pack():
    light = Kept(30)
    light.keeper.choose("charge")
    assert light.run(2) == "charging" and light.keeper.mode() == "charge"


@pytest.mark.parametrize(("may_sleep", "mode"), [(True, "auto"), (False, "off")])
def test_a_program_has_the_switches_and_a_test_ends_any_order(may_sleep, mode):
    light = Kept()
    light.keeper.switch_off(True)
    light.busy, light.may_sleep, light.bms.asked = True, may_sleep, CHARGE
    assert (light.run(), light.bms.asked, light.may_sleep, light.keeper.mode()) == (
        "testing",
        CHARGE,
        may_sleep,
        mode,
    )
    light.busy, light.may_sleep = False, True
    light.keeper.switch_off(True)
    assert (light.run(), light.may_sleep) == ("off", False)


def long_dark(percent=50, **reading):
    light = Kept(percent, light_min=0)
    light.run(14, HOUR_MS, **reading)
    return light


@pytest.mark.parametrize(
    ("percent", "high_mv", "looks"), [(74, 4100, True), (75, 4100, False), (50, 4101, False)]
)
def test_it_looks_for_the_sun_only_if_the_pack_has_room(percent, high_mv, looks):
    assert (long_dark(percent, high_mv=high_mv).keeper.state == "looking") == looks


def test_as_one_has_that_its_voltage_calls_empty_and_if_it_may_be_charged():
    for barred, state in ((OPEN, "looking"), (CHARGE, "empty")):
        light = Kept(90)
        light.bms.barred = barred
        light.run(2, low_mv=3000)
        assert light.run(14, HOUR_MS) == state


@pytest.mark.parametrize(("flows", "state"), [(True, "charging"), (False, "waiting")])
def test_a_look_takes_three_seconds_and_is_not_saved(flows, state):
    light = long_dark()
    light.supervisor.pack.flows = flows
    assert (
        not light.saves(lambda: setattr(light.gauge, "level", 49))
        and first(9, lambda: light.run() != "looking") == 3
    )
    assert light.run(9, MINUTE_MS) == "waiting" and light.run(40, 2000) == state


@pytest.mark.parametrize(("high_mv", "state"), [(4100, "lit"), (4101, "charging")])
def test_no_current_is_no_sun_unless_the_pack_is_nearly_full(high_mv, state):
    light = Kept(is_day=True)
    assert light.run(21, HOUR_MS, high_mv=high_mv) == state


def test_a_day_is_logged_at_dawn():
    light = Kept()
    light.run(4, HOUR_MS)
    light.is_day = True
    assert first(20, lambda: light.run(1, MINUTE_MS) and DAY_ENDED in light.posted) == 10
    light.is_day = False
    assert light.run(9, MINUTE_MS) and light.posted.count(DAY_ENDED) == 1


def test_the_flash_is_written_only_for_what_a_reset_must_not_lose():
    light = Kept()
    assert not light.saves() and light.saves(lambda: setattr(light.gauge, "level", 49))
    assert (
        first(20, lambda: light.saves(dt_ms=MINUTE_MS)) == 10
        and first(20, lambda: light.saves(dt_ms=MINUTE_MS)) == 10
    )
    assert light.saves(lambda: setattr(light.bms, "barred", LOAD))


@pytest.mark.parametrize(
    ("percent", "doing", "fault", "saves", "is_discreet"),
    [
        (20, {}, "", True, True),
        (21, {}, "", False, False),
        (21, {}, "cold", False, True),
        (20, {"switch": CHARGE}, "", False, False),
        (20, {"asked": CHARGE}, "", False, False),
        (20, {"busy": True}, "", False, False),
    ],
)
def test_on_its_reserve_it_saves_power_while_nothing_is_at_work(percent, doing, fault, saves, is_discreet):
    light = Kept(percent)
    vars(light.bms).update(doing, fault=fault, asked=doing.get("asked", doing.get("switch", OPEN)))
    light.busy = "busy" in doing
    assert (light.keeper.must_save_power(), light.keeper.is_discreet()) == (saves, is_discreet)


def test_all_that_is_saved_is_restored():
    light = Kept()
    light.run(3, MINUTE_MS)
    light.keeper.choose("charge")
    light.gauge.level, light.gauge.kept, light.bms.kept = 30, ["the gauge's"], ["the BMS's"]
    light.run()
    light.gauge.level, light.gauge.moved_uah = 31, 100
    light.run(2)
    saved, again = light.keeper.save(), Light()
    keeper = Keeper(again, None)
    keeper.restore(saved)
    assert saved[0] == ["charge", True, 200, 181_000, 700, 184_000, 3000, "charging", 0, 70]
    assert (
        keeper.save() == [[*saved[0][:7], "waiting", 0, 70], *saved[1:]]
        and Kept(is_day=True).keeper.save()[0][5] == 0
    )


@pytest.mark.parametrize(
    ("dark_ms", "lamp_ma", "sky"), [(5000, 100_000, [True, 5000]), (0, 100_001, [None, 0])]
)
def test_so_is_what_the_first_format_saved(dark_ms, lamp_ma, sky):
    keeper = Keeper(Light(), None)
    keeper.restore([["auto", False, 0, 0, lamp_ma, dark_ms], [], {}])
    assert keeper.save()[3][:2] == sky and keeper.save()[0][4] == (lamp_ma if dark_ms else 0)


@pytest.mark.parametrize(("lit_s", "is_day", "held_at"), [(59, False, 4), (60, False, None), (0, True, None)])
def test_a_lamp_that_keeps_resetting_the_board_is_held(lit_s, is_day, held_at):
    light = Kept(is_day=is_day)

    def reset():
        nonlocal light
        light = Kept(is_day=is_day, saved=light.keeper.save())
        light.run(1 + lit_s)
        return light.bms.trips == [(LOAD, "resets")]

    assert first(9, reset) == held_at and (not held_at or reset() and reset())


@pytest.mark.parametrize(("resets", "restored"), [(4, 4), (5, 1)])
def test_its_count_of_them_is_bounded(resets, restored):
    keeper = Keeper(Light(), None)
    keeper.restore([[None] * 7 + ["lamp_held", resets]])
    assert keeper.save()[0][8] == restored


@pytest.mark.parametrize(("percent", "state"), [(50, "lit"), (30, "charging")])
def test_a_dim_light_on_the_panel_is_no_dawn_while_the_lamp_is_on(percent, state):
    assert Kept(percent).run(15, MINUTE_MS, panel_mv=8000) == state


def test_a_lamp_that_is_lit_by_day_does_not_make_a_dim_day_a_night():
    light = Kept(is_day=True)
    light.keeper.choose("discharge")
    assert light.run(15, MINUTE_MS, panel_mv=8000) == "lit"
    light.keeper.choose("auto")
    assert light.run(panel_mv=8000) == "charging"
