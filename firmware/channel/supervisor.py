"""The one place that acts on what the checks find, and that stops a channel for a fault.

The BMS applies its own limits. Every other fault comes through here.
"""

from firmware.channel.bms import Bms
from firmware.channel.check import (
    DRIFT,
    END,
    HOLD,
    JUMP,
    LOOK_AGAIN,
    PAUSE,
    RETRY,
    TRIP,
    Check,
    Finding,
)
from firmware.hal.sample import CHARGE, Sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Each jump adds to a score and each calm sample takes 1 off, so a spike every two seconds comes to nothing.
_POINTS = {JUMP: 8, DRIFT: 1}
_UNSURE_POINTS = 3  # a jump within the last few samples
_WILD_POINTS = 80  # ten jumps in a row
_MOST_POINTS = 120  # so that 15 s of calm clear it
_CHARGE_PAUSE_MS = 3200  # by then the charger's capacitor has drained, and an empty holder shows


class Supervisor:
    """What a tester's and a solar light's have in common. Each has its own checks."""

    def __init__(self, bms: Bms, sample: Sample) -> None:
        self._bms = bms
        self._sample = sample
        self.wants_a_sample = False  # something is being confirmed
        self.last_finding: Finding | None = None  # that stopped the channel
        self.crashed_at = ""  # the file and line at which the firmware last failed this channel
        self._wild: Finding | None = None
        self._points = 0
        self._jump: Finding | None = None  # in this sample
        self._held: Finding | None = None  # likewise
        self._is_to_pause = False

    def update(self, is_busy: bool) -> None:
        """Follows every sample, ahead of the gauge. `is_busy`: a program is running."""
        raise NotImplementedError

    def consult(self, checks: "list[Check] | tuple[Check, ...]") -> str:
        """Gives the sample to these checks, and acts. Returns why the program must stop, or ""."""
        sample = self._sample
        for check in checks:
            finding = check.update(sample)
            if finding:
                self.act(finding)
                if finding.action == END:
                    return finding.fault
        return ""

    def act(self, finding: Finding) -> None:
        action = finding.action
        if action in (TRIP, RETRY):  # only a tester tries again at once
            self.last_finding = finding
            self.stop(finding.fault)
        elif action == END:
            self.last_finding = finding
            self._bms.release()
        elif action == HOLD:
            self._held = self._held or finding
        elif action == PAUSE:
            self._is_to_pause = True
            self._pause_if_due()
        elif action == LOOK_AGAIN:
            self.wants_a_sample = True
        elif action in _POINTS:
            self._jump = self._jump or finding

    def stop(self, fault: str, explains: bool = False) -> None:
        """`explains`: it is the cause of the fault that the BMS has, and takes its place."""
        self._bms.trip(fault, True, explains)

    def crashed(self, error: Exception, place_of: "Callable[[Exception], str]") -> None:
        """The switches open first, since finding the place takes time and memory."""
        self.stop("crashed")
        self.crashed_at = place_of(error)

    def is_unsure(self) -> bool:
        """A sensor may be about to prove wild, which would explain a fault."""
        return self._points > _UNSURE_POINTS and not self._wild

    def _pause_if_due(self) -> None:
        """It waits while the BMS confirms a limit, which a pause would hide."""
        bms = self._bms
        if self._is_to_pause and not bms.confirming:
            self._is_to_pause = False
            if bms.switch:
                bms.pause(_CHARGE_PAUSE_MS if bms.switch == CHARGE else 0)

    def _count_jumps(self) -> None:
        """The first sensor to prove wild keeps the blame until all has long been calm."""
        jump, self._jump = self._jump, None
        if jump:
            self._points = min(self._points + _POINTS[jump.action], _MOST_POINTS)
            if self._points >= _WILD_POINTS:
                self._wild = self._wild or jump
        elif self._points:
            self._points -= 1
        else:
            self._wild = None

    def _hold(self, finding: Finding | None, is_waiting: bool, explains: bool) -> None:
        """Tell the BMS what holds the switches open at this sample. Nothing closes while it `is_waiting`."""
        self._held, self.last_finding = None, finding or self.last_finding
        self._bms.keep_open(finding.fault if finding else "", is_waiting, explains)
