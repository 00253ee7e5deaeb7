"""The BMS of a solar light."""

import csv
import re
from bisect import bisect
from pathlib import Path

import pytest

from cellbench.sim.models.parts import Parts
from support.bench import HOUR, cause, ok, run
from support.solar import ACS712, days, heat, idle_error, solar, switches, winter

DAY = 24 * HOUR
LM35 = {"part": "lm35", "pin": 28}


def soc(board):
    return int(board.send("STATUS")["soc"])


@pytest.mark.long
@pytest.mark.parametrize("name", ["pico-solar", "pico-solar-1s", "esp32-solar"])
def test_the_studys_eleven_steps(light, name):
    board = light(name, soc=0.62, mah=2000, settings=["hot_c 60", "discharge_max_ma 1500"])
    slot = board.slot
    slot.lamp_w = 2.5 * len(slot.cells)

    def overheat_and_cool(then):
        heat(board, 62)
        assert board.run(2, lambda: switches(board) == "off")
        board.run(2)
        assert board.circuit.levels[board.profile["led"]["pin"]]
        heat(board, 25)
        assert board.run(90, lambda: switches(board) == then)
        board.run(5)

    assert switches(board) == "charge" and soc(board) == pytest.approx(65, abs=5)
    overheat_and_cool("charge")
    while switches(board) != "off" or board.send("STATUS")["state"] == "charge":
        board.run(10)
    assert soc(board) == 70
    slot.sun = 0
    assert board.run(400, lambda: switches(board) == "load")
    board.run(10)
    slot.lamp_w *= 3
    assert board.run(2, lambda: switches(board) == "off")
    slot.lamp_w /= 3
    board.run(5)
    board.power_cycle()
    assert (
        not board.run(300, lambda: switches(board) != "off")
        and board.send("STATUS")["fault"] == "over_current"
    )
    board.press()
    assert board.run(15, lambda: switches(board) == "load")
    board.run(5)
    overheat_and_cool("load")
    assert board.run(2 * HOUR, lambda: switches(board) == "off")
    assert soc(board) == 30 and slot.soc == pytest.approx(0.3, abs=0.06)


def logged_discharge(light, settings):
    """Plays the study's log at the sensors. Returns the seconds and the status at each opening."""
    with (Path(__file__).parent / "data" / "pack_discharge.csv").open() as file:
        rows = [[float(value) for value in row] for row in list(csv.reader(file))[1:]]
    board = light(soc=0.95, sun=0, settings=settings)
    slot, times, began_s, openings = board.slot, [row[0] for row in rows], board.clock.seconds - 16, []

    def as_logged(_seconds):
        _, slot.volts, amps, slot.cell.temp_c, *slot.cell_volts, _ = rows[
            bisect(times, slot.now_s - began_s) - 1
        ]
        slot.amps = amps * slot.load.closed

    slot._solve = as_logged
    while (
        len(openings) < 3
        and board.clock.seconds < began_s + times[-1]
        and board.run(began_s + times[-1] - board.clock.seconds, lambda: not slot.load.driven)
    ):
        board.run(0.3)
        openings.append((slot.load.driven_at_s - began_s, board.send("STATUS")))
        board.run(began_s + times[-1] - board.clock.seconds, lambda: slot.load.driven)
    return openings


def test_the_studys_log_trips_on_heat_and_on_overload_with_its_limits(light):
    (hot_s, hot), (over_s, over) = logged_discharge(light, ["hot_c 60", "under_mv 2450", "cutoff_mv 2550"])
    assert (hot["fault"], over["fault"]) == ("hot", "over_current")
    assert 1688 <= hot_s <= 1690 and 2104 <= over_s <= 2106


def test_with_our_defaults_its_low_cell_cuts_the_load(light):
    ((_, status),) = [opening for opening in logged_discharge(light, []) if opening[1]["fault"] != "hot"][:1]
    assert (
        status["limit"] == "empty"
        and min(map(int, status["cells_mv"].split("/"))) <= 3100
        and int(status["soc"]) > 70
    )


