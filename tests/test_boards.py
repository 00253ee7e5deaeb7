"""The rack, the ESP32, and a user's own profile."""

import json
import subprocess

import pytest

from cellbench.building.filesystem import build
from cellbench.device import profiles
from cellbench.errors import Refusal
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from support.bench import HOUR, cause, insert, ok, quick_settings, run, small, stored, tiny
from support.installed import micropython
from support.real import RealBoard


@pytest.fixture
def rack(screen, make_board):
    return make_board("pico-rack", Parts.from_the_drawer(4), oled=True)


def fill(rack, command, make=Cell):
    for slot in rack.circuit.slots:
        slot.insert(make())
    rack.run(3)
    for number in range(1, 9):
        ok(rack, f"{command} {number}")
    rack.run(6)


def on(rack):
    return [slot.switched_on for slot in rack.circuit.slots]


@pytest.mark.long
def test_dropping_cells_in_is_all_that_it_takes_and_the_supply_is_spared(rack, screen):
    quick_settings(rack)
    ok(rack, "SET autostart 1")
    slots, cells = rack.circuit.slots, [tiny(health=0.6 + number / 20) for number in range(8)]
    for slot, cell in zip(slots, cells, strict=True):
        slot.insert(cell)
        rack.run(3)
    assert "#8" in screen()
    rack.run(20)
    assert "1 Charge" in screen() and "8 Waiting" in screen()
    rack.power_cycle()
    assert rack.run(HOUR, lambda: sum(s.supply.driven for s in slots) > 4 or len(rack.usb.announcements) == 8)
    results = sorted(stored(rack), key=lambda result: result["slot"])
    assert [(r["id"], r["end"]) for r in results] == [(str(number), "done") for number in range(1, 9)]
    assert [int(r["mah"]) for r in results] == pytest.approx([c.discharged_mah for c in cells], rel=0.02)
    rack.run(2)
    assert "8 Excellent" in screen()
    rack.power_cycle()
    assert not rack.run(30, lambda: any(on(rack)))  # cells that were there already start nothing


@pytest.mark.parametrize(
    "fault", ["current sensor unplugged", "temperature sensor unplugged", "load never closes"]
)
def test_a_fault_in_one_slot_leaves_the_others_running(rack, fault):
    fill(rack, "DISCHARGE")
    cause(rack, fault, slot=3)
    assert rack.run(2, lambda: not on(rack)[2])
    rack.run(6)  # a load gets a second try
    assert on(rack) == [number != 3 for number in range(1, 9)] and rack.send("STATUS 3")["state"] == "fault"


def test_a_stuck_bus_opens_them_all_in_time(rack):
    fill(rack, "DISCHARGE")
    began_s = rack.clock.seconds
    cause(rack, "I2C bus stuck")
    rack.run(2)
    assert not any(on(rack)) and max(slot.load.driven_at_s for slot in rack.circuit.slots) - began_s <= 0.15


def test_the_button_reaches_each_slot(rack, screen):
    fill(rack, "DISCHARGE")
    rack.run(70)
    for _ in range(8):
        if screen.inverted[0] != "6 Drain":
            rack.press()
    rack.hold()
    rack.hold()
    assert on(rack) == [number != 6 for number in range(1, 9)]
    rack.double_press()
    assert "6 Stopped" in screen()


def test_each_slot_has_its_own_calibration(rack):
    calibrate(rack, 5)
    assert [rack.send(f"STATUS {number}")["calibrated"] for number in (4, 5)] == ["0", "1"]
    assert "name a slot" in rack.send("TEST").text


