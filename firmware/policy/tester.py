"""The tester: the task that takes a cell through a program's steps."""

from firmware.overlay import borrow
from firmware.policy import result as results
from firmware.policy.charger import Charger
from firmware.policy.reasons import FINISHED, REJECTED, Refused
from firmware.policy.steps.check import objection
from firmware.policy.steps.step import NEXT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.channel import Channel
    from firmware.policy.holder import Cell
    from firmware.policy.steps.step import Step
    from firmware.storage.recorder import Recorder

# Ends that leave nothing to acknowledge.
_QUIET = FINISHED + (
    "stopped",
    "interrupted",
    "no_cell",
    "too_low",
    "flat",
    "unsteady",
    "leaking",
    "first_check",
    "too_small",
    "too_weak",
)
_THE_CELLS_OWN = ("removed", "hot", "under_voltage", "timeout")
_TRIAL_MS = 600_000
_STABLE_MS = 600_000  # so long without a reset, and earlier ones are forgiven


class Tester:
    def __init__(self, channel: "Channel", recorder: "Recorder") -> None:
        self.channel = channel
        self.charger = Charger(channel)
        self._recorder = recorder
        self.steps: list = []
        self.step: Step | None = None
        self.step_number = 0
        self.ending = ("done", "")  # the reason when all steps are through, and the curve that then applies
        self.result: dict = {}  # of the running or the last program; a trial's has no `run`
        self.unread = False  # the last result has not been acknowledged at the panel
        self.cell: Cell | None = None  # the one that the result is about
        self.ms = 0
        self.resets = 0
        self.guide_step = 0  # where the guided calibration stands
        self._since_reset_ms = 0
        self._last_mah = 0
        self._seen: Cell | None = None

    def start(self, program: str, cell_id: str = "", trial: bool = False) -> None:
        """Raises ValueError, with the reason, if the program cannot begin.

        A trial is for calibration: it leaves no result, and stops by itself after ten minutes.
        """
        channel = self.channel
        self.need_idle()
        programs = borrow("policy.programs")
        if programs.lacking(program, channel.slot) or channel.bms.fault:
            raise Refused(programs.lacking(program, channel.slot) or channel.bms.fault)
        reason = objection(
            channel.sample.clean_mv // (len(channel.sample.cells_mv) or 1), channel.settings, program
        )
        if reason and (trial or reason not in REJECTED):
            raise Refused(reason)
        steps = programs.steps(program)
        calibrated = int(channel.calibration.calibrated())
        result = {"slot": channel.number, "program": program, "revived": 0, "calibrated": calibrated}
        cell = channel.holder.cell
        if cell_id or cell and cell.id:
            result["id"] = cell_id or cell and cell.id
        if cell_id:
            result["typed"] = 1
        if not trial:
            self._recorder.admit(result, channel.sample.smooth_mv if cell_id or program == "check" else 0)
            self.guide_step = 0
        self.begin(result, steps, programs.PROGRAMS[program][1:])
        if reason:  # a verdict on the cell is a result too
            result["found_mv"] = channel.sample.clean_mv
            self.finish(reason)
            raise Refused(reason)

    def need_idle(self) -> None:
        if self.step:
            raise ValueError("busy: a program is running. Send OFF first")

    def begin(self, result: dict, steps: list, ending: tuple = ("done", "")) -> None:
        self.channel.bms.release()  # a solar board may have had a switch closed
        self.ending = ending
        self.result, self.steps, self.cell, self.unread = result, steps, None, False
        self.ms = self.resets = self._last_mah = 0
        self.enter(1)

    def enter(self, number: int) -> "Step":
        step = self.step = self.steps[number - 1](self.channel, self.charger, self.result)
        self.step_number = number
        self._recorder.changed()
        return step

    def stop(self) -> None:
        self.charger.stop()
        if self.step:
            self.finish("stopped")

    def finish(self, end: str) -> None:
        self.charger.stop()
        if end not in _QUIET:
            self.channel.bms.trip(end)
        self._last_mah = self.moved_mah()
        self.step, self.steps = None, []
        self._adopt()
        result = self.result
        result["duration_s"] = self.ms // 1000
        results.close(result, end, self._last_mah, self.channel.settings["rated_mah"])
        self.unread = "run" in result or "findings" in result
        if "run" in result:
            self._recorder.finished(result, self.ending[1] if end == "done" else "")

    def state(self) -> str:
        if self.channel.bms.fault:
            return "fault"
        return "idle" if not self.step else "waiting" if self.charger.waiting else self.step.name

    def moved_mah(self) -> int:
        """What the running or the last step moved."""
        return self.step.moved_mah() if self.step else self._last_mah

    def save(self) -> dict:
        """What has to outlast a reset."""
        channel, bms = self.channel, self.channel.bms
        saved: dict = {
            "cell": channel.holder.describe(channel.sample, bms.switch, bms.switch_ms, bool(self.step))
        }
        if bms.latched_fault():
            saved["fault"] = bms.fault
        if self.step and "run" in self.result:
            saved["result"] = self.result
            saved["at"] = [self.step_number, self.ms, self.resets]
            saved["step"] = self.step.save()
        return saved

    def restore(self, saved: dict) -> None:
        self.channel.holder.expected = saved.get("cell")
        if saved.get("fault"):
            self.channel.bms.trip(saved["fault"])
        if "result" in saved:
            borrow("policy.steps.resume").resume(self, saved)

    async def run(self) -> None:
        while True:
            await self.channel.sampled.wait()
            self._tend()

    def _tend(self) -> None:
        if self.channel.holder.cell is not self._seen:
            self._notice(self.channel.holder.cell)
        if self.step:
            self._advance(self.step)

    def _notice(self, cell: "Cell | None") -> None:
        self._seen = cell
        self._recorder.changed()
        if cell and not cell.id:
            typed = self.step and not self.cell and self.step_number == 1 and self.result.get("id")
            cell.id = typed or self._recorder.new_id()
        if cell and cell is not self.cell and cell.id != self.result.get("id"):
            self.unread = False
        if (
            cell
            and cell.dropped_in
            and self.channel.settings["autostart"]
            and not self.step
            and not self.guide_step
        ):
            self._autostart()

    def _autostart(self) -> None:
        bms = self.channel.bms
        if bms.fault in REJECTED + _THE_CELLS_OWN:  # it left with the last cell
            bms.clear()
        try:
            self.start("test")
        except ValueError:
            pass  # the slot shows its fault, or its verdict

    def _advance(self, step: "Step") -> None:
        channel, result = self.channel, self.result
        sample = channel.sample
        self.ms += sample.dt_ms
        step.ms += sample.dt_ms
        step.uah += channel.gauge.moved_uah
        if self.resets:
            self._since_reset_ms += sample.dt_ms
            if self._since_reset_ms > _STABLE_MS:
                self.resets = 0
        if sample.clean_dc is not None and sample.clean_dc > result.get("peak_dc", -1000):
            result["peak_dc"] = sample.clean_dc
        if self.cell and channel.holder.cell is not self.cell:
            channel.bms.trip("removed")
        end = channel.bms.fault and step.faulted(channel.bms.fault) or step.update()
        if end == NEXT:
            self._adopt()
            if self.step_number < len(self.steps):
                self.enter(self.step_number + 1).follow(step)
            else:
                self.finish(self.ending[0])
        elif end:
            self.finish(end)
        elif self.ms > _TRIAL_MS and "run" not in result:
            self.finish("stopped")

    def _adopt(self) -> None:
        """From the first step's end, the result belongs to the cell in the holder and to no other."""
        cell = self.channel.holder.cell
        if cell and not self.cell and self.step_number == 1 and "resumed" not in self.result:
            self.cell = cell
            cell.id = self.result["id"] = self.result.get("id") or cell.id
