"""What is known of a kind of cell: its rest voltage, and with a fitted model its response to current."""

import math

from firmware.tables.lithium import LFP_REST_MV, REST_MV

VERSION = 1


def generic(chemistry: int) -> dict:
    return {"rest_mv": LFP_REST_MV if chemistry else REST_MV}


def check(model: dict) -> None:
    """Raises ValueError unless this is a model. `cellbench fit` describes the fields."""
    try:
        rest_mv, tables = model["rest_mv"], model["mohm"]
        numbers = rest_mv + model["taus_s"] + model["per_c"] + [v for row in tables for v in row]
        sound = (
            model["version"] == VERSION
            and all(
                type(v) in (int, float) and abs(v) < 1e6
                for v in numbers + [model["capacity_mah"], model["at_c"]]
            )
            and len(rest_mv) >= 3
            and all(low < high for low, high in zip(rest_mv, rest_mv[1:]))
            and len(tables) == len(model["taus_s"]) + 1 == len(model["per_c"])
            and all(len(row) >= 2 and min(row) >= 0 for row in tables)
            and min(model["taus_s"]) > 0
            and max(abs(v) for v in model["per_c"]) < 0.2
            and model["capacity_mah"] > 0
        )
    except (KeyError, TypeError, ValueError):
        sound = False
    if not sound:
        raise ValueError(f"not a cell model of version {VERSION}")


def at(table: list, soc: float) -> float:
    """A table's values lie evenly from empty to full."""
    place = min(max(soc, 0.0), 1.0) * (len(table) - 1)
    index = min(int(place), len(table) - 2)
    return table[index] + (table[index + 1] - table[index]) * (place - index)


def soc_at(rest_mv: list, mv: float) -> float:
    """The inverse of `at`. Beyond the table it goes on in a straight line."""
    low, high = 0, len(rest_mv) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if mv < rest_mv[middle]:
            high = middle
        else:
            low = middle
    return (low + (mv - rest_mv[low]) / (rest_mv[high] - rest_mv[low])) / (len(rest_mv) - 1)


def resistances(model: dict, soc: float, dc: int | None) -> list:
    """The ohmic resistance and that of each RC pair."""
    colder = 0 if dc is None else model["at_c"] - dc / 10
    return [at(table, soc) * math.exp(per_c * colder) for table, per_c in zip(model["mohm"], model["per_c"])]
