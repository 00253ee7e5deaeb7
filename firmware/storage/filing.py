"""The jobs of `records_task`. It is loaded only while there is one."""

from firmware.bench.result import Result
from firmware.channel.cell import Cell
from firmware.storage.record_files import FILES, number_for
from firmware.system.overlay import overlay
from firmware.system.turns import turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.storage.cell_file import CellFile
    from firmware.storage.records import Records

_ROW_MS = 8  # what checking one of the journal's takes
_ROWS_AT_ONCE = 10  # about a second's work, after which anything more urgent gets its turn


class Filing:
    def __init__(
        self,
        records: "Records",
        make_file: "type[CellFile]",
        learn: "Callable[[CellFile, Result], bool]",
        save: "Callable[[CellFile], None]",
    ) -> None:
        """It is handed what is in other modules, since those have to be loaded one at a time."""
        self._records = records
        self._make_file, self._learn, self._write = make_file, learn, save

    async def do_the_next_job(self) -> None:
        """The most urgent first."""
        records, journal = self._records, self._records.journal
        if records.accepts_loss:
            records.accepts_loss = False
            await self._go_through_every_file(True)
        elif records.has_lost_results:
            await self._go_through_every_file(False)
            records.has_lost_results = False
        elif records.waiting():
            await self._look_up(records.waiting()[0])
        elif records.is_behind:
            last = max(records.filed_to, journal.oldest - 1) + _ROWS_AT_ONCE
            await self._replay(records.filed_to + 1, last, None)
            records.filed_to, records.is_behind = min(last, journal.last), last < journal.last
        elif records.heard:
            await self._file(records.heard[0])
            records.heard.pop(0)
        elif journal.oldest < journal.first:
            up_to = journal.first
            await self._go_through_every_file(False)  # one can be rebuilt only while the results last
            await journal.remove_before(up_to)

    async def _look_up(self, cell: Cell) -> None:
        records, cell_id = self._records, cell.id
        file = await self._sound(number_for(cell_id))
        if records.is_behind:
            await self._replay(records.filed_to + 1, 0, file)
        for result in records.heard:
            if number_for(result.id) == file.number:
                self._learn(file, result)
        if cell.id == cell_id and not cell.record:  # or a person has been quicker
            record = cell.record = file.find(cell_id)
            cell.id, cell.record_trouble = record.id, "" if file.is_whole else "records_lost"

    async def _file(self, result: Result) -> None:
        file = await self._sound(number_for(result.id))
        if self._learn(file, result):
            await self._save(file)

    async def _go_through_every_file(self, accepts_loss: bool) -> None:
        for number in range(FILES):
            file = await self._sound(number)
            if file.is_damaged or accepts_loss and not file.is_whole:
                file.is_whole |= accepts_loss
                await self._save(file)

    async def _sound(self, number: int) -> "CellFile":
        """The file as it is, or rebuilt if it is damaged. That one is whole if no result is missing."""
        file, files = self._make_file(number), self._records.files
        if files >> number & 1:
            await turns.take()
        try:
            return file.load(files)
        except ValueError:
            file.is_damaged = True
        file.is_whole = await self._replay(1, 0, file)
        try:
            await self._save(file)
        except OSError:  # it serves all the same, and is rebuilt again next time
            pass
        return file

    async def _save(self, file: "CellFile") -> None:
        await turns.take()
        self._write(file)
        self._records.files |= 1 << file.number

    async def _replay(self, first: int, last: int, into: "CellFile | None") -> bool:
        """The journal's results, to its end if `last` is 0: those that belong `into` that file, in RAM only;
        or with none, each into its own. False if any is damaged or gone.
        """
        async with overlay:
            from firmware.storage import reader
        journal = self._records.journal
        await reader.survey(journal)
        is_whole = first >= journal.oldest and not self._records.has_lost_results
        for entry in reader.rows(journal, first, last or journal.last):
            await (turns.take(_ROW_MS) if entry else turns.take())
            row = entry[1] if entry else ","
            # Looking at the id first is far quicker than taking each row apart.
            cell_id, is_whole = (row + ",,").split(",", 2)[1], is_whole and bool(row)
            result = (
                reader.as_result(row)
                if cell_id and (not into or number_for(cell_id) == into.number)
                else None
            )
            if result and entry:
                result.n = entry[0]
            if result and into:
                self._learn(into, result)
            elif result:
                await self._file(result)
        return is_whole
