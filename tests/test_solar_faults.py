"""A solar light comes back by itself. `make benchmark ONLY=year` does this for a year, at random."""

import errno
from itertools import groupby
from random import Random

import pytest

from cellbench.sim.faults import misread_voltage
from cellbench.sim.models.cell import Cell
from support.bench import HOUR, ok
from support.promises import Promises
from support.solar import Tally, befall, days, heat, reaches, rewrite, solar, switches

ONE_S = "pico-solar-1s"


def status(board, *keys):
    reply = board.send("STATUS")
    return tuple(reply[key] for key in keys)


def unattended(board):
    board.circuit.usb_plugged = False
    return board


def test_an_open_tap_never_reaches_the_gauge_and_the_lamp_returns(light):
    board = light(sun=0)
    mend = befall(board, "tap wire is off")
    assert reaches(board, "off", 2)
    unattended(board).run(HOUR)
    assert status(board, "fault", "soc", "limit", "keeper") == ("sensor_voltage", "51", "none", "lamp_held")
    mend()
    assert reaches(board, "load", 90)


@pytest.mark.parametrize("task", range(14))
def test_whichever_task_runs_out_of_memory_the_lamp_returns(light, task):
    board = light(sun=0, oled=True)
    board.processor.crash_a_task(lambda count: task % count, MemoryError())
    board.radio.serial.type(b"INFO\n")
    board.usb.serial.type(b"INFO\n")
    board.run(10)
    assert reaches(board, "load", 90) and not reaches(board, "off", 20)
    board.usb.announcements.clear()


def test_a_crash_that_keeps_coming_restarts_the_board(light):
    board = light(sun=0)
    gauge = board.processor.importer.modules["firmware.solar.gauge"].PackGauge
    gauge.update = lambda *_: 1 / 0
    assert reaches(board, "off", 2)
    assert board.run(600, lambda: board.watchdog_resets) and reaches(board, "load", HOUR)
    board.usb.announcements.clear()


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.EIO, "flash")])
@pytest.mark.parametrize("module", ["firmware.app", "firmware.solar.keeper"])
def test_a_boot_that_fails_is_tried_again(light, module, error):
    board = light(sun=0)
    board.imports.failing[module] = error
    board.power_cycle()
    assert not reaches(board, "load", 100)
    board.imports.failing.clear()
    assert reaches(board, "load", 60)


def test_off_from_a_locked_radio_holds_until_dawn_and_any_other_for_good(light):
    board = unattended(light(sun=0, settings=["pin 4711"]))
    assert board.radio.send("OFF").ok and status(board, "mode", "keeper") == ("off", "paused")
    board.power_cycle()
    assert not board.run(3.2 * HOUR, lambda: switches(board) != "off")
    board.slot.sun = 0.7
    assert reaches(board, "charge", 700)
    board.send("STATUS")
    assert board.radio.send("UNLOCK 4711").ok and board.radio.send("OFF").ok
    board.radio.send("LOCK")
    assert board.radio.send("OFF").ok and status(board, "keeper") == ("off",)


def test_a_shorted_lamp_is_tried_again_and_the_sun_still_charges(light):
    board = unattended(light(sun=0))
    board.slot.load_ohm, tally = 5, Tally(board.slot)
    board.run(1.5 * HOUR)
    assert len(tally.closings_s) == 3 and status(board, "fault") == ("over_current",)
    assert 9000 < int(board.send("STATUS")["retry_s"]) < 3 * HOUR
    board.slot.sun = 0.7
    assert reaches(board, "charge", 700)


def test_a_lamp_that_resets_the_controller_gets_a_few_tries_too(light):
    board = unattended(light(ONE_S, sun=0))
    board.slot.load_ohm = 0.005
    board.run(HOUR)
    assert 4 <= board.deaths <= 6 and status(board, "fault") == ("resets",)


@pytest.mark.parametrize("name", ["pico-solar", ONE_S])
@pytest.mark.parametrize("lit", [True, False])
def test_a_stuck_switch_waits_for_a_person(light, name, lit):
    board = light(name, sun=0, settings=[f"light_min {2 * lit}"])
    board.run(70)
    mend = befall(board, "load stuck on")
    board.run(120)
    assert status(board, "fault") == ("load_stuck",)
    mend()
    board.run(20)
    board.power_cycle()
    board.slot.sun = 0.7
    assert not reaches(unattended(board), "charge", 1500) and status(board, "keeper") == ("stuck",)
    ok(board, "CLEAR")
    assert reaches(board, "charge", 10)


