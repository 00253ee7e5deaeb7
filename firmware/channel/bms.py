"""The state machine that protects a battery: the only code that moves a switch.

    open ──ask──► charge or load ──release, the request lapses, or a limit bars it──► open
    any state ──a limit latches, or a trip──► stopped (open) ──cause gone, and cleared──► open

Charge and load always have a pause with both open between them. `bms_task` is the task that runs it.
"""

from firmware.channel.limit import (
    BELOW_RANGE,
    CELL_MV,
    CHARGE_MA,
    EVERY_SWITCH,
    FALTERS,
    HIGHEST_MV,
    HOLDER_MV,
    LOAD_MA,
    LOCKS,
    LOWEST_MV,
    SENSOR_FAILED,
    TEMP_DC,
    Limit,
)
from firmware.hal.sample import FLOATS_FROM_MV, FLOATS_TO_MV, LOAD, NO_CELL_MV, OPEN, Sample
from firmware.tables.lithium import ROOM_DC

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.channel.limit import Row

LEASE_MS = 1000  # several samples, and soon over if the task that asked has failed
GAP_MS = 2500  # long enough to find the sensor's zero, or a switch that did not open
_FALTER_MS = 700  # nobody swaps a cell this fast
_SELF_CLEAR_MS = 5000  # a plug that is going in has stopped bouncing
_LONG_MS = 86_400_000  # timers stop here, and so stay small integers
_NO_WORRY_MV = 9999  # releases a limit on low voltage


