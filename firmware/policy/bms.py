"""The state machine that protects a battery: the only code that moves a switch.

    open ──ask──► charge or load ──release, or the request lapses──► open
    any state ──a limit trips──► fault (open) ──cause gone, and cleared──► open

Charge and load always have a pause with both open between them. A subclass brings the limits.
"""

from firmware.policy.sample import OPEN, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

LEASE_MS = 1000
GAP_MS = 2500  # long enough to find the sensor's zero, or a switch that did not open
_LONG_MS = 86_400_000  # timers stop here, and so stay small integers


class Bms:
    def __init__(self, settings: dict, move: "Callable[[int], None]") -> None:
        self._settings = settings
        self._move = move
        self.switch = OPEN
        self.switch_ms = 0  # time since it last moved
        self.has_moved = False
        self.load_ma = 0  # what a sink is asked to draw
        self.lease_ms = 0  # what is left of the request
        self.fault = ""
        self.cause = ""  # the limit that is tripped at this moment
        self.at_fault: tuple = (0, 0, None)  # mV, mA and temperature when the fault came
        self.confirming = False  # a limit is in doubt: sample faster
        self.no_current = False  # the switches are open, and nothing says otherwise
        self.at_zero = False  # so surely that the sensor's zero may be taken from it
        self.reads_high_mv = 0  # the voltage sensor's known error
        self._wanted = OPEN
        self._latched = self._allowed = False
        self._sample = Sample()

    def ask(self, switch: int, ma: int = 0) -> None:
        """Request a switch for the next LEASE_MS."""
        if not self.fault:
            self._renew(switch)
            self.load_ma = ma

    def release(self) -> None:
        self._wanted = OPEN
        self._set(OPEN)

    def trip(self, fault: str, latch: bool = True) -> None:
        """Open the switches. The first fault keeps its name, unless a switch is stuck."""
        self._wanted = OPEN
        self._set(OPEN)
        if (
            not self.fault
            or fault != self.fault
            and (fault.endswith("_stuck") or latch and not self._latched)
        ):
            self.fault = fault
            sample = self._sample
            self.at_fault = (sample.mv, sample.ma, sample.temp_dc)
        self._latched = self._latched or latch

    def latched_fault(self) -> str:
        """The fault that must outlast a reset. `setup` is found anew at each boot."""
        return self.fault if self._latched and self.fault != "setup" else ""

    def clear(self) -> bool:
        """Acknowledge the fault; False while a cause remains."""
        if self.cause:
            return False
        self.fault = ""
        self._latched = False
        return True

    def about_to_move(self) -> bool:
        return self._wanted != self.switch and self._allowed

    def update(self, sample: Sample) -> None:
        self._sample = sample
        if self.switch_ms < _LONG_MS:
            self.switch_ms += sample.dt_ms
        if self._wanted != OPEN:
            self.lease_ms -= sample.dt_ms
            if self.lease_ms < 0:
                self._wanted = OPEN
        self._allowed = self._guard(sample)
        if self._wanted != self.switch:
            if self.switch != OPEN:
                self._set(OPEN)
            elif self._allowed and self.switch_ms >= GAP_MS and not self.confirming:
                self._set(self._wanted)

    def _guard(self, sample: Sample) -> bool:
        """Apply the limits. True if the switch that is wanted may close."""
        raise NotImplementedError

    def _renew(self, switch: int) -> None:
        self._wanted = switch
        self.lease_ms = LEASE_MS

    def _set(self, switch: int) -> None:
        if switch != self.switch:
            self._move(switch)
            self.switch, self.switch_ms = switch, 0
            self.has_moved, self.no_current, self.at_zero = True, False, False
            self._moved()

    def _moved(self) -> None:
        """A switch has just moved."""
