"""Samples in place of hardware."""

from firmware import settings
from firmware.policy.bench_bms import BenchBms
from firmware.policy.sample import LOAD, Sample


def sample(**values):
    reading = Sample()
    vars(reading).update({"dt_ms": 100, "mv": 3700, "smooth_mv": 3700, "temp_dc": 250} | values)
    return reading


class Rig:
    def __init__(self):
        self.moves = []
        self.bms = BenchBms(settings.complete(settings.BENCH, {}, {}), self.moves.append)

    def run(self, ms, ask=None, **values):
        for _ in range(ms // 100):
            if ask:
                self.bms.ask(ask)
            flowing = {"ma": -900, "sensor_ma": -900} if self.bms.switch == LOAD else {"sensor_ma": 0}
            self.bms.update(sample(**flowing | values))
