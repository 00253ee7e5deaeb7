"""Where a cell's record is kept, and what it learns from a result."""

import binascii

from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.tables.reasons import NEVER_CHARGED_AGAIN

FILES = 30  # each takes a block of the flash, and a small integer has a bit for each


def number_for(cell_id: str) -> int:
    return binascii.crc32(cell_id.lower().encode()) % FILES


def learn(record: CellRecord, result: Result) -> None:
    """A record is what is left of a cell's results, taken in their order."""
    barred = result.barred or result.end * (result.end in NEVER_CHARGED_AGAIN)
    # Releases that did not note a pardon show it by the charge that followed.
    if barred or result.pardoned or result.in_mah:
        record.barred = barred
    if result.rated_mah and result.rated_by in ("given", "record"):
        record.rated_mah = result.rated_mah
    if result.suspect is not None:
        record.suspect = result.suspect or None
    has_had_current = result.mah or result.in_mah  # which makes an earlier voltage useless
    if result.rest_mv is not None or has_had_current:
        for key in CellRecord.OF_THE_REST:
            setattr(record, key, None if result.rest_mv is None else getattr(result, key))
