"""The kinds of reason for which a program ends. Their codes and words are in `wording`."""

FINISHED = ("done", "full", "cutoff", "stored")
REJECTED = ("too_low", "heater", "no_recovery", "cv_time", "excess_charge", "leaking")
# Ends that leave nothing to acknowledge. Any other is a fault, which stays until it is cleared.
QUIET = FINISHED + (
    "stopped",
    "interrupted",
    "no_cell",
    "too_low",
    "flat",
    "unsteady",
    "leaking",
    "first_check",
    "too_soon",
    "too_small",
    "too_weak",
)


class Refused(ValueError):
    """A request that cannot be met. Its text is the reason's code."""
