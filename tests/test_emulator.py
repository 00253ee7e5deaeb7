"""The built firmware on an emulated Pico. Times here are emulated ones, and do not depend on the PC."""

import pytest

pytestmark = pytest.mark.xdist_group("emulator")
emulated = pytest.importorskip("support.emulated", reason="the emulator extra is not installed")


@pytest.fixture(scope="module")
def bench(uf2, built):
    return emulated.EmulatedBench(uf2, built)


def test_it_boots_draws_and_answers_on_both_links(bench):
    assert bench.pico.oled_bytes > 1024
    for usb in (False, True):
        assert int(bench.send("STATUS", usb)["mv"]) == pytest.approx(bench.slot.volts * 1000, abs=5)


def test_a_discharge_leaves_heap_and_cpu_to_spare(bench):
    switch = bench.start("DISCHARGE")
    assert bench.busy_share(4) <= 0.15
    assert int(bench.send("INFO")["free_bytes"]) >= 100 * 1024
    assert bench.send("OFF", end="").ok
    assert not bench.pico.is_high(switch)


@pytest.mark.parametrize("step", emulated.STEPS)
def test_a_step_opens_the_switch_within_300_ms(bench, step):
    command, pin, volts, expected = emulated.STEPS[step]
    seconds, fault = bench.reaction_s(command, pin, volts)
    assert fault == expected
    assert seconds <= 0.3
