"""The built firmware on an emulated Pico. Times here are emulated ones, and do not depend on the PC."""

import pytest

pytestmark = pytest.mark.xdist_group("emulator")
emulated = pytest.importorskip("support.emulated", reason="the emulator extra is not installed")


@pytest.fixture(scope="module")
def bench(uf2, built):
    return emulated.EmulatedBench(uf2, built)


def test_it_boots_draws_and_answers_on_both_links(bench):
    assert bench.circuit.oled.lit and any(bench.circuit.oled.memory)
    for usb in (False, True):
        assert int(bench.send("STATUS", usb)["mv"]) == pytest.approx(bench.slot.volts * 1000, abs=8)


def test_a_discharge_leaves_heap_and_cpu_to_spare(bench):
    switch = bench.start("DISCHARGE")
    assert bench.busy_share(4) <= 0.1
    assert int(bench.send("INFO")["free_bytes"]) >= 100 * 1024
    assert bench.send("OFF", end="").ok
    assert not bench.pico.is_high(switch)


@pytest.mark.parametrize("step", emulated.STEPS)
def test_a_step_opens_the_switch_within_100_ms(bench, step):
    command, pin, volts, expected = emulated.STEPS[step]
    seconds, fault = bench.reaction_s(command, pin, volts)
    assert fault == expected
    assert seconds <= 0.1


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
