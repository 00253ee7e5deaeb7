"""The limits of a bench: any fault opens both switches, and one that interrupts a program stays."""

from firmware.policy.bms import LEASE_MS, Bms
from firmware.policy.limit import Limit
from firmware.policy.response import Response
from firmware.policy.sample import CHARGE, LOAD, NO_CELL_MV, OPEN, SOURCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.policy.sample import Sample

_SELF_CLEAR_MS = 5000
_FAULTS = ("", "removed", "over_current", "over_voltage", "under_voltage", "hot", "hot", "cold")


class BenchBms(Bms):
    def __init__(self, settings: dict, move: "Callable[[int], None]", shunt_uohm: int = 0) -> None:
        super().__init__(settings, move)
        self._response = Response(shunt_uohm)
        self._clean_ms = self._probe_ms = 0
        self._sensor_fault = ""
        # In the order of _FAULTS, each with its release in mA, mV or tenths of a degree.
        self._limits = tuple(Limit(release) for release in (0, 0, 100, 50, 200, 50, 30, 20))

    def release(self) -> None:
        super().release()
        if self._probe_ms:
            self._probe_ms = 0
            self._move(OPEN)

    def probe_load(self) -> None:
        """For a second, drive a load that is on anyway: if it then goes off, its polarity is reversed."""
        if self.fault == "load_stuck":
            self._probe_ms = LEASE_MS
            self._move(LOAD)

    def clear(self) -> bool:
        return not self._probe_ms and super().clear()

    def _moved(self) -> None:
        self._response.moved(self.switch)

    def _guard(self, sample: "Sample") -> bool:
        if self._probe_ms > sample.dt_ms:
            self._probe_ms -= sample.dt_ms
        elif self._probe_ms:
            self.release()
        self._measure(sample)
        disobeyed = self._response.update(sample)
        self.no_current = self.at_zero = self._response.no_current
        cause = self._response.fault if disobeyed else ""
        confirming, index = False, 0
        for limit in self._limits:
            confirming = confirming or limit.pending
            if limit.tripped and not cause:
                cause = _FAULTS[index] or self._sensor_fault
            index += 1
        self.cause, self.confirming = cause, confirming

        if cause:
            # A fault that interrupted nothing, such as a sensor not yet plugged in, clears itself.
            self.trip(cause, disobeyed or self._wanted != OPEN or self.switch != OPEN)
            self._clean_ms = 0
        elif self.fault and not self._latched:
            self._clean_ms += sample.dt_ms
            if self._clean_ms >= _SELF_CLEAR_MS:
                self.clear()
        return not self.fault and not self._response.doubtful()

    def _measure(self, sample: "Sample") -> None:
        settings, dt_ms, mv = self._settings, sample.dt_ms, sample.mv
        sensor, removed, over_current, over_voltage, under_voltage, hot, charge_hot, cold = self._limits
        either = self._wanted | self.switch
        charging, loading = either & (CHARGE | SOURCE) > 0, either & LOAD > 0
        if sample.failed:
            self._sensor_fault = sample.failed
        sensor.update(1 if sample.failed else 0, dt_ms)

        empty = mv < NO_CELL_MV
        removed.update(1 if empty and (charging or loading) else 0, dt_ms)
        over_voltage.update(mv - self.reads_high_mv - settings["over_mv"], dt_ms)
        # Taking the cell out releases the limit: a flat cell may never recover by itself.
        under_voltage.update(-1000 if empty else settings["under_mv"] - mv, dt_ms, loading)

        ma = sample.ma if sample.sensor_ma is None else sample.sensor_ma
        excess_ma = ma - settings["charge_max_ma"] if ma > 0 else -ma - settings["discharge_max_ma"]
        over_current.update(excess_ma, dt_ms)

        temp_dc = sample.temp_dc
        if temp_dc is not None:
            hot.update(temp_dc - settings["hot_c"] * 10, dt_ms)
            charge_hot.update(temp_dc - settings["charge_hot_c"] * 10, dt_ms, charging)
            cold.update(settings["cold_c"] * 10 - temp_dc, dt_ms, charging)
        else:
            hot.pending = charge_hot.pending = cold.pending = False