def test_the_highest_cell_ends_the_charge_and_the_lowest_the_discharge(light):
    board = light(mah=1000, soc=0.35, settings=["soc_max 100", "soc_min 0"])
    slot = board.slot
    slot.cells[2].soc = 0.93
    assert board.run(HOUR, lambda: switches(board) == "off" or max(slot.cell_volts) > 4.23)
    assert 4.1 < max(slot.cell_volts) <= 4.23
    board.run(HOUR)
    assert board.send("STATUS")["warning"] == "imbalance" and "imbalance" in ok(board, "FAULTS").text
    ok(board, "DISCHARGE")
    board.run(12)
    assert board.run(2 * HOUR, lambda: switches(board) == "off" or min(slot.cell_volts) < 3.05)
    assert min(slot.cell_volts) >= 3.05 and slot.soc < 0.12


def test_resistance_comes_for_each_cell(light):
    board = light(sun=0)
    board.slot.cells[1].new_ohm *= 3
    mohms = [int(value) for value in run(board, "IR")["cells_mohm"].split("/")]
    assert mohms[1] == pytest.approx(3 * mohms[2], rel=0.2) and mohms[2] == pytest.approx(mohms[3], abs=3)
    assert mohms[0] == pytest.approx(mohms[2] + 10, abs=3)  # with the - lead, until that is calibrated
    assert board.send("QUICK").text.startswith("ERR not_a_bench")


def test_the_state_of_charge_survives_reboots_unless_the_voltage_contradicts_it(light):
    board = light(soc=0.6, sun=0)
    board.run(1500)
    before = soc(board)
    for _ in range(2):
        board.power_cycle()
        board.run(3)
        assert soc(board) == pytest.approx(before, abs=2)
    for cell in board.slot.cells:
        cell.soc = 0.97
    board.power_cycle(600)
    board.run(1)
    assert soc(board) > 90


@pytest.mark.long
def test_an_offset_does_not_make_an_idle_pack_creep():
    assert idle_error(2) <= 4  # counting alone would be 16 points off; the benchmark runs 30 days


@pytest.mark.parametrize("sun", [0, 0.9])
def test_a_sensor_wired_backwards_is_found(light, sun):
    board = light(sun=sun, parts=Parts(sensor_gain=-1))
    board.run(15)
    assert board.send("STATUS")["fault"] == "sensor_reversed" and switches(board) == "off"


def test_a_cloud_is_no_full_pack_and_full_is_never_over_100(light):
    board = light(mah=1000, soc=0.8, settings=["soc_max 100"])
    board.slot.sun = 0.04
    board.run(900)
    assert soc(board) < 86 and switches(board) == "charge"
    board.slot.sun, board.slot.charger.float_v = 0.7, 4.19
    assert board.run(2 * HOUR, lambda: switches(board) == "off")
    assert soc(board) == 100 and board.slot.soc > 0.97


def test_a_lamp_that_is_put_out_stays_automatic(light):
    board = light(sun=0, settings=["light_min 1440"])
    assert board.run(HOUR, lambda: switches(board) == "load")
    assert ok(board, "AUTO DARK")["program"] == "dark"
    board.run(5)
    assert not board.run(900, lambda: switches(board) == "load")
    assert ok(board, "STATUS")["mode"] == "auto"
    board.slot.sun = 0.7
    assert board.run(HOUR, lambda: "charge" in switches(board)), board.send("STATUS").text


def test_the_lamp_is_cut_off_once_until_real_charge_returns(light):
    board = light(mah=1000, soc=0.12, sun=0, settings=["soc_min 0", "cutoff_mv 3400", "light_min 1440"])
    assert board.run(HOUR, lambda: switches(board) == "off")
    board.run(10)
    board.power_cycle()
    assert not board.run(HOUR, lambda: switches(board) == "load")
    assert board.send("DISCHARGE").text.startswith("ERR pack_empty")
    board.slot.sun = 0.7
    board.run(1500)
    ok(board, "DISCHARGE")


