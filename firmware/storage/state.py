"""What has to outlast a reset, as the `state` file. `recovery` reads it back."""

from firmware import VERSION
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.channel.contact import KNEE_MV
from firmware.storage.json_file import JsonFile
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.solar.keeper import Keeper

STATE_VERSION = 1
_MOVED_MV = 250  # more than a switch's own jump
_MOVED_IN_THE_KNEE_MV = 100  # any further, and it could rest below the range that `Holder.describe` gave
_SLOTS_PER_TURN = 4  # a running one takes a Pico 7 ms


class State:
    keeper: "Keeper | None" = None
    days_from = 1  # earlier days have been cleared

    def __init__(self, register: Register, testers: list[Tester], defaults: dict[str, int]) -> None:
        self.file = JsonFile("state", STATE_VERSION)
        self.testers = testers
        self._register = register
        self._defaults = defaults
        self._saved_mv: dict[int, int] = {}

    def has_run_away(self, tester: Tester) -> bool:
        """A nearly empty cell moves so fast that it would not be known again after a reset."""
        mv = tester.channel.sample.smooth_mv
        moved_mv = abs(mv - self._saved_mv.get(tester.channel.number, 0))
        return moved_mv > (_MOVED_IN_THE_KNEE_MV if mv < KNEE_MV else _MOVED_MV)

    async def slots(self) -> list[dict]:
        """Each as it is at one moment. A whole rack's would keep the BMS waiting, so it takes turns."""
        slots: list[dict] = []
        for tester in self.testers:
            if slots and len(slots) % _SLOTS_PER_TURN == 0:
                await turns.take()
            slots.append(self._slot(tester))
        return slots

    def snapshot(self, run_s: int, slots: list[dict], unsaved: list[Result]) -> dict:
        return {
            "firmware": VERSION,
            "run_s": run_s,
            "runs": self._register.runs,
            "last_id": self._register.last_id,
            "days_from": self.days_from,
            "slots": slots,
            "unsaved": [result.row() for result in unsaved],
        }

    def _slot(self, tester: Tester) -> dict:
        channel, bms, run = tester.channel, tester.channel.bms, tester.run
        self._saved_mv[channel.number] = channel.sample.smooth_mv
        saved: dict = {"cell": None}
        if self.keeper:
            saved["pack"] = self.keeper.save()
        else:
            saved["cell"] = channel.holder.describe(channel.sample, bms.switch, bms.switch_ms, channel.busy)
        if bms.latched_fault():
            saved["fault"] = bms.fault
        if run and run.result.run:
            saved["result"] = run.result.row()
            saved["at"] = [run.step_number, run.ms, run.resets]
            saved["step"] = run.step.save()
            saved["doubt"] = run.doubt or run.resumed_doubt
            saved["traits"] = run.cell_traits()
            saved["settings"] = {
                name: value
                for name, value in run.settings.items()
                if value != self._defaults[name] and name != "pin"
            }
        return saved
