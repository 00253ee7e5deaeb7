"""Stands in for a program's step after a reset, until the cell is known to be the same one."""

from firmware.bench.steps.step import BACK, GO_ON, Step


class Resume(Step):
    name = "resume"

    def restore(self, saved: list) -> None:
        self._saved = saved
        self.uah = saved[1]

    def update(self) -> str:
        holder = self.channel.holder
        if not holder.cell:
            return GO_ON if holder.expected else "interrupted"
        return BACK if holder.cell.known else "interrupted"

    def left_s(self) -> int:
        return 2

    def save(self) -> list:
        return self._saved
