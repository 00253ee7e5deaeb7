"""The tester of one holder."""

from firmware.bench.cell_run import CellRun
from firmware.bench.program import Program, Request
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.run import Run
from firmware.bench.tester import Tester
from firmware.channel.cell_channel import CellChannel
from firmware.system.clock import Clock
from firmware.system.overlay import overlay
from firmware.tables.reasons import Refused

_SAME_IN_EACH_CYCLE = "slot id program typed calibrated volt_gain rated_by cycles trend"


class CellTester(Tester):
    channel: CellChannel

    def __init__(
        self, channel: CellChannel, register: Register, clock: Clock, sized: dict, rack: list[Tester]
    ) -> None:
        """`sized` is for its runs. `rack` has every slot's tester."""
        super().__init__(channel, register)
        self._clock, self._sized, self._rack = clock, sized, rack

    async def traits(self, name: str) -> int:
        async with overlay:
            from firmware.bench.programs import PROGRAMS
        return PROGRAMS[name][1] if name in PROGRAMS else 0

    async def program(self, name: str) -> Program:
        async with overlay:
            from firmware.bench import programs
        if name not in programs.PROGRAMS:
            raise ValueError("AUTO is for solar boards. To test cells as they are put in: SET autostart 1")
        if programs.lacking(name, self.channel.slot):
            raise Refused(programs.lacking(name, self.channel.slot))
        return programs.load(name)

    def clear(self) -> bool:
        """To clear a lost record is to vouch for the cell that is there, and for no other."""
        cell = self.channel.holder.cell
        if cell and cell.record_trouble == self.channel.bms.fault == "records_lost":
            cell.record_trouble = ""
        return super().clear()

    def status(self) -> str:
        cell = self.channel.holder.cell
        return " id=" + cell.id if cell else ""

    def save(self, defaults: dict[str, int]) -> dict:
        channel, saved = self.channel, super().save(defaults)
        saved["cell"] = channel.holder.describe(
            channel.sample, channel.bms.switch, channel.bms.switch_ms, channel.busy
        )
        return saved

    def restore_slot(self, saved: dict) -> None:
        self.channel.holder.expected = saved.get("cell")
        super().restore_slot(saved)

    def others(self) -> list[Tester]:
        return [tester for tester in self._rack if tester is not self]

    def new_run(self, program: Program, result: Result, request: Request) -> CellRun:
        channel, cell = self.channel, self.channel.holder.cell
        run = CellRun(channel, program, result, request, self._clock, self._sized)
        channel.holder.asks_for_it_back = False
        if not (result.rated_by or result.resumed):  # a further cycle has these already
            result.volt_gain, result.rated_by = channel.calibration.values["volt_gain"], "setting"
            given_mah = request.rated_mah or cell and cell.rated_mah
            if given_mah:
                run.rate(given_mah, "given")
            elif cell and cell.id == result.id and cell.rating():
                run.rate(cell.rating(), "record")
        return run

    def _cause_of(self, run: Run, end: str) -> str:
        cause = isinstance(run, CellRun) and self.channel.supervisor.cause_of(end, run.began_mv)
        if not cause:
            return end
        if cause.fault == "high_resistance":
            run.result.mohm, run.result.shown_by = self.channel.contact.lasting_mohm(), cause.shown_by
        self.channel.supervisor.last_finding = cause
        return cause.fault

    def _after(self, run: Run) -> None:
        if not isinstance(run, CellRun):  # a self-test
            return
        holder, result = self.channel.holder, run.result
        if holder.cell and not (run.cell or result.resumed):  # it ended before it had begun
            run.take(holder.cell)
        if run.cell and self.channel.bms.switch_ms < run.ms:
            run.cell.used_as = result.id
        if run.cell and result.end == result.barred:
            run.cell.barred = result.barred
        holder.asks_for_it_back = result.end in ("removed", "contact")
        if (
            result.end == "done"
            and result.cycle != result.cycles
            and not (self.register.refusal or result.leaking)
        ):
            self._repeat(run)  # at once, so that no saved state has the slot idle in between

    def _repeat(self, last: CellRun) -> None:
        """Each cycle is a run, and a result, of its own."""
        result = Result()
        for key in _SAME_IN_EACH_CYCLE.split():
            setattr(result, key, getattr(last.result, key))
        result.run, result.cycle = self.register.new_run(), (last.result.cycle or 0) + 1
        run = self.new_run(last.program, result, last.request)
        run.settings.update(last.settings)
        run.forecast()
        self.begin(run)