def test_a_zero_that_a_stuck_charger_has_spoiled_neither_blames_the_lamp_nor_refuses_clear(light):
    board = unattended(light(ONE_S, sun=0.05))
    mend = befall(board, "charger stuck on")
    for sun in (0.1, 0.17, 0.24, 0.31, 0.38, 0.9, 0.9, 0.9, 0.9, 0.9, 0.9, 0.9):  # a sunrise
        board.slot.sun = sun
        board.run(310)
    assert status(board, "fault", "keeper") == ("charger_stuck", "stuck")
    mend()
    board.run(1.2 * HOUR)
    assert status(board, "fault") == ("charger_stuck",)
    ok(board, "CLEAR")
    assert reaches(board, "charge", 10)


@pytest.mark.parametrize("name", ["pico-solar", ONE_S])
@pytest.mark.parametrize("fault", ["current sensor frozen", "current sensor wild"])
def test_a_sensor_that_mimics_a_stuck_switch_does_not(light, name, fault):
    board = light(name, sun=0, settings=["light_min 2"])
    board.run(30)
    mend = befall(board, fault)
    board.run(300)
    assert status(board, "fault") == ("sensor_current",)
    mend()
    board.slot.sun = 0.7
    assert reaches(unattended(board), "charge", 1.2 * HOUR)
    board.run(60)
    assert int(board.send("STATUS")["ma"]) == pytest.approx(board.slot.amps * 1000, rel=0.15)


def test_a_hall_sensor_whose_zero_has_moved_for_good_finds_it_again(light):
    board = unattended(light(ONE_S, sun=0, settings=["light_min 0"]))
    board.run(200)
    board.slot.parts.rail_v *= 0.95
    assert board.run(60, lambda: any("fault=" in line for line in board.usb.announcements))
    board.run(3 * HOUR)
    board.slot.sun = 0.7
    assert reaches(board, "charge", 700)


@pytest.mark.parametrize(("name", "fault"), [(ONE_S, "gauge chip stuck"), ("pico-solar", "tap frozen")])
@pytest.mark.parametrize("sun", [0, 0.7])
def test_a_voltage_that_stands_still_is_noticed_from_the_charge_that_has_passed(light, name, fault, sun):
    board = unattended(light(name, sun=sun))
    mend = befall(board, fault)
    board.run(HOUR)
    assert status(board, "fault", "warning") == ("sensor_voltage", "sensor_voltage")
    assert board.slot.soc == pytest.approx(0.5, abs=0.025)
    mend()
    board.run(HOUR)
    assert status(board, "fault", "warning") == ("none", "none") and switches(board) != "off"


def test_lfps_flat_curve_is_no_frozen_voltage(light):
    board = unattended(light(soc=0.9, sun=0, settings=["chemistry lfp"], cells={"lfp": True}))
    tally = Tally(board.slot)
    board.run(1.5 * HOUR)
    assert tally.lit_s > 1.49 * HOUR and ok(board, "FAULTS")["count"] == "0"


def test_a_current_sensor_that_shows_nothing_is_named(light):
    board = unattended(light(soc=0.68, sun=0, settings=["light_min 0"]))
    board.run(1000)
    befall(board, "current sensor frozen")
    ok(board, "DISCHARGE")
    board.run(HOUR)
    assert status(board, "warning") == ("sensor_current",) and board.slot.soc > 0.55


def test_a_lamp_that_draws_nothing_is_named(light):
    board = light(sun=0)
    befall(board, "load never closes")
    board.run(90)
    assert status(board, "warning") == ("no_lamp",)


def test_with_its_sense_wire_off_it_finds_the_sun_by_the_charger(light):
    board = light(soc=0.4, sun=0, settings=["light_min 0"])
    befall(board, "panel sense wire is off")
    rewrite(board, "state", lambda state: state["slots"][0]["pack"][3].__setitem__(3, 14 * HOUR * 1000))
    board.power_cycle()
    unattended(board).run(1800)
    assert status(board, "warning") == ("none",)
    board.slot.sun, tally = 0.7, Tally(board.slot)
    board.run(HOUR)
    assert status(board, "warning", "keeper") == ("panel", "charging") and tally.charged_s > 2000


@pytest.mark.parametrize("lost", [["settings"], ["settings", "settings2"]])
@pytest.mark.parametrize("how", [b"junk", b"", None])
def test_damaged_settings_never_mean_the_higher_voltage(light, lost, how):
    board = light(mah=500, soc=0.9, sun=0, settings=["chemistry lfp", "soc_max 100"], cells={"lfp": True})
    files = board.flash.files
    files.update(dict.fromkeys(["data/" + name for name in lost], how or b""))
    if how is None:
        del files["data/settings"]
    board.power_cycle()
    assert reaches(board, "load", 90)
    ok(board, "SET light_min 30")
    board.power_cycle()
    assert board.send("GET over_mv")["over_mv"] == "3630"
    assert board.send("GET soc_max")["soc_max"] == ("100" if len(lost) == 1 else "70")


