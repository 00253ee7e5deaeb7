"""The study's light, as `cellbench size` sizes it for two days, simulated until it gives no more light."""

from benchmarks import on_all_cores
from cellbench.pack.sizing import Needs
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.solar import Winter
from support.promises import DAY, Promises
from support.solar import afresh, reaches

_STUDY = Needs(10, 2, 2.73, 4, 2, 0, 3.7, 0.98, 0.95, 0.9, 0.7, 0.9)
_GLOOM = 0.012  # of full sun: the panel has no more voltage than under a street lamp


def _nights(settings, most_sun):
    """No charge comes in, however bright the days are."""
    with SimulatedBoard("pico-solar") as board:
        lines = [f"{name} {value}" for name, value in settings.items()]
        slot = afresh(board, 0.6, mah=settings["rated_mah"], settings=lines).slot
        board.circuit.usb_plugged = False
        reaches(board, "off", DAY)
        began_s, winter = slot.now_s, Winter(0)
        slot.weather, slot.ambient_c = lambda now_s: (min(winter(now_s - began_s)[0], most_sun), 0), 10
        slot.controller.fed_by_panel, slot.charger.float_v = False, 0
        promises = slot.watcher = Promises()
        charged_mah = slot.charged_mah
        board.run(4 * DAY)
        minutes = ", ".join(f"{night.lit_s / 60:.0f}" for night in promises.nights)
        return f"{minutes} min of light; {slot.charged_mah - charged_mah:.0f} mAh came in"


def measure():
    given = _STUDY.settings()
    cases = {
        "the settings that it gives": (given, 1),
        "the default window": ({"rated_mah": given["rated_mah"]}, 1),
        "the settings that it gives, in unbroken gloom": (given, _GLOOM),
    }
    for name, found in zip(cases, on_all_cores(_nights, *zip(*cases.values(), strict=True)), strict=True):
        yield f"{_STUDY.battery_ah:.2f} Ah with {name}: {found}"
