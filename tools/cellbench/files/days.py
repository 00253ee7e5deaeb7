"""Writes solar lights' daily logs as one table, with a row for each day of each light."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cellbench.errors import Refusal
from cellbench.files import sheets

Day = Mapping[str, str]  # with the keys that DAYS gives

# Each column's title, and the board's key for it.
_NUMBERS = {
    "length_h": "hours",
    "charge_in_mah": "in_mah",
    "charge_out_mah": "out_mah",
    "energy_in_mwh": "in_mwh",
    "energy_out_mwh": "out_mwh",
    "lowest_soc_pct": "soc_min",
    "highest_soc_pct": "soc_max",
    "lowest_cell_mv": "low_mv",
    "highest_cell_mv": "high_mv",
    "lowest_temp_c": "min_c",
    "highest_temp_c": "max_c",
}


def write(path: Path, days_by_light: Mapping[str, Sequence[Day]]) -> None:
    if path.suffix.lower() not in sheets.ENDINGS or path.name.lower().endswith(".bdf.csv"):
        raise Refusal(f"{path}: a daily log is a table. Name it such as days.csv, days.tsv or days.xlsx.")
    rows: list[list[object]] = [
        [light, day["date"], *(_number(day.get(key, "")) for key in _NUMBERS.values()), day["faults"]]
        for light, days in days_by_light.items()
        for day in days
    ]
    sheets.write(path, "Days", ("light", "date", *_NUMBERS, "faults"), rows)


def _number(text: str) -> float | None:
    """As text, a frost's -3.5 would be guarded like a formula. A failed sensor leaves its value out."""
    try:
        number = float(text)
    except ValueError:
        return None
    return int(number) if number.is_integer() else number
