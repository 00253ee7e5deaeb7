"""A channel's tester: it begins and ends one run after another. `programs` says what may begin."""

from firmware.bench import verdict
from firmware.bench.charger import Charger
from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.bench.steps.step import Step
from firmware.channel.channel import Channel
from firmware.system.events import FINISHED, STARTED
from firmware.tables.reasons import QUIET, REJECTED


class Tester:
    def __init__(self, channel: Channel, charger: Charger) -> None:
        self.channel = channel
        self.charger = charger
        self.run: Run | None = None
        self.result = Result()  # of the running or the last program
        self.unread = False  # the last result has not been acknowledged at the panel
        self.guide_step = 0  # where the guided calibration stands
        self.last_off = 0  # the number of the last OFF that was meant for this slot
        self._last_mah = 0

    def need_idle(self) -> None:
        if self.run:
            raise ValueError("busy: a program is running. Send OFF first")

    def need_calibration_free(self) -> None:
        if self.run and self.result.program not in ("charge", "discharge"):
            raise ValueError("busy: a test keeps one calibration throughout. Send OFF first")

    def begin(self, result: Result, steps: tuple[type[Step], ...], end: str = "done") -> Run:
        channel = self.channel
        channel.bms.release()  # a solar board may have had a switch closed
        run = self.run = Run(channel, self.charger, result, steps, end)
        self.result, self.unread, channel.busy = result, False, True
        channel.events.post(STARTED, run)
        return run

    def update(self) -> None:
        """Follows every sample."""
        end = self.run and self.run.advance()
        if end:
            self.finish(end)

    def finish(self, end: str) -> None:
        """Open the switches, and end the run if there is one."""
        channel, run, result = self.channel, self.run, self.result
        self.charger.stop()
        if not run:
            return
        seen, end = end, verdict.explained(end, result, channel, run.began_mv)
        if end not in QUIET:
            explains = end != seen or end in REJECTED
            channel.bms.trip(end, True, explains and not channel.bms.fault.endswith("_stuck"))
        self.run, channel.busy = None, False
        self._last_mah = run.step.moved_mah()
        run.adopt()
        result.duration_s = run.ms // 1000
        mohm = result.mohm
        verdict.close(result, end, self._last_mah, run.settings)
        if run.cell:
            if result.barred or result.pardoned:
                run.cell.barred = result.barred
            if result.mohm != mohm:  # it was the bench's
                run.cell.mohm = None
        self.unread = result.run is not None or result.report is not None
        channel.events.post(FINISHED, result)
        if run.then and end == "done":  # at once, so that no saved state has the slot idle in between
            run.then()

    def clear(self) -> bool:
        """Acknowledge the fault; False while a cause remains. What it interrupted does not go on."""
        bms = self.channel.bms
        if self.run and bms.fault and not self.run.doubt:
            self.finish(bms.fault)
        return bms.clear()

    def forget_result(self) -> None:
        self.result, self.unread = Result(), False

    def state(self) -> str:
        if self.channel.bms.fault:
            return "fault"
        if not self.run:
            return "idle"
        if self.run.doubt:
            return "watch"
        return "waiting" if self.charger.waiting else self.run.step.name

    def moved_mah(self) -> int:
        """What the running or the last step moved."""
        return self.run.step.moved_mah() if self.run else self._last_mah
