"""Gives the cell in a holder its own rating: for what runs, for what comes next, and for its grades."""

from firmware.bench import verdict
from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.system.events import FINISHED, RATED
from firmware.tables.reasons import Refused


def give(tester: Tester, mah: int) -> Result | None:
    """`mah` has been checked. Returns the result that it has regraded, if there is one."""
    channel, last, cell = tester.channel, tester.result, tester.channel.holder.cell
    if tester.modes or not cell:
        raise Refused("not_a_bench" if cell else "no_cell")
    tester.register.reserve(cell.id)
    cell.rated_mah, note = mah, Result()
    note.slot, note.id, note.rated_mah, note.rated_by = channel.number, cell.id, mah, "given"
    if tester.run and tester.result.run:  # its result takes the rating into the record
        tester.run.rate(mah, "given")
    elif last.id != cell.id or last.soh is None and last.capacity_mah is None:
        channel.events.post(RATED, note)
    else:
        # A PC that has copied the result reads only later ones. So the journal gets the note too.
        note.program, note.end, note.grade, note.mah = "rated", "done", "none", 0
        note.typed, note.run = last.typed, tester.register.new_run()
        channel.events.post(FINISHED, note)
        tester.result, tester.unread = verdict.regraded(Result(last.row()), mah, "given"), True
        return tester.result
    return None
