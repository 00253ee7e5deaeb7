"""A channel's latest raw readings, so that a finding can be played through the checks again on a PC."""

import struct

from firmware.hal.sample import Sample

# Of a row. The first two are the ms since the last sample, and eighths of a second since a switch moved.
# `other` is what a sink is set to, or a panel's voltage. A pack's taps follow, in mV.
COLUMNS = ("dt_ms", "switch_8ths", "uv", "raw_ma", "raw_dc", "zero_ma", "other", "flags")
ROW, ROW_BYTES = "<HHihhhHB", 17
NO_READING = -32768
# The flags: the switch, then the charger's pins, then these.
PINS_SHIFT, BELOW_RANGE_FLAG, NO_VOLTAGE_FLAG, REVERSED_FLAG = 3, 32, 64, 128
_FAILURES = {"sensor_voltage": NO_VOLTAGE_FLAG, "reversed": REVERSED_FLAG}
_BOARDS_ROWS, _LEAST_ROWS = 128, 30  # 17 s for one slot. A rack's RAM allows 4 s for each
_FIRST_ROWS = 12  # a fault that is there before these was found before the reset
_ROWS_AFTER = 6  # enough to show what the readings did once the switches were open


class Recording:
    run: object = None  # the one that is going on
    # Its fault, what showed it, and its run, until it is saved.
    finding: "tuple[str, str, object] | None" = None
    handled = ""  # the fault with which a run has ended, and so has had its turn

    def __init__(self, taps_mv: list[int], slots: int) -> None:
        self._taps_mv = taps_mv
        self._size = ROW_BYTES + 2 * len(taps_mv)
        self.rows = bytearray(max(_LEAST_ROWS, _BOARDS_ROWS // slots // (len(taps_mv) or 1)) * self._size)
        self.at = 0  # where the next row goes, and so the oldest one
        self._count = 0

    def add(self, sample: Sample, zero_ma: int, other: int) -> None:
        at, ma, dc = self.at, sample.raw_ma, sample.raw_dc
        flags = sample.switch | sample.charger << PINS_SHIFT | sample.below_range * BELOW_RANGE_FLAG
        struct.pack_into(
            ROW,
            self.rows,
            at,
            sample.dt_ms & 0xFFFF or 1,  # so that 0 marks a row that was never written
            min(sample.switch_ms // 125, 0xFFFF),
            sample.uv,
            NO_READING if ma is None else max(-32767, min(ma, 32767)),
            NO_READING if dc is None else dc,
            max(-32767, min(zero_ma, 32767)),
            min(other, 0xFFFF),
            flags | _FAILURES.get(sample.failed, 0),
        )
        if self._taps_mv:
            self._add_the_taps(at + ROW_BYTES)
        self.at = (at + self._size) % len(self.rows)
        if self._count < _FIRST_ROWS or self.finding:
            self._count += 1

    def mark(self, fault: str, shown_by: str) -> None:
        """Something has been found. If an earlier finding is still waiting, its rows show both."""
        if self._count >= _FIRST_ROWS and not self.finding:
            self.finding, self._count = (fault, shown_by, self.run), _FIRST_ROWS

    def is_due(self) -> bool:
        return bool(self.finding) and self._count >= _FIRST_ROWS + _ROWS_AFTER

    def _add_the_taps(self, at: int) -> None:
        for index, mv in enumerate(self._taps_mv):
            struct.pack_into("<h", self.rows, at + 2 * index, max(-32767, min(mv, 32767)))
