"""One program on its way through its steps."""

import asyncio

from firmware.bench.charger import Charger
from firmware.bench.result import Result
from firmware.bench.steps.charge import Charging
from firmware.bench.steps.step import BACK, GO_ON, NEXT, Step
from firmware.channel.channel import Channel
from firmware.channel.holder import Cell
from firmware.hal.sample import LOAD
from firmware.system.events import CHANGED
from firmware.system.overlay import overlay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_TRIAL_MS = 600_000
_STABLE_MS = 600_000  # so long without a reset, and earlier ones are forgiven
_ABOVE_UNDER_MV = 50  # a discharge must reach its cut-off before the BMS stops it
_CEILINGS = (
    "rise_max_c",
    "trickle_max_min",
    "charge_max_min",
    "cv_max_min",
    "charge_max_mah",
    "discharge_max_min",
)


_DOUBTS = ("warming", "cv_time", "excess_charge", "short")
_UNSURE_MS = 15_000


class Run:
    doubt = ""  # the step has stopped on it, and an inquiry has the samples
    _inquiry: "Iterator[str] | None" = None
    identity: "Iterator[str] | None" = None  # after a reset, until the cell has behaved like itself
    traits: list[int] | None = None  # what it is held to
    resumed_doubt = ""
    steps_s: tuple[int, ...] = ()  # the forecast for each step, and for each further cycle
    cycle_s = 0
    then: "Callable[[], None] | None" = None  # begins the next cycle
    _unsure_ms = 0
    _was_hot = _knows_cell = False

    def __init__(
        self, channel: Channel, charger: Charger, result: Result, steps: tuple[type[Step], ...], end: str
    ) -> None:
        """`end` is the reason given when all the steps are through."""
        self._channel = channel
        self._charger = charger
        self._end = end
        self.result = result
        self.steps = steps
        self.settings = channel.settings.copy()  # a later change is for the next cell
        self.began_mv = channel.sample.smooth_mv
        self.cell: Cell | None = None  # the one that the result is about
        self.ms = self.resets = self._since_reset_ms = 0
        self._enter(1)

    def tighten(self, settings: dict[str, int], chosen: dict[str, int]) -> None:
        """A safety limit that has been made stricter acts at once. The BMS's own always do."""
        own = self.settings
        for name in _CEILINGS:
            # A limit that only follows the next cell's rating is not for this one.
            if name in own and (name in chosen or own["rated_mah"] <= settings["rated_mah"]):
                own[name] = min(own[name], settings[name])
        if own["cutoff_mv"] < settings["under_mv"] + _ABOVE_UNDER_MV:
            own["cutoff_mv"] = settings["cutoff_mv"]
        if "found_min_mv" in own:
            own["found_min_mv"] = max(own["found_min_mv"], settings["found_min_mv"])

    def advance(self) -> str:
        """Take one sample. Returns GO_ON, or the reason for which the program ends."""
        channel, step = self._channel, self.step
        self._count(step)
        if not self._knows_cell and channel.contact.known:
            self._knows_cell = True
            channel.events.post(CHANGED)  # its traits must be saved, to tell it from another after a reset
        if self.cell and channel.holder.cell is not self.cell:
            channel.bms.trip("removed")
        fault = channel.bms.fault
        if fault and channel.unsure and self._unsure_ms < _UNSURE_MS:  # the switches are open meanwhile
            self._unsure_ms += channel.sample.dt_ms
            return GO_ON
        if self.doubt:
            return self._inquire(fault)
        if fault == "hot" and self.resumed_doubt:
            fault = ""  # the inquiry comes first
        end = fault and step.faulted(fault) or self._objection() or step.update()
        if end == BACK:
            self._take_cell()
            self._note_resistance()
            try:
                self._enter(self.step_number).restore(step.save())
            except (ValueError, TypeError, IndexError):  # what was saved of the step is damaged
                return "interrupted"
            if self.resumed_doubt:
                self.begin_inquiry(self.resumed_doubt)
                self.resumed_doubt = ""
        elif end == NEXT:
            self.adopt()
            self._note_resistance()
            if self.step_number == len(self.steps):
                return self._end
            self._enter(self.step_number + 1).follow(step)
        elif end in _DOUBTS:
            self.begin_inquiry(end)
        elif end:
            return end
        abandoned_trial = self.ms > _TRIAL_MS and self.result.run is None
        return "stopped" if abandoned_trial else GO_ON

    def left_s(self) -> int:
        cycles = (self.result.cycles or 0) - (self.result.cycle or 0)
        return self.step.left_s() + sum(self.steps_s[self.step_number :]) + cycles * self.cycle_s

    def begin_inquiry(self, doubt: str) -> None:
        self._charger.stop()
        self.doubt, self._inquiry = doubt, None
        if self.cell and doubt == "warming":
            self.cell.is_suspect = True
        self._channel.events.post(CHANGED)
        asyncio.create_task(self._load_inquiry())

    async def _load_inquiry(self) -> None:
        step, doubt = self.step, self.doubt
        try:
            if doubt == "short" and isinstance(step, Charging):
                async with overlay:
                    from firmware.bench.inquiries import short
                self._inquiry = short.of_short_charge(step, step.rules)
            else:
                async with overlay:
                    from firmware.bench.inquiries import leak
                self._inquiry = leak.inquiry(step, doubt)
        except (OSError, MemoryError, ImportError):
            self._inquiry = iter(("unexplained",))

    def _inquire(self, fault: str) -> str:
        if fault and fault != "hot":  # heat is what it may be looking into
            return fault
        self._was_hot = self._was_hot or bool(fault)
        end = next(self._inquiry, NEXT) if self._inquiry else GO_ON
        if self.cell and end not in (GO_ON, "unexplained"):
            self.cell.is_suspect = False
        if end != NEXT:
            return end
        if self._was_hot:  # even if that has been cleared meanwhile
            return "hot"
        self.doubt, self._inquiry = "", None
        self.step.go_on()
        return GO_ON

    def _objection(self) -> str:
        """Why this cell must not go on, whatever the step."""
        if self.result.barred and self._charger.is_started():
            return "was_rejected"
        if self.cell and self.cell.is_suspect and self._charger.is_started():
            return "warming"
        end = next(self.identity, NEXT) if self.identity and self.cell else GO_ON
        if end != NEXT:
            return end
        self.identity = self.traits = None
        return GO_ON

    def cell_traits(self) -> list[int] | None:
        """How the cell behaves under current, by which to know it after a reset."""
        contact, sample = self._channel.contact, self._channel.sample
        if self.traits or not contact.known:
            return self.traits
        return contact.known + ([sample.smooth_mv, -sample.smooth_ma] if sample.switch == LOAD else [0, 0])

    def adopt(self) -> None:
        """From the first step's end, the result belongs to the cell in the holder and to no other."""
        if not self.cell and self.step_number == 1 and not self.result.resumed:
            self._take_cell()

    def _take_cell(self) -> None:
        cell = self.cell = self._channel.holder.cell
        if cell:
            cell.id = self.result.id = self.result.id or cell.id
            cell.anyway = self.result.anyway
            if self.result.rated_by == "given":
                cell.rated_mah = self.settings["rated_mah"]

    def _note_resistance(self) -> None:
        if self.cell and self.result.mohm is not None:
            self.cell.mohm = self.result.mohm

    def _enter(self, number: int) -> Step:
        self.step: Step = self.steps[number - 1](self._channel, self._charger, self.result, self.settings)
        self.step_number = number
        self._channel.events.post(CHANGED)
        return self.step

    def _count(self, step: Step) -> None:
        sample, result = self._channel.sample, self.result
        self.ms += sample.dt_ms
        step.ms += sample.dt_ms
        step.uah += self._channel.gauge.moved_uah
        if self.resets:
            self._since_reset_ms += sample.dt_ms
            if self._since_reset_ms > _STABLE_MS:
                self.resets = 0
        dc = sample.clean_dc
        if dc is not None and (result.peak_dc is None or dc > result.peak_dc):
            result.peak_dc = dc
