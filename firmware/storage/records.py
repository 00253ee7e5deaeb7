"""What the board knows of its cells' records, and has yet to do about them. `records_task` does it.

A record must never seem clean because something failed. So whatever is not yet filed is taken into account,
results are removed only once they have been filed, and a damaged file is rebuilt from them.
"""

from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.channel.cell import Cell
from firmware.storage.journal import Journal
from firmware.storage.record_files import learn
from firmware.system.events import CELL, LOSS_ACCEPTED, Events


class Records:
    filed_to = 0  # the number of a result
    is_behind = True  # the journal may have later ones, that were not heard either
    files = 0  # a bit for each that has been written
    has_lost_results = False  # the journal ends before the last that was filed, so it cannot rebuild a file
    accepts_loss = False  # a person has said that no lost bar matters

    def __init__(self, events: Events, journal: Journal, testers: list[Tester]) -> None:
        self.inbox = events.inbox((CELL, LOSS_ACCEPTED), owed=True)  # so a command waits for a job's RAM
        self.journal = journal
        self.heard: list[Result] = []  # and not yet filed
        self._testers = testers

    def hear(self, result: Result) -> None:
        """A result, before it goes into the journal."""
        if result.id:
            self.heard.append(result)
            self.inbox.woken.set()
            for cell in self.cells():
                if cell.record and cell.id == result.id:
                    learn(cell.record, result)

    def cells(self) -> list[Cell]:
        return [tester.channel.holder.cell for tester in self._testers if tester.channel.holder.cell]

    def waiting(self) -> list[Cell]:
        """For their records."""
        return [cell for cell in self.cells() if cell.id and not (cell.record or cell.record_trouble)]

    def save(self) -> list:
        """For the state. Each time, it also tries again whatever has failed."""
        self.inbox.woken.set()
        if not (self.is_behind or self.heard):
            self.filed_to = self.journal.last
        return [self.filed_to, self.files, self.journal.first - 1]

    def has_work(self, is_quiet: bool) -> bool:
        """Catching up takes much RAM for minutes, so it waits until the board `is_quiet`."""
        while self.inbox.events:
            self.accepts_loss |= self.inbox.events.pop()[0] == LOSS_ACCEPTED
        if self.is_behind:  # it will find these in the journal
            self.heard = [result for result in self.heard if not result.n]
            is_due = is_quiet
        else:
            is_due = bool(self.heard) or self.journal.oldest < self.journal.first
        return is_due or self.accepts_loss or self.has_lost_results or bool(self.waiting())
