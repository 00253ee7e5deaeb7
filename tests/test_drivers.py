"""The chip drivers against register-level fakes, and the fakes against their datasheets."""

from random import Random
from types import SimpleNamespace

import pytest

from cellbench.sim.models.chips import Ads1115, Ds3231
from cellbench.sim.models.circuit import Wires
from cellbench.sim.models.ina import CHIPS
from cellbench.sim.models.parts import Parts
from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.machine import Machine
from cellbench.sources import Importer


@pytest.fixture(params=["ina219", "ina226"])
def rig(request):
    source = SimpleNamespace(volts=3.7, amps=0.0)
    wires = Wires(Parts(), seed=0)
    chip = wires.i2c[0x41] = CHIPS[request.param](source, 0.05, wires.parts, wires.random)
    bus = Machine(wires, Clock(), None).I2C(0, sda=None, scl=None, freq=400_000, timeout=50_000)
    driver = getattr(Importer().module(request.param), request.param.upper())(bus, 0x41, 50_000)
    return SimpleNamespace(source=source, chip=chip, driver=driver, wires=wires)


@pytest.mark.parametrize("amps", [0, 0.002, 1.234, -1.5])
def test_it_reads_volts_and_signed_amps(rig, amps):
    rig.source.amps = amps
    assert rig.driver.read_uv() == pytest.approx(3_700_000, abs=4000)
    assert rig.driver.read_ma() == pytest.approx(amps * 1000, abs=1)


def test_a_brown_out_does_not_make_the_current_zero(rig):
    rig.source.amps = 1.0
    rig.driver.read_ma()
    rig.chip.brown_out()
    assert rig.driver.read_ma() == pytest.approx(1000, abs=2)
    assert rig.chip.registers[0] == rig.driver.CONFIG


@pytest.mark.parametrize("amps", [7, -7])
def test_a_clipped_reading_is_an_error_not_a_number(rig, amps):
    rig.source.amps = amps
    with pytest.raises(OSError):
        rig.driver.read_ma()


def test_something_else_at_the_address_is_an_error(rig):
    rig.wires.i2c[0x41] = SimpleNamespace(write=lambda _: None, read=lambda count: b"\0" * count)
    with pytest.raises(OSError):
        rig.driver.read_uv()


@pytest.mark.parametrize(
    ("name", "calibration", "registers"),
    [("ina219", 0x5000, (2000, 2995 << 3 | 2, 5990, 10_000)), ("ina226", 0x0A00, (8000, 9584, 4792, 10_000))],
)
def test_the_fakes_scale_their_registers_as_the_datasheets_say(name, calibration, registers):
    """10 A at 11.98 V through 2 mOhm, with 1 mA per count."""
    silent = Random()
    silent.gauss = lambda *_: 0
    chip = CHIPS[name](SimpleNamespace(volts=11.98, amps=10), 0.002, Parts(), silent)
    chip.write(b"\x05" + calibration.to_bytes(2, "big"))
    for register, expected in enumerate(registers, 1):
        chip.write(bytes([register]))
        assert int.from_bytes(chip.read(2), "big") == expected


def on_a_bus(name, make_chip, clock):
    wires = Wires(Parts(), seed=0)
    wires.i2c[0x48] = make_chip(lambda: clock.seconds)
    bus = Machine(wires, clock, None).I2C(0, sda=None, scl=None, freq=400_000, timeout=50_000)
    return getattr(Importer({"time": clock}).module(name), name.upper())(bus, 0x48), wires.i2c[0x48]


def test_the_ads1115_never_gives_the_input_before():
    clock = Clock()
    driver, _ = on_a_bus("ads1115", lambda now: Ads1115([lambda: 1.0, lambda: 2.5], now, Random(0)), clock)
    assert [driver.read_uv(channel) for channel in (1, 0)] == pytest.approx([2_500_000, 1_000_000], abs=500)
    clock.sleep_us = lambda _: None
    with pytest.raises(OSError):
        driver.read_uv(1)


def test_the_ds3231_has_no_time_until_it_is_set():
    clock = Clock()
    driver, chip = on_a_bus("ds3231", Ds3231, clock)
    assert driver.read() is None
    driver.write(2026, 12, 31, 23, 59, 58)
    clock.sleep_ms(3000)
    assert driver.read() == (2027, 1, 1, 0, 0, 1)
    chip.read = lambda count: bytes.fromhex("0030720121122600") + bytes(8)  # set by others: 12:30 PM
    assert driver.read() == (2026, 12, 21, 12, 30, 0)
