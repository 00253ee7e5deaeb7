"""A made-up string of groups in series, whose true resistances and first empty group are known."""

import math
from dataclasses import dataclass
from itertools import accumulate
from random import Random

import numpy as np

from firmware.tables.lithium import REST_MV

_TAU_S = 40  # of each group's one RC pair, which has half its ohms again


@dataclass
class Row:
    s: float
    a: float
    volts: list[float]

    @property
    def pack_v(self):
        return sum(self.volts)

    @property
    def taps(self):
        return list(accumulate(self.volts))


class String:
    def __init__(self, mohms=(60, 150, 70, 50), mahs=(2000, 2000, 1700, 2000), every_s=2, noise_v=0.0005):
        self.mohms, self.mahs, self.every_s, self.noise_v = mohms, mahs, every_s, noise_v
        self.rows, self.random = [], Random(1)
        self._s, self._out_mah, self._settled_a = 0.0, 0.0, 0.0

    def true_mohms(self, amps=2.0):
        """Hohmann's, from full: the ohms, the RC pair after 20 s, and the fall of the rest voltage."""
        slow = 1 + (1 - math.exp(-20 / _TAU_S)) / 2
        return [
            mohm * slow + (_rest_v(0) - _rest_v(amps * 20 / 3.6 / mah)) / amps * 1000
            for mohm, mah in zip(self.mohms, self.mahs, strict=True)
        ]

    def rest(self, seconds=60):
        return self.load(0.0, seconds)

    def load(self, amps=2.0, seconds=math.inf, to_v=2.8):
        """It comes on half way between two rows."""
        until_s = self._s + seconds
        while self._s < until_s:
            self._pass(amps)
            volts = [
                _rest_v(self._out_mah / mah)
                - (amps + self._settled_a / 2) * mohm / 1000
                + self.random.gauss(0, self.noise_v)
                for mohm, mah in zip(self.mohms, self.mahs, strict=True)
            ]
            self.rows.append(Row(self._s, 0.0 - amps, volts))
            self._pass(amps)
            if amps and min(volts) <= to_v:
                break
        return self

    def _pass(self, amps):
        half_s = self.every_s / 2
        self._s += half_s
        self._out_mah += amps * half_s / 3.6
        self._settled_a += (amps - self._settled_a) * (1 - math.exp(-half_s / _TAU_S))

    def table(self, header, values, separator=","):
        """`values` gives a row's, in the header's order."""
        lines = (
            separator.join(f"{each:.3f}" if isinstance(each, float) else str(each) for each in values(row))
            for row in self.rows
        )
        return "\n".join([header, *lines, ""])


def _rest_v(used_share):
    return float(np.interp(1 - used_share, [-0.02, *np.linspace(0, 1, 11)], [2000, *REST_MV])) / 1000


def millivolts(volts):
    return [round(each * 1000) for each in volts]
