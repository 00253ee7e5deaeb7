"""How one charge has gone so far. Its checks and its inquiries read this."""

from firmware.hal.sample import Sample
from firmware.tables.lithium import DEEP_MV, EMPTY_MV, NEARLY_FULL_MV

KNEE_PERCENT = 70  # of the highest current: it has clearly begun to fall
_SPARE_POINTS = 20  # for a state of charge that was read wrongly


class ChargeCurve:
    def __init__(self, found_mv: int, soc: int) -> None:
        self.room_percent = min(100, 100 + _SPARE_POINTS - soc)  # a part-charged cell has less
        self.is_trickling = found_mv < DEEP_MV
        self.on_ms = self.top_ms = self.taken_uah = 0  # the top is from NEARLY_FULL_MV up
        self.top_mv = self.knee_mv = self.peak_ma = 0  # the knee is where the current began to fall
        self.answer_mv = 0  # the most by which the voltage rose when the charger came on
        self.tail_ms = 0  # past the knee, with some current left
        self.end_mv = self.end_ma = self.end_pins = 0  # at the last sample

    def add(self, sample: Sample, uah: int, answer_mv: int, taper_ma: int) -> None:
        """For each sample with the charger on."""
        mv, ma, dt_ms = sample.smooth_mv, sample.smooth_ma, sample.dt_ms
        self.end_mv, self.end_ma, self.end_pins = mv, ma, sample.charger
        self.on_ms += dt_ms
        self.taken_uah += uah
        self.top_mv, self.answer_mv = max(self.top_mv, mv), max(self.answer_mv, answer_mv)
        if mv >= EMPTY_MV:
            self.is_trickling = False
        if mv > NEARLY_FULL_MV:
            self.top_ms += dt_ms
        if ma * 100 >= self.peak_ma * KNEE_PERCENT:
            self.knee_mv, self.peak_ma = mv, max(ma, self.peak_ma)
        elif ma > taper_ma:
            self.tail_ms += dt_ms

    def save(self) -> list:
        """What a reset must not start afresh, or resets could stretch a charge past its limits."""
        return [self.taken_uah, self.room_percent, int(self.is_trickling), self.top_ms, self.on_ms]

    def restore(self, saved: list) -> None:
        self.taken_uah, self.room_percent, self.is_trickling, self.top_ms, self.on_ms = saved