class Bms:
    # By reading: how far noise alone may carry it. Within that, a limit opens the switch as ever, but
    # latches only as one that FALTERS does. Each such opening is counted.
    noise: dict[int, int] = {}
    noisy_openings = 0
    _last_lines: list[tuple[int, int, int, int]] = []  # a rack's slots mostly have the same, and share them

    def __init__(
        self, rows: "tuple[Row, ...]", settings: dict[str, int], move: "Callable[[int], None]"
    ) -> None:
        self._move = move
        self.switch = OPEN
        self.switch_ms = 0  # time since it last moved
        self.has_moved = False
        self.load_ma = 0  # what a sink is asked to draw
        self.lease_ms = 0  # what is left of the request
        self.fault = ""
        self.cause = ""  # what is wrong at this moment
        self.at_fault: tuple[int, int, int | None] = (0, 0, None)  # mV, mA and temperature when it came
        self.confirming = False  # a limit is being confirmed: read again soon
        self.reads_high_mv = 0  # the voltage sensor's known error
        self.may_float = False  # as the holder says
        self.forbidden = 0  # the switches that this cell's record bars, whoever asks
        self._wanted = OPEN
        self._barred = 0  # those, and the ones that a limit bars
        self._stopped = False  # by a fault that forbids every switch until it is cleared
        self._latched = False  # and only a person may clear it
        self._is_waiting = False
        self._held_for = self._sensor_fault = ""
        self._clean_ms = self._probe_ms = self._pause_ms = 0
        self._sample: Sample | None = None
        self._readings = [0] * TEMP_DC + [ROOM_DC]  # which stands for a thermometer that is not fitted
        self._limits = [Limit(row) for row in rows]
        self.tune(settings)

    def tune(self, settings: dict[str, int]) -> None:
        """Take the thresholds from these settings."""
        lines = [(index,) + limit.line(settings) for index, limit in enumerate(self._limits)]
        if lines != Bms._last_lines:
            Bms._last_lines = lines
        self._lines = Bms._last_lines

    def ask(self, switch: int, ma: int = 0) -> None:
        """Request a switch for the next LEASE_MS."""
        if not self._stopped:
            self._wanted, self.load_ma, self.lease_ms = switch, ma, LEASE_MS

    def pause(self, ms: int) -> None:
        """Open the switch for a while, though it is still asked for."""
        self._set(OPEN)
        self._pause_ms = ms

    def release(self) -> None:
        self._wanted, self._pause_ms = OPEN, 0
        self._set(OPEN)
        if self._probe_ms:
            self._probe_ms = 0
            self._move(OPEN)

    def trip(self, fault: str, latch: bool = True, explains: bool = False) -> None:
        """Open the switches. The first fault keeps its name, unless this `explains` it or a switch sticks."""
        self._wanted = OPEN
        self._set(OPEN)
        if explains or not self._stopped or fault.endswith("_stuck") or latch and not self._latched:
            self._name(fault)
        self._stopped, self._latched = True, self._latched or latch

    def keep_open(self, fault: str, is_waiting: bool, explains: bool = False) -> None:
        """What the checks go on finding, or "". While the supervisor `is_waiting`, no switch closes."""
        self._held_for, self._is_waiting = fault, is_waiting
        if fault:
            self.cause = fault
            self.trip(fault, True, explains)

    def probe_load(self) -> None:
        """For a second, drive a load that is on anyway: if it then goes off, its polarity is reversed."""
        if self.fault == "load_stuck":
            self._probe_ms = LEASE_MS
            self._move(LOAD)

    def clear(self) -> bool:
        """Acknowledge the fault; False while a cause remains."""
        if self.cause or self._probe_ms:
            return False
        self.fault = ""
        self._stopped = self._latched = False
        return True

    def latched_fault(self) -> str:
        """The fault that must outlast a reset. `setup` is found anew at each boot."""
        return self.fault if self._latched and self.fault != "setup" else ""

    def is_asked_for(self, switches: int) -> bool:
        return bool(self._wanted & switches)

    def about_to_move(self) -> bool:
        return self._wanted != self.switch and not self._barred & self._wanted

    def alarmed_by(self, sample: Sample) -> bool:
        """The cheap pass: whether a reading is past any limit on the switch that is closed."""
        readings = self._read(sample)
        for index, reading, sign, bound in self._lines:
            if readings[reading] * sign > bound and self._limits[index].bars() & self.switch:
                return True
        return False

    def passed_by(self, sample: Sample, switch: int) -> list[tuple[str, int, int, int]]:
        """For a replay. Of each limit on that switch: its fault, reading, value and threshold."""
        self._wanted = switch
        readings = self._read(sample)
        return [
            (limit.row[0], reading, readings[reading], bound * sign)
            for limit, (_, reading, sign, bound) in zip(self._limits, self._lines)
            if readings[reading] * sign > bound and (limit.bars() == EVERY_SWITCH or limit.bars() & switch)
        ]

    def check(self, sample: Sample, dt_ms: int) -> None:
        """Apply the limits to a proper reading, and open what must not stay closed."""
        self._sample = sample
        self._pass_time(dt_ms)
        in_use = self._wanted | self.switch
        stopping, passing = self._apply_limits(sample, dt_ms, in_use)
        stopping = self._held_for or stopping
        if stopping:
            # A fault that interrupted nothing, such as a sensor not yet plugged in, clears itself.
            self.trip(stopping, in_use != OPEN)
            self.cause, self._clean_ms = stopping, 0
        elif self._stopped:
            self.cause = ""
            if not self._latched:
                self._clean_ms += dt_ms
                if self._clean_ms >= _SELF_CLEAR_MS:
                    self.clear()
        else:
            self.cause = passing
            self._name(passing)
        if self.switch != self._wanted or self.switch & self._barred:
            self._set(OPEN)

    def grant(self) -> None:
        """Close the switch that is wanted, if it may close. Only ever called straight after `check`."""
        if self.about_to_move() and self.switch_ms >= GAP_MS and not (self.confirming or self._is_waiting):
            if self.switch_ms >= self._pause_ms:
                self._pause_ms = 0
                self._set(self._wanted)

    def _pass_time(self, dt_ms: int) -> None:
        if self.switch_ms < _LONG_MS:
            self.switch_ms += dt_ms
        if self._wanted != OPEN:
            self.lease_ms -= dt_ms
            if self.lease_ms < 0:
                self._wanted = OPEN
        if self._probe_ms > dt_ms:
            self._probe_ms -= dt_ms
        elif self._probe_ms:
            self.release()

    def _apply_limits(self, sample: Sample, dt_ms: int, in_use: int) -> tuple[str, str]:
        """The first fault that stops everything, and the first that will pass by itself; or ""."""
        readings = self._read(sample)
        stopping = passing = ""
        self._barred, self.confirming = self.forbidden, False
        for index, reading, sign, bound in self._lines:
            limit = self._limits[index]
            excess = readings[reading] * sign - bound
            if excess <= 0 and not (limit.pending or limit.tripped):
                continue
            fault, bars, recovery_ms = limit.row[0], limit.bars(), limit.row[-1]
            concerns_us = bars == EVERY_SWITCH or bars & in_use > 0
            if not limit.update(excess, dt_ms, concerns_us or recovery_ms > 0):
                self.confirming = self.confirming or limit.pending and concerns_us
                continue
            self._barred |= bars
            may_be_noise = reading in self.noise and excess <= self.noise[reading]
            if (may_be_noise or recovery_ms == FALTERS) and (
                self.switch != OPEN or self.switch_ms < _FALTER_MS
            ):
                self.noisy_openings += may_be_noise and bars & self.switch > 0
                continue
            if recovery_ms == LOCKS:
                self.trip(fault)
            if recovery_ms <= 0:
                stopping = stopping or fault or self._sensor_fault
            elif concerns_us or reading == HIGHEST_MV:  # an overcharged cell is news at any time
                passing = passing or fault or self._sensor_fault
        return stopping, passing

    def _read(self, sample: Sample) -> list[int]:
        readings, low_mv, failed = self._readings, sample.low_mv, sample.failed
        if self.may_float and FLOATS_FROM_MV <= low_mv <= FLOATS_TO_MV:
            low_mv = 0
        if failed == "sensor_temp" and sample.below_range:
            failed = ""
        elif failed:
            self._sensor_fault = failed
        readings[SENSOR_FAILED] = 1 if failed else 0
        readings[BELOW_RANGE] = 1 if sample.below_range else 0
        readings[HOLDER_MV] = low_mv if self._wanted | self.switch else _NO_WORRY_MV
        # Taking the cell out releases its limit: a flat cell may never recover by itself.
        readings[CELL_MV] = low_mv if low_mv >= NO_CELL_MV else _NO_WORRY_MV
        readings[LOWEST_MV] = low_mv
        readings[HIGHEST_MV] = sample.high_mv - self.reads_high_mv
        ma = readings[CHARGE_MA] = sample.ma if sample.sensor_ma is None else sample.sensor_ma
        readings[LOAD_MA] = -ma
        if sample.temp_dc is not None:  # the last one stands while the thermometer fails
            readings[TEMP_DC] = sample.temp_dc
        elif sample.below_range:  # it may be frost
            readings[TEMP_DC] = 0
        return readings

    def _name(self, fault: str) -> None:
        if fault != self.fault:
            self.fault, sample = fault, self._sample
            if sample:
                self.at_fault = (sample.mv, sample.ma, sample.temp_dc)

    def _set(self, switch: int) -> None:
        if switch != self.switch:
            self._move(switch)
            self.switch, self.switch_ms, self.has_moved = switch, 0, True
