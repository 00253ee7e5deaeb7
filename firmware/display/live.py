"""The screen of a running program."""

from framebuf import FrameBuffer

from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.bench.tester import Tester
from firmware.display.text import FOOT, WIDTH, capital, row
from firmware.hal.sample import Sample
from firmware.text.numbers import divide, duration, fixed

_POINTS = 64  # half the screen's width
_CURVE_TOP = 34
_CURVE_HEIGHT = 20
_LOW_MV, _HIGH_MV = 2700, 4250  # a little beyond the usual cut-off, and a full cell


class Curve:
    """The voltage since the program began. When it is full, every other point goes."""

    def __init__(self, result: Result, from_ms: int) -> None:
        self.result = result
        self._heights = bytearray(_POINTS)
        self._count = 0
        self._from_ms = from_ms
        self._every_ms = 5000

    def add(self, ms: int, mv: int) -> None:
        if ms - self._from_ms < self._count * self._every_ms:
            return
        if self._count == _POINTS:
            self._count //= 2
            self._every_ms *= 2
            for index in range(self._count):
                self._heights[index] = self._heights[index * 2]
        height = (mv - _LOW_MV) * (_CURVE_HEIGHT - 2) // (_HIGH_MV - _LOW_MV)
        self._heights[self._count] = max(0, min(height, _CURVE_HEIGHT - 3))
        self._count += 1

    def draw(self, screen: FrameBuffer) -> None:
        bottom = _CURVE_TOP + _CURVE_HEIGHT - 1
        screen.vline(0, _CURVE_TOP, _CURVE_HEIGHT, 1)
        screen.hline(0, bottom, _POINTS + 2, 1)
        last = self._heights[0]
        for x in range(self._count):
            height = self._heights[x]
            screen.vline(x + 2, bottom - 2 - max(height, last), max(1, abs(height - last)), 1)
            last = height


def volts(sample: Sample) -> str:
    return fixed(divide(sample.smooth_mv, 10), 2) + " V"


def degrees(dc: int | None) -> str:
    return "" if dc is None else fixed(dc, 1) + " C"


def draw(screen: FrameBuffer, tester: Tester, state: str, run: Run, curve: Curve | None) -> None:
    sample, left_s, done_s = tester.channel.sample, run.left_s(), run.ms // 1000
    row(screen, 0, capital(state), f"{run.step_number}/{len(run.program.steps)}")
    screen.rect(0, 9, WIDTH, 5, 1)
    screen.fill_rect(0, 9, WIDTH * done_s // max(1, done_s + left_s), 5, 1)
    row(screen, 16, volts(sample), fixed(divide(sample.smooth_ma, 10), 2) + " A")
    row(screen, 25, f"{run.step.moved_mah()} mAh", degrees(sample.clean_dc))
    row(screen, 36, "", "Finding" if state == "watch" else duration(left_s))
    row(
        screen,
        45,
        "",
        "a cause" if state == "watch" else f"c{run.result.cycle} left" if run.result.cycle else "left",
    )
    if curve:
        curve.draw(screen)
    cell_id = run.result.id
    row(screen, FOOT, "Hold: stop", "#" + cell_id if 0 < len(cell_id) <= 3 else "")
