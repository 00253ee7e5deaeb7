"""The simulator's parts against their datasheets."""

import statistics
from random import Random

import pytest

from cellbench.device import profiles
from cellbench.sim.models.analog import Adc
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.circuit import Circuit
from cellbench.sim.models.parts import Parts


@pytest.fixture
def circuit():
    return Circuit(profiles.load("pico-bench"), Parts())


def test_the_charger_trickles_then_holds_current_then_voltage_then_stops(circuit):
    slot = circuit.slots[0]
    slot.insert(Cell.found_at(2.0, rated_mah=500))
    circuit.drive(14, True)
    seen = []
    while not slot.charger.stdby_low:
        seen.append((slot.volts, slot.amps))
        circuit.advance(slot.now_s + 1)
    assert {round(amps, 3) for volts, amps in seen if volts < 2.88} == {0.13}
    assert max(amps for _, amps in seen) == pytest.approx(1.0)
    assert max(volts for volts, _ in seen) == pytest.approx(4.2)
    assert seen[-1][1] == pytest.approx(0.13, abs=0.005)
    slot.cell.soc = 0.7
    circuit.advance(slot.now_s + 1)
    assert slot.charger.chrg_low  # it restarts by itself


def test_an_empty_holder_looks_like_a_full_cell(circuit):
    circuit.drive(14, True)
    circuit.advance(1)
    assert circuit.slots[0].volts > 4.05
    assert circuit.grounded[13]()


def test_the_relay_takes_time_and_its_coil_shifts_the_hall_sensor(circuit):
    slot = circuit.slots[0]

    def hall_v():
        return statistics.mean(circuit.analog[27]() for _ in range(200)) * 1.5

    assert hall_v() == pytest.approx(2.5, abs=0.001)
    circuit.drive(15, True)
    circuit.advance(0.009)
    assert not slot.load.closed
    circuit.advance(0.011)
    assert slot.load.closed
    assert hall_v() == pytest.approx(2.588, abs=0.001)


def test_the_adc_has_its_noise_and_its_wide_codes():
    adc = Adc(3.3, Random(0))

    def codes(volts):
        return [adc.words[int(adc.level(volts) + adc.noise())] >> 4 for _ in range(2000)]

    assert statistics.stdev(codes(1.0)) == pytest.approx(2.85, abs=0.2)
    assert codes(2580.5 / 4128 * 3.3).count(2560) > 1600
    assert (min(codes(-1)), max(codes(5))) == (0, 4095)


def test_a_cell_sags_relaxes_warms_wears_and_leaks():
    cell = Cell()
    rest_v = cell.source_v
    for _ in range(120):
        cell.step(-2, 0.5, 25)
    loaded_v = cell.source_v
    assert cell.discharged_mah == pytest.approx(2000 / 60)
    assert cell.temp_c > 25.2
    assert cell.health < 1
    for _ in range(1200):
        cell.step(0, 1, 25)
    assert loaded_v + 0.03 < cell.source_v < rest_v
    soc = cell.soc
    for _ in range(30 * 24 * 6):
        cell.step(0, 600, 25)
    assert soc - cell.soc == pytest.approx(0.02, abs=0.002)
