"""The test of a solar light's whole pack, and the size that a pack needs."""

import json

import pytest

from cellbench.catalogue import store
from cellbench.catalogue.sync import sync
from cellbench.device.protocol import values
from cellbench.sim.faults import misread_voltage
from cellbench.sim.models.parts import Parts
from support.bench import HOUR, finish, ok, reach, run
from support.cli import cellbench
from support.solar import Tally, befall, heat, reaches

SMALL = {"mah": 500, "soc": 0.8, "cells": {"new_ohm": 0.02}}


def asleep(board):
    board.circuit.usb_plugged = False
    return board


def test_it_gives_the_capacity_the_energy_and_the_weakest_group(screen, light):
    board = asleep(light(oled=True, settings=["rated_mah 2000"], **SMALL | {"mah": None}))
    slot = board.slot
    for cell in slot.cells:
        cell.rated_mah = 500
    slot.cells[2].health, slot.cells[2].soc = 0.8, 0.85
    slot.cells[0].soc = 0.58  # it is behind, and will be empty first
    ok(board, "OFF")
    result = run(board, "TEST")
    assert (result["end"], result["outcome"], result["weakest"]) == ("done", "measured", "3")
    assert result["ended_by"] == "1"
    assert int(result["mah"]) == pytest.approx(slot.discharged_mah, rel=0.02)
    assert int(result["mwh"]) == pytest.approx(sum(cell.discharged_mwh for cell in slot.cells), rel=0.02)
    assert [int(mah) for mah in result["cells_mah"].split("/")] == pytest.approx(
        [500, 500, 400, 500], rel=0.1
    )
    status = board.send("STATUS")
    assert (status["capacity_mah"], status["soc"]) == (result["mah"], "0")
    board.run(2)
    assert "Weakest: group 3" in screen()
    board.power_cycle()
    assert reaches(board, "charge", 10) and board.send("STATUS")["capacity_mah"] == result["mah"]
    with store.opened() as catalogue:
        sync(catalogue, board.send)
        assert catalogue.cell("pack").unfit() and next(catalogue.tests("pack")).result["mah"] == result["mah"]


@pytest.mark.long
@pytest.mark.parametrize("name", ["pico-solar", "pico-solar-1s"])
def test_it_outlasts_a_cloud_a_frost_a_reset_and_a_dip(light, name):
    board = asleep(light(name, sun=0.3, **SMALL | {"mah": 500 if name == "pico-solar" else 2000}))
    slot = board.slot
    ok(board, "TEST")
    for slot.sun, celsius in ((0, 25), (0.3, 0), (0.3, 25)):
        heat(board, celsius)
        board.run(600)
    assert reaches(board, "load", 2 * HOUR)
    idle_mah = slot.discharged_mah
    board.run(600)
    board.power_cycle()
    board.run(60)
    slot.cell.new_ohm *= 40 if name == "pico-solar" else 14
    assert reaches(board, "off", 3)
    slot.cell.new_ohm = 0.02
    result = finish(board)
    assert (result["end"], result["resumed"]) == ("done", "1")
    assert slot.soc < 0.09  # at 1.5C, some 7 % is still deep in the electrodes at the cut-off
    assert int(result["mah"]) == pytest.approx(slot.discharged_mah - idle_mah, rel=0.04)


@pytest.mark.parametrize(("moved_soc", "program"), [(0, "test"), (-0.75, None)])
def test_after_a_reset_it_knows_its_pack_through_the_protection_board(light, moved_soc, program):
    parts = Parts(protection_lead="-", protection_ohm=0.1)
    board = light(mah=2000, soc=0.99, parts=parts, settings=["discharge_max_ma 3000"])
    board.slot.lamp_w = 32
    ok(board, "TEST")
    assert reaches(board, "load", 2 * HOUR)
    board.run(120)
    for cell in board.slot.cells:
        cell.soc += moved_soc
    board.power_cycle()
    board.run(20)
    assert values(board.send("STATUS").text).get("program") == program