@pytest.mark.parametrize("profile", ["pico-solar", solar(temperature=LM35)], ids=["ntc", "lm35"])
def test_frost_bars_charging_without_toggling_and_leaves_the_lamp(light, profile):
    board = light(profile)
    heat(board, -8)
    assert board.run(2, lambda: switches(board) == "off")
    for celsius in (4.5, 6, 4.5, 6):
        heat(board, celsius)
        assert not board.run(120, lambda: switches(board) == "charge")
    heat(board, -8)
    board.slot.sun = 0
    assert board.run(400, lambda: switches(board) == "load")


def test_an_open_thermistor_opens_both_switches(light):
    board = light(sun=0)
    cause(board, "temperature sensor shorted")
    assert board.run(2, lambda: switches(board) == "off")


def test_lfp_has_its_own_limits_and_a_tp4056_board_refuses_it(light, board):
    assert "TP4056" in board.send("SET chemistry lfp").text
    pack = light(settings=["full_mv 4100", "chemistry lfp"])
    assert pack.send("GET over_mv")["over_mv"] == "3630" and not pack.send("SET over_mv 4200").ok
    assert (
        switches(pack) == "off" and pack.send("STATUS")["fault"] == "over_voltage"
    )  # these are Li-ion cells


def test_clouds_and_headlights_make_no_day(light):
    board = light(settings=["light_min 60"])
    board.circuit.usb_plugged, board.slot.controller_amps = False, 0.004
    for sun, seconds in [
        (0, 1500),
        (0.5, 1800),
        (0, 2 * HOUR),
        (0.1, 30),
        (0, 2 * HOUR),
        (0.1, 200),
        (0, HOUR),
    ]:
        board.slot.sun = sun
        board.run(seconds)
    assert days(board) == []
    board.slot.sun = 0.3
    board.run(700)
    (day,) = days(board)
    assert int(day["out_mah"]) == pytest.approx(board.slot.discharged_mah, rel=0.03)
    assert int(day["out_mwh"]) == pytest.approx(
        10_000, rel=0.06
    )  # one hour of the lamp, however often dusk came
    assert int(day["soc_min"]) < int(day["soc_max"]) and day["faults"] == "none"
    ok(board, "DAYS CLEAR")
    board.run(10)
    board.power_cycle()
    assert days(board) == []


def test_with_a_clock_the_day_ends_at_midnight_through_a_power_cut(light):
    board = light("pico-solar-1s")
    ok(board, "TIME 2026-12-21 23:50")
    board.run(120)
    heat(board, 55)
    board.run(60)
    heat(board, 25)
    board.run(100)
    board.power_cycle(60)
    board.run(400)
    assert [(day["date"], day["faults"]) for day in days(board)] == [("2026-12-21", "hot")]


def test_the_eight_values_go_to_the_link_and_to_a_listener(light):
    board = light(sun=0)
    ok(board, "STREAM STUDY")
    board.run(20)
    line = r"5\d,-0\.6\d,2\.\d\d,25(,3\.7\d){4}"
    assert re.fullmatch("! " + line, board.usb.announcements[-1])
    assert re.fullmatch(line + "\n", board.circuit.listener.last.decode())


def test_it_sleeps_when_idle_and_wakes_for_a_technician(screen, light):
    board = light(sun=0, settings=["light_min 1"], oled=True)
    board.circuit.usb_plugged, machine = False, board.processor.machine
    board.run(200)
    slept_us = machine.asleep_us
    board.run(800)
    assert (machine.asleep_us - slept_us) / 800e6 > 0.99 and not board.circuit.oled.lit
    board.press()
    board.run(1)
    assert board.circuit.oled.lit and re.search(r"5\d% .* 25\.\d C Light \d h \d\d", screen())
    board.run(200)
    board.radio.serial.type(b"\n")
    board.run(0.2)
    assert board.radio.send("STATUS").ok and board.watchdog_resets == 0


