"""The one table of settings. Its bounds are the ceilings that keep a cell safe."""

from firmware.tables.lithium import for_its_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    Row = tuple[str, str, int, int, int, str]

# Which boards have a setting.
BENCH, LAB, RACK, PACK = 1, 2, 4, 8
_ALL = BENCH | PACK

# name, boards, unit, default, lowest, highest, help
TABLE = (
    ("chemistry", BENCH, "", 0, 0, 0, "0, li-ion: a TP4056 would overcharge any other"),
    ("chemistry", PACK, "", 0, 0, 1, "0 or li-ion, 1 or lfp. It resets the voltage limits"),
    ("rated_mah", BENCH, "mAh", 2200, 100, 6000, "Capacity when new, of a cell that is given no rating"),
    ("keep_mah", BENCH, "mAh", 1500, 50, 6000, "SORT keeps a cell that holds this much"),
    ("rated_mah", PACK, "mAh", 5000, 500, 200_000, "The pack's capacity, until the gauge has learned it"),
    ("cutoff_mv", BENCH, "mV", 2800, 2500, 3400, "A discharge ends here"),
    ("cutoff_mv", PACK, "mV", 3100, 2500, 3700, "The lamp goes off when any cell is here"),
    ("storage_mv", BENCH, "mV", 3800, 3700, 3900, "Rest voltage to leave a cell at"),
    ("rest_min", BENCH, "min", 30, 1, 240, "Rest after the charge"),
    ("found_min_mv", BENCH, "mV", 1500, 500, 2500, "Cells found lower are refused"),
    ("leak_mv", BENCH, "mV", 80, 20, 300, "A cell that comes back this much lower leaks"),
    ("taper_ma", BENCH, "mA", 100, 30, 300, "Full when the current falls to this"),
    ("trickle_max_min", BENCH, "min", 60, 5, 120, "Time allowed to reach 3.0 V"),
    ("charge_max_min", BENCH, "min", 480, 10, 720, "Longest charge"),
    ("cv_max_min", BENCH, "min", 180, 10, 240, "Longest charge above 4.1 V"),
    ("charge_max_mah", BENCH, "mAh", 4500, 200, 7000, "Most that an empty cell may take"),
    ("discharge_max_min", BENCH, "min", 480, 1, 1440, "Longest discharge"),
    ("rise_max_c", BENCH, "C", 10, 3, 15, "Most warming in a charge"),
    ("discharge_pct", LAB, "% of C", 50, 5, 100, "Current of a discharge"),
    ("ir_pct", LAB, "% of C", 100, 25, 100, "Current of the resistance pulse: 25, 50 or 100"),
    ("gitt_pulses", LAB, "", 1, 1, 12, "Pulses in a GITT"),
    ("max_charging", RACK, "", 4, 1, 8, "Slots that may charge at once: 1 A each from the supply"),
    ("autostart", BENCH, "", 0, 0, 2, "1 or test, 2 or sort: what starts when a cell is put in"),
    ("soc_min", PACK, "%", 30, 0, 80, "The lamp goes off here"),
    ("soc_max", PACK, "%", 70, 20, 100, "Charging stops here"),
    ("full_mv", PACK, "mV", 4150, 3900, 4200, "Full, once the current has also fallen to C/20"),
    ("imbalance_mv", PACK, "mV", 100, 20, 500, "Warn when resting cells differ by this"),
    ("light_min", PACK, "min", 120, 0, 1440, "The lamp's time each night"),
    ("night_mv", PACK, "mV", 5000, 1000, 15_000, "It is dark while the panel is under this"),
    ("sleep", PACK, "", 1, 0, 1, "1: sleep between readings"),
    ("charge_hot_c", _ALL, "C", 40, 25, 45, "Too hot to charge"),
    ("hot_c", _ALL, "C", 50, 35, 60, "Too hot for anything"),
    ("cold_c", _ALL, "C", 5, 3, 15, "Too cold to charge"),
    ("over_mv", BENCH, "mV", 4250, 4200, 4250, "Over-voltage"),
    ("over_mv", PACK, "mV", 4230, 3950, 4250, "Over-voltage of any cell"),
    ("under_mv", BENCH, "mV", 2500, 2400, 3000, "Under-voltage on the load"),
    ("under_mv", PACK, "mV", 2800, 2450, 3300, "Under-voltage of any cell"),
    ("charge_max_ma", BENCH, "mA", 1500, 200, 2000, "Over-current into the cell"),
    ("charge_max_ma", PACK, "mA", 2500, 200, 10_000, "Over-current into the pack"),
    ("discharge_max_ma", BENCH, "mA", 2000, 200, 3000, "Over-current out of the cell"),
    ("discharge_max_ma", PACK, "mA", 1500, 200, 10_000, "Overload"),
    ("first_id", BENCH, "", 1, 1, 99_000, "Lowest id for a new cell; give each board its own range"),
    ("blank_s", _ALL, "s", 300, 10, 3600, "An idle OLED goes dark after this"),
    ("oled_chip", _ALL, "", 0, 0, 2, "0: as the display says, 1: SSD1306, 2: SH1106"),
    ("legacy", BENCH, "", 0, 0, 1, "1: the HC-05 speaks only to Pesse's app"),
    ("pin", _ALL, "", 0, 0, 99_999_999, "4 to 8 digits that guard changes by radio; 0 for none"),
)

