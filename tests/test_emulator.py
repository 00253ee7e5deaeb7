"""The built firmware on an emulated Pico. Times here are emulated ones, and do not depend on the PC."""

import os
import shutil
from pathlib import Path

import pytest

from cellbench.building import uf2 as uf2_files
from cellbench.building.filesystem import START_UP
from cellbench.device import profiles
from cellbench.sim.models.cell import Cell
from cellbench.sources import ROOT

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("emulator")]
emulated = pytest.importorskip("support.emulated", reason="the emulator extra is not installed")


@pytest.fixture(scope="module")
def bench(uf2, built):
    return emulated.EmulatedBench(uf2, built)


@pytest.fixture(scope="module")
def frozen_uf2():
    if not os.environ.get("PICO_FROZEN_UF2"):
        pytest.skip("PICO_FROZEN_UF2 does not name a Pico's MicroPython with the firmware frozen in")
    if why_not := emulated.why_not_frozen(os.environ["PICO_FROZEN_UF2"]):
        pytest.skip(why_not)
    return os.environ["PICO_FROZEN_UF2"]


def test_it_boots_draws_and_answers_on_both_links(bench):
    assert bench.circuit.oled.lit and any(bench.circuit.oled.memory)
    for usb in (False, True):
        assert int(bench.send("STATUS", usb)["mv"]) == pytest.approx(bench.slot.volts * 1000, abs=8)


def test_off_with_no_line_end_opens_the_switch(bench):
    switch = bench.start("DISCHARGE")
    assert bench.send("OFF", end="").ok
    assert not bench.pico.is_high(switch)


@pytest.mark.parametrize("step", emulated.STEPS)
def test_a_step_opens_the_switch_within_100_ms(bench, step):
    command, pin, volts, expected = emulated.STEPS[step]
    seconds, fault = bench.reaction_s(command, pin, volts)
    assert fault == expected
    assert seconds <= 0.1


def test_a_pc_that_sleeps_with_the_port_open_hangs_nothing_and_loses_nothing(bench):
    pico, switch = bench.pico, bench.start("DISCHARGE")
    resets = pico.resets
    pico.usb_text = ""
    pico.send_usb("HELP\n")
    assert pico.run(3, lambda: pico.usb_text)
    pico.put_the_pc_to_sleep(True)
    pico.run(1)
    count = len(bench.readings)
    pico.run(0.5)
    assert len(bench.readings) > count + 5 and pico.is_high(switch) and "OK" not in pico.usb_text
    pico.put_the_pc_to_sleep(False)
    assert pico.run(5, lambda: "OK HELP" in pico.usb_text) and "\nSELFTEST [slot]\r" in pico.usb_text
    assert bench.send("OFF").ok and pico.resets == resets


@pytest.mark.parametrize("image", ["uf2", "pico_w_uf2"])
def test_the_file_that_is_dragged_onto_a_pico_boots(image, request, tmp_path):
    stock = uf2_files.read_stock(Path(request.getfixturevalue(image)))
    (tmp_path / "bench.uf2").write_bytes(uf2_files.joined(profiles.load("pico-bench"), stock))
    bench = emulated.EmulatedBench(tmp_path / "bench.uf2")
    assert bench.send("INFO", usb=True)["board"] == "pico-bench" and bench.circuit.oled.lit
    assert bench.send("SET rest_min 7").ok and "data/settings" in bench.pico.files()
    assert ("ble" in bench.profile) == (image == "pico_w_uf2")


def test_it_resumes_after_a_power_cycle_and_after_a_hang_and_obeys_ctrl_c(bench):
    pico = bench.pico
    switch = bench.start("DISCHARGE")
    pico.run(1.5)
    pico.power_cycle()
    assert not pico.is_high(switch)
    assert pico.run(20, lambda: pico.is_high(switch))

    resets, convert = pico.resets, pico.mcu.adc.on_adc_read
    pico.mcu.adc.on_adc_read = lambda _: None  # the firmware waits for ever for this conversion
    pico.skip_busy_waiting(5, lambda: pico.resets > resets)
    assert pico.resets == resets + 1 and not pico.is_high(switch)
    pico.mcu.adc.on_adc_read = convert
    assert pico.run(20, lambda: pico.is_high(switch))

    pico.send_usb("\x03")
    assert pico.run(0.3, lambda: not pico.is_high(switch))
    pico.run(5)
    assert pico.resets == resets + 1


