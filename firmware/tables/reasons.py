"""The kinds of reason for which a program ends. Their codes and words are in `wording`."""

FINISHED = ("done", "full", "cutoff", "stored")
UNSAFE = ("heater", "no_recovery", "cv_time", "excess_charge")
NEVER_CHARGED_AGAIN = UNSAFE + ("lfp",)  # which may be a sound cell, but not for this charger
REJECTED = UNSAFE + ("too_low", "leaking", "high_resistance", "was_rejected")
# Ends that leave nothing to acknowledge. Any other is a fault, which stays until it is cleared.
QUIET = FINISHED + (
    "stopped",
    "interrupted",
    "no_cell",
    "too_low",
    "too_high",
    "was_rejected",
    "flat",
    "unsteady",
    "leaking",
    "first_check",
    "too_soon",
    "higher",
    "too_small",
    "too_weak",
    "record_unread",
    "too_strong",
    "cut_itself_off",
)
# Each part of the bench, and the ends for which it is the one to look at.
PARTS = (
    "voltage_sensor sensor_voltage",
    "current_sensor sensor_current sensor_reversed sensor_scale",
    "thermometer sensor_temp sensor_frozen warming",
    "holder contact reversed removed unsteady no_cell under_voltage sudden_fall",
    "load no_load load_stuck load_changed over_current mismatch no_lamp",
    "charger no_charge no_trickle charger_stuck charger_low over_voltage status_pins too_strong",
    "supply supply interrupted resets",
    "room hot cold",
    "settings over_rating timeout",
    "controller crashed unexplained setup record_unread records_lost",
)


def part_of(end: str) -> str:
    """The part of the bench to look at, or ""."""
    for ends in PARTS:
        if end in ends.split()[1:]:
            return ends.split()[0]
    return ""


class Refused(ValueError):
    """A request that cannot be met. Its text is the reason's code."""
