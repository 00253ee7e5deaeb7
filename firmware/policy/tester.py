"""The tester: the task that takes a cell through a program's steps."""

from firmware.policy import result as results
from firmware.policy.reasons import FINISHED, REJECTED, Refused
from firmware.policy.steps.charge import Charge
from firmware.policy.steps.check import Check, objection
from firmware.policy.steps.discharge import Discharge, Resistance
from firmware.policy.steps.rest import Cool, Rest
from firmware.policy.steps.step import NEXT, Step
from firmware.policy.steps.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.policy.channel import Channel
    from firmware.policy.charger import Charger
    from firmware.policy.holder import Cell

# name: the steps, and the reason given when all of them are through
PROGRAMS: dict = {
    "test": ((Check, Charge, Rest, Resistance, Discharge, Cool, Store), "done"),
    "charge": ((Check, Charge), "full"),
    "discharge": ((Check, Discharge), "cutoff"),
    "store": ((Check, Store), "stored"),
}

# Ends that leave nothing to acknowledge.
_QUIET = FINISHED + ("stopped", "no_cell", "too_low", "flat", "unsteady")
# A cell that reaches the charge's temperature limit after warming this much did it by itself.
_OWN_HEAT_DC = 70


class Tester:
    def __init__(self, channel: "Channel", charger: "Charger", report: "Callable[[dict], None]") -> None:
        self.channel = channel
        self.charger = charger
        self._report = report
        self.step: Step | None = None
        self.step_number = 0
        self.step_count = 0
        self.result: dict = {}  # of the running or the last program
        self._last_mah = 0
        self.cell: Cell | None = None
        self._ms = 0

    def start(self, program: str, cell_id: str = "") -> None:
        """Raises ValueError, with the reason, if the program cannot begin."""
        channel = self.channel
        if self.step:
            raise ValueError("busy: a program is running. Send OFF first")
        if channel.bms.fault:
            raise Refused(channel.bms.fault)
        reason = objection(channel.sample.clean_mv, channel.settings, program != "discharge")
        if reason and reason not in REJECTED:
            raise Refused(reason)
        cell = channel.holder.cell
        self.result = {
            "slot": channel.number,
            "program": program,
            "revived": 0,
            "calibrated": int(channel.calibration.calibrated()),
        }
        if cell_id or cell and cell.id:
            self.result["id"] = cell_id or cell and cell.id
        self.cell = None
        self._ms = self._last_mah = 0
        self.step_count = len(PROGRAMS[program][0])
        self._begin(1)
        if reason:  # a verdict on the cell is a result too
            self.result["found_mv"] = channel.sample.clean_mv
            self._finish(reason)
            raise Refused(reason)

    def stop(self) -> None:
        self.charger.stop()
        if self.step:
            self._finish("stopped")

    def moved_mah(self) -> int:
        """What the running or the last step moved."""
        return self.step.moved_mah() if self.step else self._last_mah

    async def run(self) -> None:
        while True:
            await self.channel.sampled.wait()
            if self.step:
                self._advance(self.step)

    def _advance(self, step: Step) -> None:
        channel, result = self.channel, self.result
        sample = channel.sample
        self._ms += sample.dt_ms
        step.ms += sample.dt_ms
        if sample.clean_dc is not None and sample.clean_dc > result.get("peak_dc", -1000):
            result["peak_dc"] = sample.clean_dc
        if self.cell and channel.holder.cell is not self.cell:
            channel.bms.trip("removed")
        end = channel.bms.fault or step.update()
        if end == NEXT:
            self._next()
        elif end:
            if end == "hot" and isinstance(step, (Charge, Store)):
                end = "heater" if step.rules.warming.rise_dc >= _OWN_HEAT_DC else end
            self._finish(end)

    def _next(self) -> None:
        if not self.cell:
            cell = self.cell = self.channel.holder.cell
            if cell:
                cell.id = self.result.get("id", "")
        if self.step_number < self.step_count:
            self._begin(self.step_number + 1)
        else:
            self._finish(PROGRAMS[self.result["program"]][1])

    def _begin(self, number: int) -> None:
        self.step_number = number
        kind = PROGRAMS[self.result["program"]][0][number - 1]
        self.step = kind(self.channel, self.charger, self.result)

    def _finish(self, end: str) -> None:
        self.charger.stop()
        if end not in _QUIET:
            self.channel.bms.trip(end)
        self._last_mah = self.moved_mah()
        self.step = None
        self.cell = self.cell or self.channel.holder.cell
        self.result["duration_s"] = self._ms // 1000
        results.close(self.result, end, self._last_mah, self.channel.settings["rated_mah"])
        self._report(self.result)
