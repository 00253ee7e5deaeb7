"""The state machine that protects the cell: the only code that moves a switch.

    open ──ask──► charge or load ──release, or the request lapses──► open
    any state ──a limit trips──► fault (open) ──cause gone, and cleared──► open

Charge and load always have a pause with both open between them.
"""

from firmware.policy.limit import Limit
from firmware.policy.response import Response
from firmware.policy.sample import CHARGE, LOAD, NO_CELL_MV, OPEN, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

LEASE_MS = 1000
GAP_MS = 2500  # long enough to find the sensor's zero, or a switch that did not open
_SELF_CLEAR_MS = 5000
_LONG_MS = 86_400_000  # timers stop here, and so stay small integers


class Bms:
    def __init__(self, settings: dict, move: "Callable[[int], None]") -> None:
        self._settings = settings
        self._move = move
        self.switch = OPEN
        self.switch_ms = 0  # time since it last moved
        self.fault = ""
        self.cause = ""  # the limit that is tripped at this moment
        self.at_fault: tuple = (0, 0, None)  # mV, mA and temperature when the fault came
        self.confirming = False  # a limit is in doubt: sample faster
        self.reads_high_mv = 0  # the voltage sensor's known error
        self.response = Response()
        self._wanted = OPEN
        self._lease_ms = 0
        self._latched = False
        self._clean_ms = 0
        self._probe_ms = 0
        self._sample = Sample()
        self._sensor_fault = ""
        self._sensor = Limit()
        self._removed = Limit()
        self._over_voltage = Limit(release=50)
        self._under_voltage = Limit(release=200)
        self._over_current = Limit(release=100)
        self._hot = Limit(release=50)
        self._charge_hot = Limit(release=30)
        self._cold = Limit(release=20)
        self._limits = (
            ("", self._sensor),
            ("removed", self._removed),
            ("over_current", self._over_current),
            ("over_voltage", self._over_voltage),
            ("under_voltage", self._under_voltage),
            ("hot", self._hot),
            ("hot", self._charge_hot),
            ("cold", self._cold),
        )

    def ask(self, switch: int) -> None:
        """Request CHARGE or LOAD for the next LEASE_MS."""
        if not self.fault:
            self._wanted = switch
            self._lease_ms = LEASE_MS

    def release(self) -> None:
        self._wanted = OPEN
        self._set(OPEN)
        if self._probe_ms:
            self._probe_ms = 0
            self._move(OPEN)

    def trip(self, fault: str, latch: bool = True) -> None:
        """Open the switches. The first fault keeps its name, unless a switch is stuck."""
        self._wanted = OPEN
        self._set(OPEN)
        self._latched = self._latched or latch
        self._clean_ms = 0
        if not self.fault or fault != self.fault and fault.endswith("_stuck"):
            self.fault = fault
            sample = self._sample
            self.at_fault = (sample.mv, sample.ma, sample.temp_dc)

    def latched_fault(self) -> str:
        """The fault that must outlast a reset. `setup` is found anew at each boot."""
        return self.fault if self._latched and self.fault != "setup" else ""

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
        self._latched = False
        return True

    def update(self, sample: Sample) -> None:
        self._sample, dt_ms = sample, sample.dt_ms
        if self._probe_ms > dt_ms:
            self._probe_ms -= dt_ms
        elif self._probe_ms:
            self.release()
        if self.switch_ms < _LONG_MS:
            self.switch_ms += dt_ms
        if self._wanted != OPEN:
            self._lease_ms -= dt_ms
            if self._lease_ms < 0:
                self._wanted = OPEN

        self._measure(sample)
        disobeyed = self.response.update(sample)
        cause = self.response.fault if disobeyed else ""
        confirming = False
        for name, limit in self._limits:
            if limit.pending:
                confirming = True
            if limit.tripped and not cause:
                cause = name or self._sensor_fault
        self.cause, self.confirming = cause, confirming

        if cause:
            # A fault that interrupted nothing, such as a sensor not yet plugged in, clears itself.
            self.trip(cause, disobeyed or self._wanted != OPEN or self.switch != OPEN)
        elif self.fault:
            if not self._latched:
                self._clean_ms += dt_ms
                if self._clean_ms >= _SELF_CLEAR_MS:
                    self.clear()
        elif self._wanted != self.switch:
            if self.switch != OPEN:
                self._set(OPEN)
            elif self.switch_ms >= GAP_MS and not confirming and not self.response.doubtful():
                self._set(self._wanted)

    def _measure(self, sample: Sample) -> None:
        settings, dt_ms, mv = self._settings, sample.dt_ms, sample.mv
        charging = self._wanted == CHARGE or self.switch == CHARGE
        loading = self._wanted == LOAD or self.switch == LOAD
        if sample.failed:
            self._sensor_fault = sample.failed
        self._sensor.update(1 if sample.failed else 0, dt_ms)

        empty = mv < NO_CELL_MV
        self._removed.update(1 if empty and (charging or loading) else 0, dt_ms)
        self._over_voltage.update(mv - self.reads_high_mv - settings["over_mv"], dt_ms)
        # Taking the cell out releases the limit: a flat cell may never recover by itself.
        self._under_voltage.update(-1000 if empty else settings["under_mv"] - mv, dt_ms, loading)

        ma = sample.ma if sample.sensor_ma is None else sample.sensor_ma
        excess_ma = ma - settings["charge_max_ma"] if ma > 0 else -ma - settings["discharge_max_ma"]
        self._over_current.update(excess_ma, dt_ms)

        temp_dc = sample.temp_dc
        if temp_dc is not None:
            self._hot.update(temp_dc - settings["hot_c"] * 10, dt_ms)
            self._charge_hot.update(temp_dc - settings["charge_hot_c"] * 10, dt_ms, charging)
            self._cold.update(settings["cold_c"] * 10 - temp_dc, dt_ms, charging)
        else:
            self._hot.pending = self._charge_hot.pending = self._cold.pending = False

    def _set(self, switch: int) -> None:
        if switch != self.switch:
            self._move(switch)
            self.switch = switch
            self.switch_ms = 0
            self.response.moved(switch)
