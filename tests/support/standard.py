"""A capacity as a datasheet means it, against what a whole simulated test says."""

import json
from dataclasses import dataclass

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.fitted import FITS, FittedCell
from cellbench.sim.models.parts import Parts
from cellbench.sim.multimeter import calibrate
from support.bench import insert, ok, one_slot, run
from support.fit_cells import STORED

MORE_FITS = json.loads(STORED.read_text(encoding="utf-8"))
SCALE = 5


def standard_mah(fit, load_ohm, sink_amps=0.0):
    """1 A, then 4.2 V down to 50 mA, and a rest. Then that load, down to 2.8 V."""
    cell, step_s = FittedCell(fit, 0.5, SCALE), 0.5 / SCALE
    while (amps := min(1.0, (4.2 - cell.source_v) / cell.ohm)) > 0.05:
        cell.step(amps, step_s, cell.fit["room_c"])
    cell.step(0, 1800 / SCALE, cell.temp_c)
    while cell.source_v - (amps := sink_amps or cell.source_v / (cell.ohm + load_ohm)) * cell.ohm > 2.8:
        cell.step(-amps, step_s, cell.temp_c)
    return cell.discharged_mah


@dataclass
class Held:
    result: dict
    true_mah: float

    def off_percent(self, key="capacity_mah"):
        return (int(self.result[key]) / self.true_mah - 1) * 100

    def error_percent(self):
        return int(self.result["error_mah"]) / self.true_mah * 100


def held(name, profile="pico-bench", seed=None, program="TEST", soc=0.6, is_calibrated=True):
    """With a `seed`, the bench's parts are from within their tolerances."""
    fit, parts = (FITS | MORE_FITS)[name], Parts() if seed is None else Parts.from_the_drawer(seed)
    with SimulatedBoard(one_slot(profile), parts, seed or 0) as board:
        board.run(1)
        if is_calibrated:
            calibrate(board)
        cell = FittedCell(fit, soc, SCALE)
        board.slot.ambient_c = cell.temp_c
        # A sink draws what it would from the cell at its real size.
        has_a_sink = board.slot.wiring["load"]["part"] == "sink"
        rated_mah = round(cell.rated_mah * (SCALE if has_a_sink else 1))
        for setting in ("rest_min 6", "keep_mah 6000", "storage_mv 3700", f"rated_mah {rated_mah}"):
            ok(board, "SET " + setting)
        insert(board, cell)
        result = run(board, program)
        sink_amps = min(rated_mah / 2, board.slot.wiring["load"].get("max_ma", 0)) / 1000
        return Held(result, standard_mah(fit, board.slot.load_ohm, sink_amps))