@pytest.mark.parametrize(
    ("fault", "end"), [("load never closes", "no_lamp"), ("tap wire is off", "sensor_voltage")]
)
def test_a_fault_leaves_it_not_measured_and_the_light_goes_on(light, fault, end):
    board = asleep(light(**SMALL | {"soc": 0.97}))
    ok(board, "TEST")
    reach(board, "discharge")
    mend = befall(board, fault)
    result = finish(board, hours=1)
    assert (result["end"], result["outcome"], result["grade"]) == (end, "not_measured", "none")
    mend()
    board.slot.sun = 0
    assert reaches(board, "load", 600)
    assert int(board.send("STATUS")["capacity_mah"]) == pytest.approx(500, rel=0.05)


def sized(*options):
    study = "--load-w 10 --hours 2 --sun-hours 2.73 --series 4 --days 2"
    return json.loads(cellbench("size", *study.split(), *options, "--json").stdout)


@pytest.mark.long
def test_a_board_with_the_settings_that_size_gives_delivers_its_two_days(light, tmp_path):
    found = sized("--settings", tmp_path / "light.txt")
    assert (found["panel_w"], found["battery_ah"], found["warnings"]) == (8.74, 5.12, [])
    assert found["settings"].items() >= {"soc_min": 20, "soc_max": 90, "light_min": 120}.items()
    lines = (tmp_path / "light.txt").read_text().splitlines()[1:]
    # Both nights' light at once, after the controller has had its two days. The benchmark waits them out.
    board = asleep(light(soc=0.85, mah=found["settings"]["rated_mah"], settings=[line[4:] for line in lines]))
    assert reaches(board, "off", HOUR) and board.slot.soc == pytest.approx(0.9, abs=0.02)
    ok(board, "SET light_min 1440")
    board.slot.sun, board.slot.controller_amps, tally = 0, 0.013 * 48 / 4, Tally(board.slot)
    board.run(4.2 * HOUR)
    assert tally.lit_s >= 4 * HOUR


@pytest.mark.parametrize(
    ("options", "window", "warning"),
    [
        ("--depth 0.3", (30, 70), ""),
        ("--depth 1", (0, 100), ""),
        ("--series 6", (20, 90), "at most 4 groups"),
        ("--load-w 1", (20, 90), "--controller-ma 14"),
        ("--load-w 200", (20, 90), "discharge_max_ma"),
    ],
)
def test_size_says_when_no_board_would_deliver(options, window, warning):
    found = sized(*options.split())
    assert (found["settings"]["soc_min"], found["settings"]["soc_max"]) == window
    assert warning in " ".join(found["warnings"]) and bool(warning) == bool(found["warnings"])


@pytest.mark.long
def test_a_charger_that_never_fills_the_pack_ends_the_test_after_a_day_despite_the_sensors_offset(light):
    board = asleep(light(mah=1000, soc=0.85, parts=Parts(shunt_offset_v=0.0012 * 0.02)))
    board.slot.charger.float_v = 4.05
    assert run(board, "TEST", hours=25)["end"] == "no_charge"


@pytest.mark.parametrize("gain", [1.06, 1.3])
def test_one_wild_voltage_does_not_end_its_charge(light, gain):
    board = light(**SMALL | {"mah": 2000})
    ok(board, "TEST")
    board.run(30)
    mend = misread_voltage(board, board.slot, gain)
    board.run(3, lambda: not board.slot.supply.driven)
    mend()
    assert not board.slot.supply.driven and reaches(board, "charge", 300)
    assert board.send("STATUS")["step"] == "1"


def test_it_gives_each_groups_resistance_as_ir_does(light):
    board = asleep(light(**SMALL | {"soc": 0.97}))
    board.slot.cells[1].new_ohm *= 3
    ok(board, "TEST")
    reach(board, "discharge")
    board.run(30)
    ok(board, "OFF")
    board.run(1200)
    on_the_way = [int(mohm) for mohm in board.usb.results()[-1]["cells_mohm"].split("/")]
    alone = [int(mohm) for mohm in run(board, "IR")["cells_mohm"].split("/")]
    assert on_the_way == pytest.approx(alone, rel=0.12) and on_the_way[1] > 1.8 * on_the_way[0]