@pytest.mark.parametrize("name", ["state", "calibration1", "model", "identity"])
def test_a_damaged_file_does_not_stop_the_light(light, name):
    board = light(sun=0)
    board.flash.files["data/" + name] = b"junk"
    board.power_cycle()
    assert reaches(board, "load", 90)
    assert status(board, "warning") == ("none" if name in ("model", "identity") else "bad_file",)


JUNK = [None, -1, 0, 2**40, 1e30, "x", "", True, [], [None], {}, {"ms": "x"}]


def leaves(value):
    """Each container in it, with each of its keys."""
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        yield value, key
        yield from leaves(value[key])


@pytest.mark.parametrize("seed", range(12))
def test_whatever_the_state_file_holds_the_lamp_or_the_charge_comes_back(light, seed):
    board, random = light(sun=0), Random(seed)
    if seed % 3 == 0:
        ok(board, "TEST")
        board.run(3)

    def spoil(state):
        for container, key in random.sample(list(leaves(state["slots"][0])), 8):
            container[key] = random.choice(JUNK)

    rewrite(board, "state", spoil)
    board.power_cycle()
    unattended(board).run(70)
    board.slot.sun = 0.7
    assert reaches(board, "charge", 1500)


@pytest.mark.parametrize("gains", [(9600,) * 4, (10_000, 10_000, 10_060, 9940)])
def test_no_calibration_of_the_taps_lets_a_cell_overcharge(light, gains):
    board = light(mah=1000, soc=0.9, settings=["over_mv 4250", "soc_max 100", "full_mv 4200"])
    board.slot.cells[3].soc, board.slot.charger.float_v = 0.99, 4.4
    for number, gain in enumerate(gains, 1):
        ok(board, f"CAL tap{number}_gain {gain}")
    tally = Tally(board.slot)
    board.run(600)
    assert 4.22 < tally.highest_v < 4.27


def test_no_calibration_of_the_thermometer_lights_the_lamp_under_20_below(light):
    board = light(sun=0)
    ok(board, "CAL temp_offset_dc 40")
    heat(board, -22)
    assert reaches(board, "off", 3)


def test_the_button_switches_the_lamp_by_night_and_by_day(screen, light):
    board = light(sun=0, oled=True)
    assert "Press: lamp off" in screen()
    board.press()
    assert reaches(board, "off", 2) and not reaches(board, "load", 10) and "Press: lamp on" in screen()
    board.press()
    assert reaches(board, "load", 5)
    board = light()
    board.press()
    assert reaches(board, "load", 5)
    board.press()
    assert reaches(board, "charge", 5)


def test_a_lamp_left_on_by_day_does_not_keep_an_empty_pack_from_the_sun(light):
    board = light(mah=1000, soc=0.33)
    ok(board, "DISCHARGE")
    assert reaches(board, "load", 5) and reaches(board, "charge", 600)


def test_the_radio_and_the_clock_outlast_sleep(light):
    board = unattended(light(sun=0, settings=["light_min 0"]))
    ok(board, "TIME 2026-12-23 23:40")
    board.run(1800)
    board.radio.serial.type(b"\n")
    board.run(0.2)
    assert board.radio.send("TIME")["time"].startswith("2026-12-24T00:10")
    assert [day["date"] for day in days(board)] == ["2026-12-23"]


def test_a_simulated_picos_uart_and_calendar_do_not(make_board):
    board = make_board("pico-solar")
    machine = board.processor.machine
    board.ctrl_c()
    machine.pass_time, before = lambda us: setattr(board.clock, "us", us), machine.RTC().datetime()
    machine.lightsleep(5000)
    assert machine.RTC().datetime() == before and 9600 * board.radio.serial.baud_ratio == pytest.approx(
        25_000
    )


def test_the_taps_drain_the_lowest_cell_most(light):
    board = light(sun=0, settings=["light_min 0"])
    board.power_cycle(HOUR)
    drawn_ua = [cell.discharged_mah * 1000 for cell in board.slot.cells]
    assert (drawn_ua[0], drawn_ua[3]) == pytest.approx((200, 53), abs=8)