# Default, lowest and highest for LFP, in place of those above.
LFP = {
    "cutoff_mv": (2900, 2550, 3200),
    "full_mv": (3500, 3400, 3600),
    "over_mv": (3630, 3450, 3650),
    "under_mv": (2600, 2500, 3000),
}

# Unless they have been set, these grow with a rating above the largest 18650's.
_BY_RATING = ("trickle_max_min", "charge_max_min", "cv_max_min", "charge_max_mah", "discharge_max_min")

# The first must be this much above the second.
_ORDERED = (("cutoff_mv", "under_mv", 50), ("over_mv", "full_mv", 30), ("soc_max", "soc_min", 10))


def rows(kind: int, preset: dict[str, int], chemistry: int = 0) -> "Iterator[Row]":
    """Name, unit, default, lowest, highest and help of one board's settings. `preset` is the profile's."""
    for name, boards, unit, default, lowest, highest, meaning in TABLE:
        if boards & kind:
            default = preset.get(name, default)
            if chemistry == 1 and kind & PACK and name in LFP:
                default, lowest, highest = LFP[name]
            yield name, unit, default, lowest, highest, meaning


def named(among: "Iterator[Row]", name: str) -> "Row":
    for row in among:
        if row[0] == name:
            return row
    raise _unknown(name)


def _unknown(name: str) -> ValueError:
    return ValueError("no setting named " + name[:24] + ": GET lists them")


def complete(kind: int, preset: dict[str, int], chosen: dict[str, int]) -> dict[str, int]:
    """The defaults with `chosen` over them. Raises ValueError naming what is out of bounds."""
    result: dict[str, int] = {}
    for name, unit, default, lowest, highest, meaning in rows(
        kind, preset, chosen.get("chemistry", preset.get("chemistry", 0))
    ):
        if name in _BY_RATING and name not in preset:
            default = for_its_size(default, highest, result["rated_mah"])
        value = result[name] = chosen.get(name, default)
        if type(value) is not int or not lowest <= value <= highest:
            raise ValueError(
                f"{name} must be "
                + (meaning if lowest == highest else f"{lowest} to {highest} {unit}".strip())
            )
    for name in list(chosen) + list(preset):
        if name not in result:
            raise _unknown(name)
    for upper, lower, margin in _ORDERED:
        if lower in result and result[upper] < result[lower] + margin:
            raise ValueError(f"{upper} must be {margin} or more above {lower}")
    if 0 < result["pin"] < 1000:
        raise ValueError("pin must be 4 to 8 digits that do not begin with 0, or 0 for none")
    return result


def sized(kind: int, preset: dict[str, int], chosen: dict[str, int]) -> dict[str, tuple[int, int]]:
    """The usual and the highest value of each limit that is left to follow a cell's rating."""
    free = [name for name in _BY_RATING if name not in preset and name not in chosen]
    return {row[0]: (row[2], row[4]) for row in rows(kind, preset) if row[0] in free}


def changed(chosen: dict[str, int], changes: dict[str, int] | None, chemistry: int) -> dict[str, int]:
    """What is chosen after these changes. None resets all but the PIN and the chemistry."""
    if changes is None:
        return {name: value for name, value in chosen.items() if name in ("pin", "chemistry")}
    keeps_chemistry = changes.get("chemistry", chemistry) == chemistry
    kept = {name: value for name, value in chosen.items() if keeps_chemistry or name not in LFP}
    kept.update(changes)
    return kept


def kind_of(profile: dict) -> int:
    slots = profile["slots"]
    if any(slot["charger"]["part"] == "mppt" for slot in slots):
        return PACK
    lab = any(slot["load"]["part"] == "sink" or "source" in slot for slot in slots)
    return BENCH | LAB * lab | RACK * (len(slots) > 1)
