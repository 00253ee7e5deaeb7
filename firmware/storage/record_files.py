"""Where a cell's record is kept, and what it learns from a result."""

import binascii

from firmware.bench.result import Result
from firmware.channel.cell import CellRecord
from firmware.tables.lithium import LEAK_SHOWS_DAYS
from firmware.tables.reasons import NEVER_CHARGED_AGAIN

FILES = 30  # each takes a block of the flash, and a small integer has a bit for each
_USELESS = ("too_low", "high_resistance", "too_weak")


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
    _learn_its_worth(record, result)


def _learn_its_worth(record: CellRecord, result: Result) -> None:
    if result.n and result.program != "rated":  # which is only a note for a PC
        record.result = result.n
    if result.capacity_mah is not None or result.soh is not None:  # releases gave only the count
        record.capacity_mah, record.rejected = result.capacity_mah or result.mah, ""
    if result.mohm is not None:
        record.mohm = result.mohm
    if result.end in _USELESS:
        record.rejected = result.end
    if result.days is None:  # whoever asks for a leak check vouches for the rest. That outweighs no leak
        has_rested = result.program == "check" and not record.leaking
    else:
        has_rested = result.days >= LEAK_SHOWS_DAYS
    if result.leaking or result.leaking == 0 and has_rested:
        record.leaking, record.days = result.leaking, result.days
