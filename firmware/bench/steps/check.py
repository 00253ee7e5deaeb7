"""The first step of a program on a cell: its voltage as found decides whether it may be used at all."""

from firmware.bench.steps.step import GO_ON, NEXT, Step
from firmware.hal.sample import NO_CELL_MV
from firmware.tables.lithium import REVIVED_MV

LOOK_MS = 1000  # for the filters to settle, and for a cell that is just going in


class AsFound(Step):
    """The run has already asked whether the program takes a cell at this voltage. This notes it."""

    name = "check"

    def update(self) -> str:
        cell = self.channel.holder.cell
        if self.ms < LOOK_MS or not cell:
            return GO_ON
        self.result.found_mv = cell.found_mv or self.channel.sample.smooth_mv
        if NO_CELL_MV <= cell.found_mv < REVIVED_MV:
            self.result.revived = 1
        return NEXT

    def left_s(self) -> int:
        return 1