SLEEPER = """
import machine, time
from firmware.hal.hc05 import Hc05
from firmware.hal.sleep import Sleep

wiring = {"uart": 0, "tx_pin": 0, "rx_pin": 1, "baud": 9600}
radio = Hc05(wiring)
for sleep in (time.sleep_ms, machine.lightsleep, lambda ms: Sleep({"hc05": wiring}, radio).sleep(ms, True)):
    sleep(50)
    radio.write(b"x")
"""


def test_light_sleep_moves_the_hc05s_baud_and_the_firmwares_sleep_puts_it_back(uf2, tmp_path):
    for name in (
        "__init__.py",
        *(f"hal/{each}.py" for each in "__init__ chip hc05 sleep usb watchdog".split()),
    ):
        (tmp_path / "firmware" / "hal").mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / "firmware" / name, tmp_path / "firmware" / name)
    (tmp_path / "main.py").write_text(SLEEPER)
    pico, bauds = emulated.Pico(uf2, tmp_path), []
    pico.on_uart_byte = lambda _: bauds.append(pico.baud)
    pico.run(5, lambda: len(bauds) == 3)
    assert bauds == pytest.approx([9600, 25_000, 9600], rel=0.01), pico.usb_text


def test_the_quad_names_a_reversed_cell_and_stops_a_hot_one(uf2):
    quad = emulated.booted(uf2, profiles.load("pico-quad"))
    quad.circuit.slots[3].insert(Cell(), reversed=True)
    switch = quad.discharge((1, 2, 3))
    quad.slot.backstop = None  # so that it is the firmware that stops it
    quad.next_reading()
    took = quad.seconds_to_open(switch, lambda: setattr(quad.slot.cell, "temp_c", 56))
    faults = [quad.send(f"STATUS {slot}")["fault"] for slot in range(1, 5)]
    assert took < 0.15 and faults == ["hot", "none", "none", "reversed"]


def test_the_solar_circuit_board_charges_by_day(uf2):
    light = emulated.booted(uf2, profiles.load("pico-solar-pcb"))
    assert light.pico.run(10, lambda: light.pico.is_high(14))
    assert light.send("STATUS", usb=True)["bleeding"] == "none"


def test_frozen_in_a_test_runs_to_its_result_and_a_limit_trips(frozen_uf2):
    bench = emulated.booted(frozen_uf2, profiles.load("pico-bench"), is_frozen=True)
    assert not [name for name in bench.pico.files() if name.endswith(".mpy")]
    bench.slot.insert(Cell(soc=0.6))
    assert bench.send("IR").ok
    assert bench.pico.run(90, lambda: "! result" in bench.pico.usb_text)
    assert {"program=ir", "end=done", "outcome=measured"} <= set(bench.send("RESULTS").text.split())
    command, pin, volts, expected = emulated.STEPS["55 C on the load"]
    seconds, fault = bench.reaction_s(command, pin, volts)
    assert fault == expected and seconds <= 0.1


def test_flash_takes_the_files_off_a_pico_that_has_been_given_a_frozen_image(frozen_uf2, built):
    bench = emulated.EmulatedBench(frozen_uf2, built)
    assert bench.send("SET rest_min 7").ok
    said = bench.cellbench("flash", "--board", "pico-bench")
    assert "frozen in" in said and "NOT updated" not in said, said
    assert {name for name in bench.pico.files() if not name.startswith("data/")} == set(START_UP)
    bench.pico.run(4)
    assert bench.send("GET rest_min")["rest_min"] == "7"
