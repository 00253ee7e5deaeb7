"""Gives the cell in a holder its own rating: for what runs, for what comes next, and for its last grade."""

from firmware.bench import verdict
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.system.events import CHANGED, FINISHED
from firmware.tables.reasons import Refused


def give(tester: Tester, register: Register, mah: int) -> Result | None:
    """`mah` has been checked. Returns the result that it has regraded, if there is one."""
    channel, result, cell = tester.channel, tester.result, tester.channel.holder.cell
    if not channel.slot.charger_ma:
        raise Refused("not_a_bench")
    if not cell:
        raise Refused("no_cell")
    cell.rated_mah = mah
    if tester.run:
        tester.run.settings["rated_mah"], result.rated_by = mah, "given"
        channel.events.post(CHANGED)
    if tester.run or result.id != cell.id or result.soh is None and result.capacity_mah is None:
        return None
    # What is stored never changes, so the correction is a result of its own.
    note = Result()
    note.slot, note.id, note.typed, note.run = result.slot, result.id, result.typed, register.new_run()
    note.program, note.end, note.grade, note.mah = "rated", "done", "none", 0
    note.rated_mah, note.rated_by = mah, "given"
    channel.events.post(FINISHED, note)
    shown = tester.result = Result(result.row())
    shown.rated_mah, shown.rated_by, tester.unread = mah, "given", True
    verdict.regrade(shown)
    return shown
