"""The one table of settings. Its bounds are the ceilings that keep a Li-ion cell safe."""

# name, unit, default, lowest, highest, help
TABLE = (
    ("rated_mah", "mAh", 2200, 100, 6000, "Capacity when new, for SoH"),
    ("cutoff_mv", "mV", 2800, 2500, 3400, "A discharge ends here"),
    ("storage_mv", "mV", 3800, 3700, 3900, "Rest voltage to leave a cell at"),
    ("rest_min", "min", 30, 1, 240, "Rest after the charge"),
    ("found_min_mv", "mV", 1500, 500, 2500, "Cells found lower are refused"),
    ("taper_ma", "mA", 100, 30, 300, "Full when the current falls to this"),
    ("trickle_max_min", "min", 60, 5, 120, "Time allowed to reach 3.0 V"),
    ("charge_max_min", "min", 480, 10, 720, "Longest charge"),
    ("cv_max_min", "min", 180, 10, 240, "Longest charge above 4.1 V"),
    ("charge_max_mah", "mAh", 4500, 200, 7000, "Most that an empty cell may take"),
    ("discharge_max_min", "min", 480, 1, 1440, "Longest discharge"),
    ("rise_max_c", "C", 10, 3, 15, "Most warming in a charge"),
    ("charge_hot_c", "C", 40, 25, 45, "Too hot to charge"),
    ("hot_c", "C", 50, 35, 60, "Too hot for anything"),
    ("cold_c", "C", 5, 3, 15, "Too cold to charge"),
    ("over_mv", "mV", 4250, 4200, 4250, "Over-voltage"),
    ("under_mv", "mV", 2500, 2400, 3000, "Under-voltage on the load"),
    ("charge_max_ma", "mA", 1500, 200, 2000, "Over-current into the cell"),
    ("discharge_max_ma", "mA", 2000, 200, 3000, "Over-current out of the cell"),
    ("first_id", "", 1, 1, 99_000, "Lowest id for a new cell; give each board its own range"),
    ("blank_s", "s", 300, 10, 3600, "An idle OLED goes dark after this"),
    ("legacy", "", 0, 0, 1, "1: the HC-05 speaks only to Pesse's app"),
    ("pin", "", 0, 0, 99_999_999, "4 to 8 digits that guard changes by radio; 0 for none"),
)

_CUTOFF_MARGIN_MV = 50


def defaults() -> dict:
    return {row[0]: row[2] for row in TABLE}


def describe(name: str) -> tuple:
    for row in TABLE:
        if row[0] == name:
            return row
    raise ValueError("no setting named " + name + ": GET lists them")


def complete(chosen: dict) -> dict:
    """The defaults with `chosen` over them. Raises ValueError naming what is out of bounds."""
    result = defaults()
    for name, value in chosen.items():
        _, unit, _, lowest, highest, _ = describe(name)
        if type(value) is not int or not lowest <= value <= highest:
            raise ValueError(f"{name} must be {lowest} to {highest} {unit}".strip())
        result[name] = value
    if result["cutoff_mv"] < result["under_mv"] + _CUTOFF_MARGIN_MV:
        raise ValueError(f"cutoff_mv must be {_CUTOFF_MARGIN_MV} or more above under_mv")
    if 0 < result["pin"] < 1000:
        raise ValueError("pin must be 4 to 8 digits that do not begin with 0, or 0 for none")
    return result
