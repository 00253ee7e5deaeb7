"""One program on its way through its steps. It saves itself, and takes up again after a reset.

    WORKING ──the last step is through, or one gives a reason──► the end
    a reset ──► RESUMING ──the battery is the same──► WORKING

A tester's run has two more states, which `cell_run` describes.
"""

from firmware.bench.program import Program
from firmware.bench.result import Result
from firmware.bench.steps.discharge import ABOVE_UNDER_MV
from firmware.bench.steps.step import GO_ON, NEXT, Step, within_limits
from firmware.bench.traits import BRINGS_DOWN, CHARGES, COMPARES
from firmware.bench.worksheet import Worksheet
from firmware.channel.channel import Channel
from firmware.hal.sample import LOAD
from firmware.system.events import CHANGED

WORKING, RESUMING, IDENTIFYING, INVESTIGATING = 0, 1, 2, 3

_TRIAL_MS = 600_000  # time to read a meter. Nobody may be there to stop it
_STABLE_MS = 600_000  # so long without a reset, and earlier ones are forgiven
_UNSURE_MS = 15_000  # a sensor has proved wild or sound by then
# The limits that a run follows at once if they are made stricter. The BMS's own always apply.
_CEILINGS = "rise_max_c trickle_max_min charge_max_min cv_max_min charge_max_mah discharge_max_min"


def objection(channel: Channel, settings: dict[str, int], traits: int) -> str:
    """Why a program with these traits does not take the battery, at the voltage at which it rests; or ""."""
    mv = channel.sample.clean_mv // (len(channel.sample.cells_mv) or 1)
    if channel.holder.is_empty(mv):
        return "no_cell"
    if traits & COMPARES:
        return ""
    if mv - channel.bms.reads_high_mv > settings["over_mv"] and not traits & BRINGS_DOWN:
        return "too_high"
    if traits & CHARGES:
        return "too_low" if mv < settings.get("found_min_mv", 0) else ""
    return "flat" if mv <= settings["cutoff_mv"] else ""


class Resuming(Step):
    """Stands in for the step that a reset interrupted, with what was saved of it."""

    name = "resume"

    def restore(self, saved: list) -> None:
        self._saved, self.uah = saved, int(saved[1])

    def save(self) -> list:
        return self._saved

    def left_s(self) -> int:
        return 2


class Run:
    step: Step
    state = WORKING
    ms = resets = _since_reset_ms = _unsure_ms = 0

    def __init__(self, channel: Channel, program: Program, result: Result) -> None:
        self.channel = channel
        self.program = program
        self.result = result
        self.settings = channel.settings.copy()  # a later change is for the next cell
        self.sheet = Worksheet(channel, result, self.settings)
        self._enter(1)

    def tighten(self, settings: dict[str, int], chosen: dict[str, int]) -> None:
        """A safety limit that has been made stricter acts at once: steps and checks read these each time."""
        own = self.settings
        for name in _CEILINGS.split():
            # A limit that only follows the next cell's rating is not for this one.
            if name in own and (name in chosen or own["rated_mah"] <= settings["rated_mah"]):
                own[name] = min(own[name], settings[name])
        if own["cutoff_mv"] < settings["under_mv"] + ABOVE_UNDER_MV:
            own["cutoff_mv"] = settings["cutoff_mv"]
        if "found_min_mv" in own:
            own["found_min_mv"] = max(own["found_min_mv"], settings["found_min_mv"])
        bms = self.channel.bms
        if bms.switch == LOAD and within_limits(self.sheet, bms.load_ma) < bms.load_ma:
            bms.pause(0)  # or the new limit would trip before the sink has come down to it

    def rate(self, mah: int, by: str) -> None:
        self.settings["rated_mah"], self.result.rated_by = mah, by
        self.channel.events.post(CHANGED)

    def advance(self) -> str:
        """Take one sample. Returns GO_ON, or the reason for which the program ends."""
        channel = self.channel
        self._count()
        fault = channel.bms.fault
        if fault and channel.supervisor.is_unsure() and self._unsure_ms < _UNSURE_MS:
            self._unsure_ms += channel.sample.dt_ms  # the switches are open meanwhile
            return GO_ON
        is_abandoned = self.result.run is None and self.ms > _TRIAL_MS
        return self._in_its_state(fault) or ("stopped" if is_abandoned else GO_ON)

    def activity(self) -> str:
        """As the protocol's `state`."""
        return self.step.state()

    def left_s(self) -> int:
        return self.step.left_s()

    def save(self, defaults: dict[str, int]) -> dict:
        own = {
            name: value for name, value in self.settings.items() if value != defaults[name] and name != "pin"
        }
        return {
            "result": self.result.row(),
            "at": [self.step_number, self.ms, self.resets],
            "step": self.step.save(),
            "given": [self.sheet.given_uah, self.sheet.given_uwh],
            "full": [self.sheet.tail, self.sheet.from_mv, self.sheet.from_dc],
            "settings": own,
        }

    async def take_up(self, saved: dict, defaults: dict[str, int]) -> None:
        """Called on a run just begun, with the result that was saved. Damage raises an error."""
        result = self.result
        for name in defaults if "settings" in saved else ():
            self.settings[name] = int(saved["settings"].get(name, defaults[name]))
        # Releases that had no worksheet counted in the result.
        uah, uwh = saved.get("given") or (result.uah, result.uwh or 0)
        if uah is not None:
            self.sheet.count(-int(uah), -int(uwh))
        result.uah = result.uwh = None
        self.sheet.tail, self.sheet.from_mv, self.sheet.from_dc = saved.get("full", ((), 0, None))
        self.step.stop()
        self.state, self.step = RESUMING, Resuming(self.sheet)
        self.step.restore(saved["step"])
        self.step_number, self.ms, resets = [int(value) for value in saved["at"]]
        self.resets = resets + 1

    def _in_its_state(self, fault: str) -> str:
        return (fault or self._resume()) if self.state == RESUMING else self._work(fault)

    def _resume(self) -> str:
        saved, self.state = self.step.save(), WORKING
        try:
            self._enter(self.step_number).restore(saved)
        except (ValueError, TypeError, IndexError):  # what was saved of the step is damaged
            return "interrupted"
        return GO_ON

    def _work(self, fault: str) -> str:
        step = self.step
        end = fault and step.faulted(fault) or step.update()
        if end != NEXT:
            return end
        cell = self.channel.holder.cell
        if cell and self.result.mohm is not None:
            cell.mohm = self.result.mohm
        if self.step_number == len(self.program.steps):
            return self.program.end
        self._enter(self.step_number + 1).follow(step)
        return GO_ON

    def _enter(self, number: int) -> Step:
        self.step = self.program.steps[number - 1](self.sheet)
        self.step_number = number
        self.channel.events.post(CHANGED)
        return self.step

    def _count(self) -> None:
        sample, result, step = self.channel.sample, self.result, self.step
        self.ms += sample.dt_ms
        step.ms += sample.dt_ms
        step.uah += self.channel.gauge.moved_uah
        if self.resets:
            self._since_reset_ms += sample.dt_ms
            if self._since_reset_ms > _STABLE_MS:
                self.resets = 0
        dc = sample.clean_dc
        if dc is not None and (result.peak_dc is None or dc > result.peak_dc):
            result.peak_dc = dc
