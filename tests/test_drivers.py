"""The chip drivers against register-level fakes, and the fakes against their datasheets."""

from random import Random
from types import SimpleNamespace

import pytest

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
    assert rig.driver.bus_mv() == pytest.approx(3700, abs=4)
    assert rig.driver.current_ma() == pytest.approx(amps * 1000, abs=1)


def test_a_brown_out_does_not_make_the_current_zero(rig):
    rig.source.amps = 1.0
    rig.driver.current_ma()
    rig.chip.brown_out()
    assert rig.driver.current_ma() == pytest.approx(1000, abs=2)
    assert rig.chip.registers[0] == rig.driver.CONFIG


@pytest.mark.parametrize("amps", [7, -7])
def test_a_clipped_reading_is_an_error_not_a_number(rig, amps):
    rig.source.amps = amps
    with pytest.raises(OSError):
        rig.driver.current_ma()


def test_something_else_at_the_address_is_an_error(rig):
    rig.wires.i2c[0x41] = SimpleNamespace(write=lambda _: None, read=lambda count: b"\0" * count)
    with pytest.raises(OSError):
        rig.driver.bus_mv()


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
