"""The kinds of reason for which a program ends. Their codes and words are in `wording`."""

from firmware.overlay import borrow

FINISHED = ("done", "full", "cutoff", "stored")
REJECTED = ("too_low", "heater", "no_recovery", "cv_time", "excess_charge", "leaking")


def words(reason: str) -> str:
    return borrow("policy.wording").WORDS.get(reason, reason)


class Refused(ValueError):
    """A request that cannot be met; the text is the reason's code and its words."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason + ": " + words(reason))
        self.reason = reason
