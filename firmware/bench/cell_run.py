"""A tester's run. It belongs to one cell, goes by that cell's record, and looks into what it suspects.

start ────────────────────────────────► IDENTIFYING ──its record is read──► WORKING ──► the end
a reset ──► RESUMING ──the same cell──►                                     │     ▲
                                                              a suspicion   ▼     │ nothing found
                                                                          INVESTIGATING ──► the end
"""

import asyncio

from firmware.bench import verdict
from firmware.bench.program import Program, Request
from firmware.bench.result import Result
from firmware.bench.run import IDENTIFYING, INVESTIGATING, RESUMING, WORKING, Resuming, Run, objection
from firmware.bench.steps.charge import Charge, Charging
from firmware.bench.steps.check import LOOK_MS
from firmware.bench.steps.step import GO_ON, NEXT
from firmware.bench.traits import BRINGS_DOWN, CHARGES, COMPARES
from firmware.channel.cell import Cell
from firmware.channel.channel import Channel
from firmware.hal.sample import CHARGE, LOAD, SOURCE
from firmware.system.clock import Clock
from firmware.system.events import CELL, CHANGED
from firmware.system.overlay import overlay
from firmware.tables.lithium import for_its_size
from firmware.tables.reasons import NEVER_CHARGED_AGAIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.channel.checks.swapped_cell import SwappedCell

_SUSPICIONS = ("warming", "stall", "cv_time", "excess_charge", "short")  # ends that call for an inquiry first
_STEADY_WITHIN_MS = 4000  # a cell that is in its holder has been noticed by then


