"""What follows from the cells' records: for one cell, and for the whole box."""

import asyncio

from firmware.bench.verdict import days_since
from firmware.channel.cell import CellRecord
from firmware.storage.record_files import FILES, number_for
from firmware.system.clock import Clock
from firmware.system.overlay import overlay
from firmware.system.turns import turns
from firmware.tables.lithium import LEAK_SHOWS_DAYS
from firmware.tables.reasons import Refused
from firmware.text.dates import DAY_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from firmware.storage.records import Records

_ROW_MS = 5  # what taking one apart costs a Pico
_TRIES, _RETRY_MS = 4, 300  # a screen or a save can take the RAM that reading needs, but not for long


class Box:
    """Every cell that the board remembers."""

    def __init__(self, records: "Records", clock: Clock, settings: dict[str, int]) -> None:
        self._records, self._clock, self._settings = records, clock, settings
        self.is_whole = not records.is_behind  # or some records are damaged, or not yet filed

    def fate(self, record: CellRecord) -> str:
        """keep, recycle or unsafe, by today's `keep_mah`; or open, while nothing shows which."""
        if record.barred:
            return "open" if record.barred == "lfp" else "unsafe"
        if record.rejected or record.leaking:
            return "recycle"
        if record.capacity_mah is None or record.suspect:
            return "open"
        return "keep" if record.capacity_mah >= self._settings["keep_mah"] else "recycle"

    def leak_check(self, record: CellRecord) -> str:
        """leaking, passed, resting or due; maybe_due if the days are unknown; or none."""
        if record.leaking is not None:
            return "leaking" if record.leaking else "passed"
        if record.rest_mv is None or record.barred or self.fate(record) == "recycle":
            return "none"
        days = self.days(record)
        if days is None:  # the power was off for nobody knows how long
            has_run_so_long = self._clock.run_s() - (record.run_s or 0) >= LEAK_SHOWS_DAYS * DAY_S
            return "due" if has_run_so_long else "maybe_due"
        return "due" if days >= LEAK_SHOWS_DAYS else "resting"

    def days(self, record: CellRecord) -> int | None:
        """For which it has rested."""
        return days_since(record, self._clock)

    async def find(self, cell_id: str) -> CellRecord | None:
        """Raises Refused if its file is damaged."""
        bundles = await self._bundles(number_for(cell_id), cell_id)
        if bundles is None:
            raise Refused("record_unread")
        rows = [row for row in _rows(bundles) if row.lower().startswith(cell_id.lower() + ",")]
        as_spelled = [row for row in rows if row.startswith(cell_id + ",")]
        return CellRecord((as_spelled or rows)[-1]) if rows else None

    async def tally(self) -> dict[str, int]:
        """By fate, and by leak check."""
        counts: dict[str, int] = {}
        for number in range(FILES):
            for row in _rows(await self._bundles(number) or []):
                for kind in await self._kinds(row):
                    counts[kind] = counts.get(kind, 0) + 1
        return counts

    async def go_through(self, kinds: tuple[str, ...], take: "Callable[[str], bool]") -> bool:
        """Hands over the id of each cell of these kinds, or of all, in no order, until `take` has had enough.

        True if that was all of them.
        """
        for number in range(FILES):
            for row in _rows(await self._bundles(number) or []):
                is_wanted = not kinds or any(kind in kinds for kind in await self._kinds(row))
                if is_wanted and not take(row.split(",", 1)[0]):
                    return False
        return True

    async def _kinds(self, row: str) -> tuple[str, str]:
        await turns.take(_ROW_MS)
        record = CellRecord(row)
        return self.fate(record), self.leak_check(record)

    async def _bundles(self, number: int, only_id: str = "") -> list[str] | None:
        """None if they cannot be read."""
        if not self._records.files >> number & 1:
            return []
        for tries_left in range(_TRIES - 1, -1, -1):
            try:
                return await self._read(number, only_id)
            except MemoryError:
                if not tries_left:
                    raise
            except (ValueError, OSError):
                break
            await asyncio.sleep_ms(_RETRY_MS)
        self.is_whole = False
        return None

    async def _read(self, number: int, only_id: str) -> list[str]:
        async with overlay:
            from firmware.storage.cell_file import CellFile
        file = CellFile(number)
        bundles = file.bundles(self._records.files, only_id)
        self.is_whole = self.is_whole and file.is_whole
        await turns.take()
        return bundles


def _rows(bundles: list[str]) -> "Iterator[str]":
    while bundles:
        yield from bundles.pop(0).split(";")
