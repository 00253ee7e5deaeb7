"""Urbano's GITT: on an empty cell, 50 mA for a minute and a rest of five. Dap = (dVe / dV) squared."""

from firmware.bench.steps.charge import Charging
from firmware.bench.steps.discharge import Discharge
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step
from firmware.hal.sample import OPEN, SOURCE
from firmware.tables.lithium import EMPTY_MV, RESTS_EMPTY_MV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_RESTS_EMPTY_MV = RESTS_EMPTY_MV + 50  # an empty cell's voltage comes back up to about this, in hours
_TRICKLES_MV, _LIFTED_MV = 2950, 3200  # just above a TP4056's trickle, and safely above it
_SETTLE_MS = 20_000  # for a burst of charge, and for the rest after it
_PULSE_MS, _REST_MS = MINUTE_MS, 5 * MINUTE_MS  # Urbano's
# The voltage rises with the root of time, so its means over these two stretches lead back to the first step.
_FIRST_MS, _SECOND_MS, _BACK_PERCENT = 2000, 8000, 65
_STILL_UV = 100  # a minute: the drift of a whole pulse and rest is then a small part of the signal
_STILL_WITHIN_MS = 180 * MINUTE_MS  # a cell that has not settled by then never will
_END_OF_PULSE_MS, _END_OF_REST_MS = 2000, 20_000  # for a mean, in which the voltage hardly moves
_LEAST_UV = 2000  # any smaller, and the sensor's steps decide the result
_LEAST_MA = 25  # half of what the small charger should give


class Lift(Charging):
    """Under 2.9 V the small charger only trickles, and would give no pulse. This brings the cell up."""

    name = "charge"

    def begin(self) -> None:
        super().begin()
        self._is_needed = self.channel.sample.smooth_mv < _TRICKLES_MV
        self.go_on()

    def go_on(self) -> None:
        if self._is_needed:
            self.charger.start()

    def update(self) -> str:
        if not self._is_needed:
            return NEXT
        reason = self.charger.update()
        if reason or self.charger.end.full_by:
            return reason or "no_charge"
        bms, mv = self.channel.bms, self.channel.sample.smooth_mv
        if bms.switch_ms < _SETTLE_MS:  # in bursts, since only its rest voltage tells
            return GO_ON
        if bms.switch != OPEN and mv >= _LIFTED_MV:
            self.charger.stop()
        elif not self.charger.is_started():
            if mv >= _LIFTED_MV:
                return NEXT
            self.go_on()
        return GO_ON

    def left_s(self) -> int:
        return 300 * self._is_needed


class Empty(Discharge):
    def begin(self) -> None:
        super().begin()
        self._needed = self.channel.sample.smooth_mv > max(_RESTS_EMPTY_MV, self.cutoff.mv)

    def cutoff_mv(self) -> int:
        return max(EMPTY_MV, super().cutoff_mv())

    def update(self) -> str:
        return super().update() if self._needed else NEXT


class Gitt(Step):
    name = "gitt"
    usual_s = 2200  # mostly its wait for a steady voltage

    def begin(self) -> None:
        self._procedure = self._run()
        self._due_ms = 0  # when the last rest will end, once that is known

    def update(self) -> str:
        return next(self._procedure)

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self._procedure = (reason for reason in ("interrupted",))  # a pulse cannot be taken back

    def left_s(self) -> int:
        whole_ms = self.settings["gitt_pulses"] * (_PULSE_MS + _REST_MS)
        return max(0, self._due_ms - self.ms if self._due_ms else whole_ms + MINUTE_MS) // 1000

    def _run(self) -> "Generator[str, None, None]":
        channel, result = self.channel, self.result
        rest_uv = yield from self._mean_uv(MINUTE_MS, MINUTE_MS)
        while True:
            earlier_uv, rest_uv = rest_uv, (yield from self._mean_uv(MINUTE_MS, MINUTE_MS))
            if abs(rest_uv - earlier_uv) <= _STILL_UV:
                break
            if self.ms > _STILL_WITHIN_MS:
                yield "unsteady"
        result.gitt_mv = channel.sample.smooth_mv
        result.gitt_dc = channel.sample.clean_dc
        pulses, daps = self.settings["gitt_pulses"], []
        self._due_ms = self.ms + pulses * (_PULSE_MS + _REST_MS)
        for _ in range(pulses):
            while channel.bms.switch != SOURCE:
                channel.bms.ask(SOURCE)
                yield GO_ON
            first_uv = yield from self._mean_uv(_FIRST_MS, _FIRST_MS, SOURCE)
            second_uv = yield from self._mean_uv(_SECOND_MS, _SECOND_MS, SOURCE)
            top_uv = yield from self._mean_uv(_PULSE_MS - _FIRST_MS - _SECOND_MS, _END_OF_PULSE_MS, SOURCE)
            net_uv = top_uv - first_uv + (second_uv - first_uv) * _BACK_PERCENT // 100
            ma = channel.sample.smooth_ma
            channel.bms.release()
            total_uv = top_uv - rest_uv - ma * channel.calibration.values["lead_mohm"]
            if ma < _LEAST_MA:
                yield "flat" if rest_uv < EMPTY_MV * 1000 else "no_charge"
            if total_uv < _LEAST_UV:
                yield "too_small"
            earlier_uv, rest_uv = rest_uv, (yield from self._mean_uv(_REST_MS, _END_OF_REST_MS))
            daps.append(round(1000 * (max(0, rest_uv - earlier_uv) / total_uv) ** 2))
            if len(daps) == 1 and net_uv > 0:
                result.dap_net = round(1000 * (max(0, rest_uv - earlier_uv) / net_uv) ** 2)
            result.dap = daps[0]
            result.daps = "/".join(str(dap) for dap in daps)
        yield NEXT

    def _mean_uv(self, ms: int, last_ms: int, switch: int = 0) -> "Generator[str, None, int]":
        """Let `ms` pass, and return the mean voltage over the last part of it."""
        sample, end_ms = self.channel.sample, self.ms + ms
        base_uv, total, count = sample.uv, 0, 0
        while self.ms < end_ms:
            if switch:
                self.channel.bms.ask(switch)
            yield GO_ON
            if self.ms > end_ms - last_ms:
                total += sample.uv - base_uv
                count += 1
        return base_uv + total // count