class CellRun(Run):
    state = IDENTIFYING
    cell: Cell | None = None  # the one that the result is about
    suspicion = ""  # what an inquiry looks into, or will as soon as the run has resumed
    traits: list[int] | None = None  # of the cell before a reset, until this one has shown them too
    _swapped: "SwappedCell | None" = None  # the check that holds it to them
    _inquiry: "Iterator[str] | None" = None
    _was_hot = _has_told_traits = False

    def __init__(
        self, channel: Channel, program: Program, result: Result, request: Request, clock: Clock, sized: dict
    ) -> None:
        """`sized` has the usual and the highest value of each limit that follows a cell's rating."""
        super().__init__(channel, program, result)
        self.request = request
        self.began_mv = channel.sample.smooth_mv
        self._clock = clock
        self._sized = sized
        self.forecast()

    def rate(self, mah: int, by: str) -> None:
        """The cell's rating, with all that follows from it."""
        super().rate(mah, by)
        for name, (usual, highest) in self._sized.items():
            self.settings[name] = for_its_size(usual, highest, mah)
        self.channel.gauge.resize(mah)
        self.forecast()

    def forecast(self) -> None:
        """How long each step that is still to come will take, and each further cycle."""
        soc, self._steps_s = self.channel.gauge.soc(), []
        for step in self.program.steps:
            seconds, soc = step.forecast(self.sheet, soc)
            self._steps_s.append(seconds)
        self._cycle_s = Charge.forecast(self.sheet, 0)[0] + sum(self._steps_s[2:-1])

    def left_s(self) -> int:
        cycles = (self.result.cycles or 0) - (self.result.cycle or 0)
        return self.step.left_s() + sum(self._steps_s[self.step_number :]) + cycles * self._cycle_s

    def activity(self) -> str:
        return "watch" if self.state == INVESTIGATING else self.step.state()

    def advance(self) -> str:
        channel = self.channel
        if channel.contact.known and not self._has_told_traits:
            self._has_told_traits = True
            channel.events.post(CHANGED)  # they must be saved, to tell it from another after a reset
        if self.cell and channel.holder.cell is not self.cell:
            if "at_least" in self.result.remarks and channel.sample.switch_ms < _STEADY_WITHIN_MS:
                return "cut_itself_off"
            channel.supervisor.stop("removed")
        return super().advance()

    def take(self, cell: Cell) -> None:
        """From now on the result belongs to this cell, and to no other."""
        self.cell, cell.poor_contact = cell, self.request.poor_contact
        cell.name(self.result.id or cell.id)
        self.result.id = cell.id
        if self.result.rated_by == "given":
            cell.rated_mah = self.settings["rated_mah"]
        self.channel.events.post(CELL)

    def save(self, defaults: dict[str, int]) -> dict:
        saved, contact, sample = super().save(defaults), self.channel.contact, self.channel.sample
        on_the_load = [sample.smooth_mv, -sample.smooth_ma] if sample.switch == LOAD else [0, 0]
        saved["traits"] = self.traits or (contact.known + on_the_load if contact.known else None)
        saved["doubt"] = self.suspicion  # under the name that releases gave it
        saved["options"] = [self.request.pardon, self.request.poor_contact]
        return saved

    async def take_up(self, saved: dict, defaults: dict[str, int]) -> None:
        await super().take_up(saved, defaults)
        self.suspicion, self.traits = saved.get("doubt") or "", saved.get("traits")
        self.request.pardon, self.request.poor_contact = saved.get("options", (False, False))
        self._counted = self.sheet.given_uah, self.sheet.given_uwh, self.result.in_mah
        self.forecast()
        if self.traits:
            async with overlay:
                from firmware.channel.checks.swapped_cell import SwappedCell
            self._swapped = SwappedCell(self.traits)

    def _in_its_state(self, fault: str) -> str:
        if fault == "hot" and self.suspicion:  # heat is what its inquiry may have to look into
            fault, self._was_hot = "", True
        if self.state == WORKING:
            return self._work(fault)
        if self.state == INVESTIGATING:
            return fault or self._investigate()
        return fault or (self._recognise() if self.state == RESUMING else self._identify())

    def _recognise(self) -> str:
        holder = self.channel.holder
        if not holder.cell:
            return GO_ON if holder.expected else "interrupted"
        if not holder.cell.is_back:
            return "interrupted"
        self.take(holder.cell)
        self.state = IDENTIFYING
        return GO_ON

    def _identify(self) -> str:
        """Waits for a steady cell, and then for its record."""
        channel = self.channel
        if not self.cell and channel.holder.cell and self.step.ms >= LOOK_MS:
            self.take(channel.holder.cell)
        cell = self.cell
        if not cell and self.step.ms >= _STEADY_WITHIN_MS:
            return "no_cell" if channel.holder.is_empty(channel.sample.mv) else "unsteady"
        if not (cell and (cell.record or cell.record_trouble)):
            return GO_ON
        end, self.state = self._go_by_the_record(cell), WORKING
        if isinstance(self.step, Resuming):
            cell.mohm = self.result.mohm
            end = end or self._resume()
            self.forecast()  # only now does the gauge know this cell again
            return end or self._suspect(self.suspicion)
        self.result.found_mv = cell.found_mv
        if self.result.cycle in (None, 1):
            self._greet(cell)
        return (
            end
            or objection(channel, self.settings, self.program.traits)
            or self._mind_the_rate()
            or self._work("")
        )

    def _mind_the_rate(self) -> str:
        """Said now, and not after the hours that may come before its charge."""
        must_charge = self.program.traits & (CHARGES | BRINGS_DOWN) == CHARGES
        is_too_strong = self.channel.charge_rate.is_too_strong_for(self.settings["rated_mah"])
        return "too_strong" if must_charge and is_too_strong and self.result.rated_by != "setting" else GO_ON

    def _greet(self, cell: Cell) -> None:
        """Once for each visit, however many cycles it has."""
        result, channel = self.result, self.channel
        if result.rated_by == "given":
            channel.gauge.resize(self.settings["rated_mah"])  # it may have gone in after the start
        if cell.record and (result.typed or self.program.traits & COMPARES):
            # If it was first taken for a new cell, and worked, its record knows nothing of that.
            mv = channel.sample.smooth_mv if cell.used_as in ("", result.id) else cell.found_mv
            verdict.compare(result, cell.record, mv, self._clock, self.settings)

    def _go_by_the_record(self, cell: Cell) -> str:
        """Its spelling of the id, its rating and its bar. Returns why the program may not go on, or ""."""
        result, traits = self.result, self.program.traits
        result.id = cell.id
        if cell.rating() and result.rated_by == "setting":
            self.rate(cell.rating(), "record")
        if cell.record and cell.record.suspect and result.suspect is None:
            cell.is_suspect = True
        if self.request.pardon and traits & CHARGES and (cell.bar() or cell.record_trouble):
            cell.pardon()
            result.pardoned = 1
        if cell.bar() in NEVER_CHARGED_AGAIN:  # and not only because it may be such a cell
            result.barred = cell.bar()
        if traits & CHARGES and cell.bar():
            return cell.refusal()
        return cell.record_trouble if traits & (CHARGES | COMPARES) else ""

    def _work(self, fault: str) -> str:
        if self._swapped and not fault and self._is_another_cell(self._swapped):
            return "interrupted"
        end = super()._work(fault)
        if not end and self.cell and self.cell.is_suspect and self.channel.bms.is_asked_for(CHARGE | SOURCE):
            end = "warming"  # an earlier run was stopped before it had found out
        return self._suspect(end) if end in _SUSPICIONS else end

    def _is_another_cell(self, swapped: "SwappedCell") -> bool:
        swapped.contact = self.channel.contact
        if self.channel.supervisor.consult((swapped,)):
            self.sheet.given_uah, self.sheet.given_uwh, self.result.in_mah = self._counted
            self.channel.holder.cell = None  # it is met afresh, and gets an id of its own
            return True
        if swapped.is_satisfied:
            self._swapped = self.traits = None
        return False

    def _suspect(self, suspicion: str) -> str:
        if suspicion:
            self.step.stop()
            self.channel.recording.mark(suspicion, "")
            self.state, self.suspicion, self._inquiry = INVESTIGATING, suspicion, None
            if self.cell and suspicion == "warming":
                self.cell.is_suspect, self.result.suspect = True, 1
            self.channel.events.post(CHANGED)
            asyncio.create_task(self._load_inquiry())
        return GO_ON

    async def _load_inquiry(self) -> None:
        step, suspicion = self.step, self.suspicion
        try:
            if suspicion == "short" and isinstance(step, Charging):
                async with overlay:
                    from firmware.bench.inquiries import short
                self._inquiry = short.of_short_charge(step)
            else:
                async with overlay:
                    from firmware.bench.inquiries import leak
                self._inquiry = leak.inquiry(step, suspicion)
        except (OSError, MemoryError, ImportError):
            self._inquiry = iter(("unexplained",))

    def _investigate(self) -> str:
        end = next(self._inquiry, NEXT) if self._inquiry else GO_ON
        if self.cell and self.cell.is_suspect and end not in (GO_ON, "unexplained"):
            self.cell.is_suspect, self.result.suspect = False, 0
        if end != NEXT:
            return end
        if self._was_hot:  # even if that has been cleared meanwhile
            return "hot"
        self.state, self.suspicion, self._inquiry = WORKING, "", None
        self.step.go_on()
        return GO_ON
