"""Stands in for a program's step after a reset, until the cell is known to be the same one."""

from firmware.overlay import borrow
from firmware.policy.steps.step import GO_ON, Step

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.tester import Tester


class _Resume(Step):
    name = "resume"

    def __init__(self, tester: "Tester", saved: list) -> None:
        super().__init__(tester.channel, tester.charger, tester.result)
        self._tester = tester
        self._saved = saved
        self.uah = saved[1]

    def update(self) -> str:
        tester, holder = self._tester, self.channel.holder
        if not holder.cell:
            return GO_ON if holder.expected else "interrupted"
        if not holder.cell.known:
            return "interrupted"
        tester.cell = holder.cell
        holder.cell.id = self.result["id"] = self.result.get("id") or holder.cell.id
        tester.enter(tester.step_number).restore(self._saved)
        return GO_ON

    def left_s(self) -> int:
        return 2

    def save(self) -> list:
        return self._saved


def resume(tester: "Tester", saved: dict) -> None:
    result = tester.result = saved["result"]
    result["resumed"] = result.get("resumed", 0) + 1
    tester.step_number, tester.ms, resets = saved["at"]
    tester.resets = resets + 1
    programs = borrow("policy.programs")
    if result["program"] in programs.PROGRAMS:
        tester.steps, tester.ending = (
            programs.steps(result["program"]),
            programs.PROGRAMS[result["program"]][1:],
        )
    tester.step = _Resume(tester, saved["step"])
