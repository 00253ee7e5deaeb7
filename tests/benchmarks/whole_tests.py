"""A whole test on a simulated bench from all of its tolerances, in a drifting room of 10 to 30 C."""

from collections import Counter
from dataclasses import dataclass, field
from random import Random

from benchmarks import FULL
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.faults import FAULTS, misread_voltage
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.room import Room
from cellbench.sim.multimeter import calibrate
from support.bench import HOUR, insert, ok, one_slot
from support.noisy import disturb

BOARDS = ("pico-bench", "pico-rack", "esp32-bench", "pico-bench", "pico-lab")
REAL_MAH = (2000, 2200, 2600, 3400)
# With the resistance of an 18650. A smaller cell sags so fast that it explains any dirt.
SMALL_MAH = (600, 700)


def scale(owner, name, factor):
    setattr(owner, name, getattr(owner, name) * factor)


def nudge(board, slot, random):
    slot.dirt_ohm = 10 ** random.uniform(-2, 2)
    board.run(random.uniform(0.05, 3))
    slot.dirt_ohm = 0


def voltage_out_of_scale(board, slot, random):
    misread_voltage(board, slot, random.uniform(0.85, 1.15))


# Faults of any size, beside the simulator's own.
SIZED = {
    "another load": lambda _, slot, random: scale(slot, "load_ohm", random.uniform(0.75, 1.3)),
    "dirt": lambda _, slot, random: setattr(slot, "dirt_ohm", 10 ** random.uniform(-1.5, 0.5)),
    "current out of scale": lambda _, slot, random: scale(
        slot.parts, "sensor_gain", random.uniform(0.6, 1.4)
    ),
    "voltage out of scale": voltage_out_of_scale,
    "sag": lambda _, slot, random: setattr(slot.parts, "rail_sag_per_amp", random.uniform(0.02, 0.25)),
    "low supply": lambda _, slot, random: setattr(slot.parts, "rail_v", random.uniform(4, 4.7)),
    "low charger": lambda _, slot, random: setattr(slot.charger, "float_v", random.uniform(4, 4.16)),
    "nudge": nudge,
}


@dataclass
class Truth:
    """What really happened to the cell."""

    result: dict = field(default_factory=dict)
    given_mah: float = 0
    error_percent: float | None = None  # of a capacity
    lowest_v: float = 9
    coolest_c: float = 99
    rise_c: float = 0  # on charge
    hottest_c: float = 0  # likewise
    charged_until_s: float = 0
    ended_s: float = 0
    without_fault: "Truth | None" = None  # the same test on a sound bench, if this one gave a capacity

    def __call__(self, slot, _seconds):
        if slot.cell and slot.load.driven:
            self.lowest_v = min(self.lowest_v, slot.volts - slot.amps * (slot.parts.lead_ohm + slot.dirt_ohm))
        elif slot.cell and slot.supply.driven:
            self.coolest_c = min(self.coolest_c, slot.temp_c)
            self.rise_c = max(self.rise_c, slot.temp_c - self.coolest_c)
            self.hottest_c, self.charged_until_s = max(self.hottest_c, slot.temp_c), slot.now_s


def drifting_room(random):
    swing_c = random.uniform(1, 6)
    mean_c = random.uniform(10 + swing_c, 30 - swing_c)
    return Room(mean_c, swing_c, random.choice([2, 6, 12, 24]) * HOUR, random.random())


def drawn_cell(random, defects):
    """Small cells and full ones save time. But heating depends on size, so no heater is small."""
    is_small = not (FULL or defects)
    rated_mah = random.choice(SMALL_MAH if is_small else REAL_MAH)
    return Cell(
        rated_mah=rated_mah,
        health=random.uniform(0.5, 1),
        soc=random.uniform(0.01 if FULL else 0.6, 1),
        new_ohm=random.uniform(0.025, 0.07) * ((rated_mah / 2200) ** 0.5 if is_small else 1),
        temp_c=random.uniform(10, 30),  # it comes from another room
        **defects,
    )


def whole_test(seed, calibrated=True, fault="", noise=(), **defects):
    """The seed decides the bench, the room and the cell.

    A fault comes at any time up to the cut-off. The true capacity is then what the cell gives without it.
    """
    random, truth = Random(seed), Truth()
    with SimulatedBoard(one_slot(BOARDS[seed % len(BOARDS)]), Parts.from_the_drawer(seed), seed) as board:
        slot = board.slot
        slot.room = drifting_room(random)
        board.run(1)
        if calibrated:
            calibrate(board)
        # A shunt has no Hall sensor's noise.
        disturb(board, [each for each in noise if each[0] != "current" or "current" in slot.probes])
        cell = drawn_cell(random, defects)
        ok(board, f"SET rated_mah {cell.rated_mah}")
        if not (FULL or defects):  # a heater that comes full shows itself only in the rest
            ok(board, "SET rest_min 5")
            ok(board, "SET storage_mv 3700")
        slot.watcher, heard = truth, board.usb.announcements
        insert(board, cell)
        heard.clear()

        def ended():
            return heard and board.usb.results()

        # Half of the faults are there from the start.
        whole_h = (1.2 if FULL else 0.4) + (2 - cell.soc) * cell.capacity_mah / 1000
        wait_h = max(0, random.uniform(-1, 1)) * whole_h
        if wait_h or not fault:
            ok(board, "TEST")
        if fault and not board.run(wait_h * HOUR, ended):
            SIZED[fault](board, slot, random) if fault in SIZED else FAULTS[fault](board, slot)
            if not wait_h and not (reply := board.send("TEST")).ok:
                truth.result = {"end": reply.text.split()[1].rstrip(":"), "outcome": "not_measured"}
                return truth
        assert board.run(24 * HOUR, ended), (seed, board.send("STATUS").text)
        truth.result, truth.given_mah = board.usb.results()[0], cell.discharged_mah
        truth.ended_s = board.clock.seconds
    if "soh" in truth.result:
        truth.without_fault = whole_test(seed, noise=noise) if fault else None
        true_mah = (truth.without_fault or truth).given_mah
        truth.error_percent = (int(truth.result["mah"]) / true_mah - 1) * 100
    return truth


def count(truths, outcome):
    return sum(truth.result["outcome"] == outcome for truth in truths)


def ends(truths):
    return ", ".join(f"{n} {end}" for end, n in Counter(t.result["end"] for t in truths).most_common())