@pytest.mark.long
def test_an_esp32_bench_is_right_once_calibrated_and_speaks_ble(make_board):
    board = make_board("esp32-bench", Parts.from_the_drawer(5))
    calibrate(board)
    ok(board, "SET pin 1234")
    cell = insert(board, small(soc=0.9))
    radio = board.processor.bluetooth
    assert radio.connect() and board.ble.send("TIME")["time"] == "unknown"
    assert board.ble.send("UNLOCK 1234").ok and board.ble.send("SET rest_min 1").ok
    radio.disconnect()
    board.run(1)
    assert radio.connect() and not board.ble.send("TEST").ok  # the next phone starts locked
    result = run(board, "TEST")
    board.run(1)
    assert board.ble.results() == [result] and int(result["mah"]) == pytest.approx(
        cell.discharged_mah, rel=0.01
    )
    board.ctrl_c()
    board.run(60)
    assert board.watchdog_resets == 0


@pytest.mark.long
@pytest.mark.parametrize("name", profiles.names())
def test_every_build_runs_under_real_micropython(name, tmp_path):
    build(profiles.load(name), tmp_path)
    with RealBoard(tmp_path) as board:
        insert(board, Cell())
        ok(board, "DISCHARGE 1")
        board.run(30 if name in ("pico-rack", "pico-quad") else 70)
        assert int(board.send("STATUS 1")["ma"]) < -400
        ok(board, "OFF")
        ok(board, "SELFTEST 1")
        assert not [line for line in board.usb.announcements if line.startswith("! error")]


@pytest.mark.parametrize(
    ("name", "role", "change", "mistake"),
    [
        ("pico-bench", "voltage", {"top_ohm": 10_000}, "over the input's 3.25 V"),
        ("pico-bench", "load", {"pin": 23}, "pin 23 is not free"),
        ("pico-bench", "i2c", {"sda_pin": 6}, "cannot be SDA of I2C0"),
        ("pico-bench", "hc05", {"tx_pin": 8}, "cannot be TX of UART0"),
        ("pico-bench", "settings", {"over_mv": 4400}, "over_mv must be 4200 to 4250"),
        ("pico-bench", "settings", {"chemistry": 1}, "TP4056"),
        ("pico-lab", "oled", {"address": 64}, "address 64 is used by both"),
        ("pico-solar", "current", {"shunt_uohm": 100_000}, "reads only 0.82 A"),
        ("esp32-bench", "load", {"pin": 14}, "goes high at boot"),
        ("esp32-bench", "charger", {"pin": 36}, "is an input"),
        ("esp32-bench", "voltage", {"pin": 13}, "no usable ADC"),
        ("esp32-bench", "current", {"bottom_ohm": 100_000}, "over the input's 2.45 V"),
    ],
)
def test_wiring_that_cannot_work_is_named(tmp_path, name, role, change, mistake):
    profile = profiles.load(name)
    owner = profile["slots"][0] if role in profile["slots"][0] else profile
    owner[role] = owner.get(role, {}) | change
    (tmp_path / "mine.json").write_text(json.dumps(profile))
    with pytest.raises(Refusal, match=mistake):
        profiles.load(str(tmp_path / "mine.json"))


def test_off_stops_every_slot_even_if_one_result_cannot_be_told(rack):
    fill(rack, "DISCHARGE")

    def fail_once():
        rack.flash.before_write = lambda: None
        raise MemoryError

    rack.flash.before_write = fail_once
    ok(rack, "OFF")
    assert not rack.run(10, lambda: any(on(rack))) and len(stored(rack)) == 8


def test_every_module_of_a_build_can_be_imported(built):
    names = [
        ".".join(path.relative_to(built).with_suffix("").parts)
        for path in built.glob("firmware/**/[a-z]*.mpy")
    ]
    assert "firmware.core" in names
    script = f"""
import sys
class Anything:
    def __getattr__(self, name):
        return self
sys.modules.update(machine=Anything(), bluetooth=Anything())
sys.path.append("lib")
for name in {names}:
    __import__(name)
print(len({names}))
"""
    assert subprocess.check_output([micropython(), "-c", script], cwd=built, text=True).strip() == str(
        len(names)
    )