@pytest.mark.parametrize(("name", "usual_ma", "least_ma"), [("pico-solar", 13, 0.8), (ONE_S, 68, 2.6)])
def test_in_a_frost_the_controller_sheds_its_own_load_until_the_thaw(light, name, usual_ma, least_ma):
    board = unattended(light(name, soc=0.25, sun=0))
    heat(board, -5)
    board.run(300)
    assert -board.slot.amps * 1000 == pytest.approx(usual_ma, rel=0.1)
    for cell in board.slot.cells:
        cell.soc = 0.1
    board.run(3 * HOUR)
    assert -board.slot.amps * 1000 == pytest.approx(least_ma, rel=0.15)
    board.slot.sun = 0.7
    assert not reaches(board, "charge", 900)
    heat(board, 10)
    assert reaches(board, "charge", 120)
    board.run(30)
    assert int(board.send("STATUS")["ma"]) == pytest.approx(board.slot.amps * 1000, rel=0.05)


@pytest.mark.parametrize("has_diode", [True, False])
def test_a_flat_pack_stops_the_controller_and_the_sun_starts_it_through_its_diode(light, has_diode):
    board = unattended(light(sun=0))
    board.slot.cells[:] = [Cell.found_at(2.54, rated_mah=5000) for _ in board.slot.cells]
    board.slot.controller.fed_by_panel = has_diode
    board.run(HOUR)
    assert board.is_dead and board.slot.amps == 0
    board.slot.sun = 0.7
    assert reaches(board, "charge", 700) == has_diode


@pytest.mark.parametrize(
    ("disabled", "broken"),
    [
        (None, []),
        ("lamp", ["the night brought no light"]),
        ("cold", ["charged beyond the limits of temperature"]),
    ],
)
def test_the_judge_of_the_year_notices_a_broken_promise(light, disabled, broken):
    board = unattended(light(sun=0.7, settings=["light_min 0"] * (disabled == "lamp")))
    if disabled == "cold":
        befall(board, "temperature sensor frozen")
    promises = board.slot.watcher = Promises()
    heat(board, 0)
    board.run(30)
    board.slot.sun = 0
    board.run(1200)
    board.slot.sun = 0.7
    board.run(10)
    assert sorted({line.split(": ")[1].split(" (")[0] for line in promises.broken}) == broken


def test_a_pack_that_was_charged_while_the_power_was_off_needs_no_sun(light):
    board = light(soc=0.1, sun=0)
    board.run(30)
    for cell in board.slot.cells:
        cell.soc = 0.6
    board.power_cycle(60)
    assert reaches(board, "load", 10)


@pytest.mark.parametrize(
    ("gain", "fault"), [(0.93, "sensor_voltage"), (1.04, "sensor_voltage"), (0.98, "none")]
)
def test_taps_that_the_inas_own_voltage_contradicts_stop_the_charge(light, gain, fault):
    board = light()
    mend = misread_voltage(board, board.slot, gain)
    assert reaches(board, "off", 3) == (fault != "none") and status(board, "fault", "soc") == (fault, "51")
    mend()
    assert reaches(board, "charge", 90)


def test_a_test_that_crashes_at_every_sample_is_ended(light):
    board = light(sun=0)
    ok(board, "TEST")
    board.processor.importer.modules["firmware.bench.run"].Run.advance = lambda _: 1 / 0
    assert reaches(board, "load", 90) and board.usb.results()[-1]["end"] == "crashed"
    board.usb.announcements.clear()


@pytest.mark.long
@pytest.mark.parametrize(
    "fault", ["lamp lights its panel", "street lamp lights the panel", "floodlight comes and goes"]
)
def test_stray_light_on_the_panel_leaves_one_nights_light_in_one_piece(light, fault):
    board, lit = unattended(light(soc=0.65)), []
    board.run(3.2 * HOUR)
    befall(board, fault)
    board.slot.sun = 0
    for _ in range(11 * 60):
        board.run(60)
        lit.append(board.slot.load.closed)
    assert [len(list(minutes)) for is_on, minutes in groupby(lit) if is_on] == [pytest.approx(120, abs=2)]
    board.slot.sun = 0.7
    assert reaches(board, "charge", 700)


@pytest.mark.parametrize(("how", "warning"), [("unplugged", "sensor_temp"), ("frost", "none")])
def test_an_lm35_that_comes_off_is_told_from_frost(light, how, warning):
    board = light(solar(temperature={"part": "lm35", "pin": 28}), sun=0)
    assert reaches(board, "load", 400)
    if how == "unplugged":
        befall(board, "temperature sensor unplugged")
    for celsius in range(24, -4, -2) if how == "frost" else ():
        heat(board, celsius)
        board.run(5)
    board.run(20)
    assert status(board, "warning") == (warning,) and board.slot.load.closed
