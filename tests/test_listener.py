"""A second controller on the solar circuit board's I2C bus, fitted as the manual says."""

import json
import re
from pathlib import Path

import pytest

from cellbench.device import profiles
from cellbench.errors import Refusal
from hardware.circuits import solar_pcb
from support.solar import reaches, switches

MANUAL = Path(__file__).parents[1] / "docs" / "solar.md"
LINE = r"\d+,-?\d\.\d\d,\d\.\d\d,25(,3\.\d\d){4}\n"


@pytest.fixture
def recipe(tmp_path):
    """A copy of the profile, with the manual's own line in it."""
    (line,) = re.findall(r'^ *"listener": .*$', MANUAL.read_text(encoding="utf-8"), re.MULTILINE)
    (tmp_path / "my-light.json").write_text("{" + line + json.dumps(profiles.load("pico-solar-pcb"))[1:])
    return tmp_path / "my-light.json"


def heard(board, seconds):
    lines = []
    board.circuit.listener.write = lambda data: lines.append(data.decode())
    board.run(seconds)
    return lines


def test_the_displays_socket_has_the_bus_with_its_pull_ups_and_an_unswitched_supply():
    circuit = solar_pcb.circuit()
    socket = circuit.part("display's socket").nets_by_pad()
    assert [socket[pad] for pad in "1234"] == ["GND", "3V3", "SCL", "SDA"]
    for line in ("SDA", "SCL"):
        pull_up = circuit.part(f"{line} pull-up")
        assert set(pull_up.nets.values()) == {"3V3", line} and "4.7" in pull_up.kind.value
    assert "aux_power" not in profiles.load("pico-solar-pcb")


@pytest.mark.parametrize(
    ("sun", "settings", "switch"), [(0.7, (), "charge"), (0, (), "load"), (0, ("light_min 1",), "off")]
)
def test_it_hears_a_line_every_eight_or_nine_seconds_and_the_light_still_sleeps(
    light, recipe, sun, settings, switch
):
    board = light(profiles.load(str(recipe)), sun=sun, settings=settings, oled=True)
    board.circuit.usb_plugged, machine = False, board.processor.machine
    board.run(200)
    slept_us = machine.asleep_us
    lines = heard(board, 360)
    assert 39 <= len(lines) <= 46 and all(re.fullmatch(LINE, line) for line in lines)
    assert switches(board) == switch and (machine.asleep_us - slept_us) / 360e6 > 0.98


def test_the_stock_profile_sends_nothing(light):
    assert heard(light("pico-solar-pcb"), 30) == []


def test_one_that_is_away_costs_nothing_and_one_that_holds_the_bus_stops_the_lamp_until_it_lets_go(
    light, recipe
):
    board = light(profiles.load(str(recipe)), sun=0)
    chips = board.circuit.i2c
    listener = chips.pop(board.profile["listener"]["address"])
    assert not board.run(100, lambda: switches(board) != "load")
    chips[board.profile["listener"]["address"]] = listener
    assert heard(board, 70)
    board.circuit.i2c_stuck = True
    assert reaches(board, "off", 5)
    board.circuit.i2c_stuck = False
    assert reaches(board, "load", 120)


@pytest.mark.parametrize("address", [60, 64, 72])
def test_the_address_of_one_of_the_boards_own_chips_is_refused(recipe, address):
    recipe.write_text(json.dumps(json.loads(recipe.read_text()) | {"listener": {"address": address}}))
    with pytest.raises(Refusal, match="address"):
        profiles.load(str(recipe))
