"""What has to outlast a reset, as the `state` file. `recovery` reads it back."""

import json

from firmware import VERSION
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.storage.json_file import JsonFile
from firmware.system.turns import turns
from firmware.tables.lithium import KNEE_MV

STATE_VERSION = 1
_MOVED_MV = 250  # more than a switch's own jump
_MOVED_IN_THE_KNEE_MV = 100  # any further, and it could rest below the range that `Holder.describe` gave
_SLOTS_PER_TURN = 4  # a running one takes a Pico 7 ms


class State:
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

    async def slots(self) -> list[bytes]:
        """Each as it is at one moment. A whole rack's would keep the BMS waiting, so it takes turns."""
        slots: list[bytes] = []
        for tester in self.testers:
            if slots and len(slots) % _SLOTS_PER_TURN == 0:
                await turns.take()
            self._saved_mv[tester.channel.number] = tester.channel.sample.smooth_mv
            slots.append(json.dumps(tester.save(self._defaults)).encode())  # a third of its values' RAM
        return slots

    def snapshot(self, run_s: int, slots: list[bytes], unsaved: list[Result]) -> dict:
        return {
            "firmware": VERSION,
            "run_s": run_s,
            "runs": self._register.runs,
            "last_id": self._register.last_id,
            "days_from": self.days_from,
            "slots": slots,
            "unsaved": [result.row() for result in unsaved],
        }