def test_off_holds_until_it_is_switched_on_again(light):
    board = light()
    ok(board, "OFF")
    board.run(10)
    board.power_cycle()
    assert not board.run(60, lambda: switches(board) != "off")
    ok(board, "AUTO")
    assert board.run(10, lambda: switches(board) == "charge")


def test_the_guide_calibrates_a_pack(light):
    board = light(solar(current=ACS712), parts=Parts.from_the_drawer(2), sun=0)
    slot, step, tap = board.slot, ok(board, "CAL GUIDE"), 0
    while step["done"] == "0":
        board.run(60)
        meter = {"volts": slot.tap_volts(tap), "amps": slot.amps, "C": slot.temp_c, "none": None}[step["ask"]]
        step, tap = ok(board, "CAL NEXT" + (f" {meter:.3f}" if meter else "")), tap + 1
    cells_mv = [int(mv) for mv in board.send("STATUS")["cells_mv"].split("/")]
    assert step["calibrated"] == "1" and cells_mv == pytest.approx(
        [v * 1000 for v in slot.cell_volts], abs=40
    )
    assert "failed=0" in board.send("SELFTEST").text


@pytest.mark.long
@pytest.mark.parametrize("hall", [True, False])
def test_winter_days(hall):
    found = winter(2, seed=1, hall=hall)
    assert (
        found["soc_error"] <= 5
        and found["lowest_v"] > 3.05
        and found["highest_v"] < 4.2
        and not found["errors"]
    )
    assert hall or max(map(abs, found["total_errors"])) <= 0.03


@pytest.mark.parametrize("name", ["pico-solar", "pico-solar-1s"])
def test_a_short_beyond_the_sensors_range_latches_too(light, name):
    board = light(name, sun=0)
    board.slot.load_ohm = 0.1
    assert board.run(2, lambda: switches(board) == "off")
    assert (
        not board.run(300, lambda: switches(board) != "off")
        and board.send("STATUS")["fault"] == "over_current"
    )
    assert re.findall(r"fault=(\w+)", ok(board, "FAULTS").text) == ["over_current"]


def test_the_days_can_be_read_with_a_damaged_profile(light):
    board = light()
    ok(board, "TIME 2026-12-21 23:58")
    board.run(300)
    board.flash.files["profile.json"] = b"{"
    board.power_cycle()
    assert "n=1 date=2026-12-21 " in ok(board, "DAYS").text


@pytest.mark.parametrize("name", ["pico-solar", "pico-solar-1s"])
def test_a_stuck_charge_switch_is_found_at_sunrise(light, name):
    board = light(name, sun=0)
    ok(board, "OFF")
    cause(board, "charger stuck on")
    for step in range(30):
        board.slot.sun = step / 100
        board.run(120)
    assert board.send("STATUS")["fault"] == "charger_stuck"


def test_resistance_does_not_depend_on_what_was_flowing(light):
    values = [int(run(light(sun=sun), "IR")["mohm"]) for sun in (0, 0.9)]
    assert values[0] == pytest.approx(values[1], rel=0.05)


def test_an_esp32_sleeps_with_its_radio_off_and_the_button_brings_it_back(light):
    board = light("esp32-solar")
    board.run(200)
    assert not board.processor.bluetooth.on and board.processor.machine.asleep_us
    board.press()
    board.run(3)
    assert board.processor.bluetooth.connect() and board.ble.send("STATUS").ok


def test_a_2s_pack_needs_only_a_shorter_list_of_taps(light):
    voltage = solar()["slots"][0]["voltage"]
    board = light(solar(voltage=voltage | {"taps": voltage["taps"][:2]}))
    assert len(run(board, "IR")["cells_mohm"].split("/")) == 2
    ok(board, "AUTO")
    board.run(10)
    assert switches(board) == "charge"
