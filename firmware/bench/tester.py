"""A channel's tester: it begins and ends one run after another. A holder and a pack each have their kind."""

from firmware.bench import verdict
from firmware.bench.program import Program, Request
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.run import INVESTIGATING, Run
from firmware.bench.traits import CALIBRATES
from firmware.channel.channel import Channel
from firmware.system.events import FINISHED, STARTED
from firmware.tables.reasons import QUIET, REJECTED

# How long an OFF is meant to last. Only a solar light would do anything by itself afterwards.
THIS_PROGRAM, UNTIL_DAWN, FOR_GOOD = 0, 1, 2


class Tester:
    is_guided = False  # the guided calibration has the slot, and nobody has stopped it or started anything
    modes: tuple[str, ...] = ()  # what it can be told to do beside its programs
    learns: tuple[str, ...] = ("quick", "resistance", "gitt")  # the files that it can be sent

    def __init__(self, channel: Channel, register: Register) -> None:
        self.channel = channel
        self.register = register
        self.run: Run | None = None
        self.result = Result()  # of the running or the last program
        self.unread = False  # the last result has not been acknowledged at the panel
        self.guide_step = 0  # where the guided calibration stands
        self.last_off = 0  # the number of the last OFF that was meant for this slot
        self._last_mah = 0

    async def traits(self, name: str) -> int:
        """Those of a program; 0 if this slot has none of that name."""
        raise NotImplementedError

    async def program(self, name: str) -> Program:
        """Raises ValueError, with the reason, if this slot has no such program."""
        raise NotImplementedError

    def mode(self) -> str:
        """One of its `modes`, or off; "" if it has none."""
        return ""

    def choose(self, mode: str) -> None:
        """One of its `modes`. Raises ValueError, with the reason, if that cannot be done now."""
        raise NotImplementedError

    def new_run(self, program: Program, result: Result, request: Request) -> Run:
        run = Run(self.channel, program, result)
        if request.rated_mah:
            run.rate(request.rated_mah, "given")
        return run

    def others(self) -> "list[Tester]":
        """Of the same rack."""
        return []

    def begin(self, run: Run) -> Run:
        self.run, self.result, self.unread, self.channel.busy = run, run.result, False, True
        self.channel.recording.run = run
        self.channel.bms.release()  # a solar board may have had a switch closed
        self.channel.events.post(STARTED)
        return run

    def update(self) -> None:
        """Follows every sample."""
        end = self.run and self.run.advance()
        if end:
            self.finish(end)

    def finish(self, end: str) -> None:
        """Open the switches, and end the run if there is one."""
        channel, run, result = self.channel, self.run, self.result
        channel.bms.release()
        if not run:
            return
        run.step.stop()
        cause = self._cause_of(run, end)
        if cause not in QUIET:
            explains = cause != end or cause in REJECTED
            channel.supervisor.stop(cause, explains and not channel.bms.fault.endswith("_stuck"))
        self.run, channel.busy, self._last_mah = None, False, run.step.moved_mah()
        result.duration_s = run.ms // 1000
        verdict.close(run.sheet, run.program.traits, cause, self._last_mah)
        self._record(run, cause)
        cell = channel.holder.cell
        if cell and result.mohm is None and result.ir_s:  # what it measured was the bench's
            cell.mohm = None
        self.unread = result.run is not None or result.report is not None
        channel.events.post(FINISHED, result)
        self._after(run)

    def switch_off(self, how_long: int) -> None:
        self.finish("stopped")

    def clear(self) -> bool:
        """Acknowledge the fault; False while a cause remains. What it interrupted does not go on."""
        bms = self.channel.bms
        if self.run and bms.fault and self.run.activity() != "watch":
            self.finish(bms.fault)
        return bms.clear()

    def need_idle(self) -> None:
        if self.run:
            raise ValueError("busy: a program is running. Send OFF first")

    def need_calibration_free(self) -> None:
        if self.run and not self.run.program.traits & CALIBRATES:
            raise ValueError("busy: a test keeps one calibration throughout. Send OFF first")

    def state(self) -> str:
        if self.channel.bms.fault:
            return "fault"
        return self.run.activity() if self.run else "idle"

    def moved_mah(self) -> int:
        """What the running or the last step moved."""
        return self.run.step.moved_mah() if self.run else self._last_mah

    def status(self) -> str:
        """What STATUS says only of this kind of slot."""
        raise NotImplementedError

    def save(self, defaults: dict[str, int]) -> dict:
        """What must outlast a reset."""
        saved = self.run.save(defaults) if self.run and self.result.run else {}
        if self.channel.bms.latched_fault():
            saved["fault"] = self.channel.bms.fault
        return saved

    def restore_slot(self, saved: dict) -> None:
        """After a reset, with what `save` gave: all but its run."""
        if saved.get("fault"):
            self.channel.supervisor.stop(str(saved["fault"]))

    def use(self, learned: dict) -> None:
        """It has been sent one of the files that it `learns`."""

    def is_discreet(self) -> bool:
        """Its light has to stay dark, even at a fault."""
        return False

    def _record(self, run: Run, end: str) -> None:
        """After an inquiry, the readings worth keeping are those that began it."""
        recording, finding = self.channel.recording, self.channel.supervisor.last_finding
        if run.state == INVESTIGATING:
            recording.handled = end
        elif run.result.outcome != "measured" and end != "stopped":
            recording.mark(end, finding.shown_by if finding and finding.fault == end else "")
            recording.handled = end
        recording.run = None

    def _cause_of(self, run: Run, end: str) -> str:
        return end

    def _after(self, run: Run) -> None:
        """Its result is closed."""
