"""The BMS on its own, with samples in place of hardware."""

from types import SimpleNamespace

from cellbench.sources import Importer
from firmware.channel import limits
from firmware.channel.bms import Bms
from firmware.hal.sample import LOAD, Sample
from firmware.solar.bms import PackBms
from firmware.tables import settings


def sample(**values):
    reading, mv = Sample(), values.get("mv", 3700)
    usual = {"dt_ms": 100, "mv": mv, "low_mv": mv, "high_mv": mv, "smooth_mv": 3700, "temp_dc": 250}
    vars(reading).update(usual | values)
    return reading


class Rig:
    def __init__(self, solar=False):
        self.moves = []
        self.settings = settings.complete(settings.PACK if solar else settings.BENCH, {}, {})
        rows = limits.SOLAR if solar else limits.BENCH
        self.bms = (PackBms if solar else Bms)(rows, self.settings, self.moves.append)

    def run(self, ms, ask=None, every_ms=100, **values):
        for _ in range(ms // every_ms):
            if ask:
                self.bms.ask(ask)
            flowing = {"ma": -900, "sensor_ma": -900} if self.bms.switch == LOAD else {"sensor_ma": 0}
            self.bms.check(sample(**flowing | values), every_ms)
            self.bms.grant()


def on_the_board(name):
    """A module that imports `machine`, for its parts that touch no pin."""
    return Importer({"machine": SimpleNamespace(ADC=None, Pin=None, mem32=None)}).module(name)
