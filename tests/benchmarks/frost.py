"""Simulated days of frost from half full, and the spring after them."""

from benchmarks import FULL, on_all_cores
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.solar import Winter
from support.promises import DAY, Promises

_FROST_C, _SPRING_C = -8, 12
_FROST_DAYS, _SPRING_DAYS = (7, 5) if FULL else (5, 2)
_CASES = [(name, wired) for name in ("pico-solar", "pico-solar-1s") for wired in (True, False)]


def _frost(name, has_additions):
    """The additions are the switch for the HC-05 and the ACS712, and the diode from the panel."""
    with SimulatedBoard(name) as board:
        slot = board.slot
        if not has_additions:
            slot.controller.aux_switch, slot.controller.fed_by_panel = None, False
        slot.weather, slot.ambient_c, board.circuit.usb_plugged = Winter(3), _FROST_C, False
        for cell in slot.cells:
            cell.temp_c = _FROST_C
        promises = slot.watcher = Promises()
        has_died = board.run(_FROST_DAYS * DAY, lambda: board.is_dead)
        died = f"loses power after {board.clock.seconds / DAY:.1f} days" if has_died else "keeps its power"
        board.run(_FROST_DAYS * DAY - board.clock.seconds)
        frost = f"{died}, {slot.charged_mah:.0f} mAh in, ends at {slot.soc:.0%} and {promises.lowest_v:.2f} V"
        slot.ambient_c, promises.nights = _SPRING_C, []
        thaw_s = board.clock.seconds
        charges = board.run(_SPRING_DAYS * DAY, lambda: slot.amps > 0)
        spring = f"charges after {board.clock.seconds - thaw_s:.0f} s" if charges else "never charges"
        board.run(thaw_s + _SPRING_DAYS * DAY - board.clock.seconds)
        lit = ", ".join(f"{night.lit_s / 60:.0f}" for night in promises.nights)
        return f"in the frost it {frost}; in the spring it {spring}, and its nights have {lit} min of light"


def measure():
    for (name, wired), found in zip(_CASES, on_all_cores(_frost, *zip(*_CASES, strict=True)), strict=True):
        yield f"{name}, {'with' if wired else 'without'} the switch and the diode: {found}"
