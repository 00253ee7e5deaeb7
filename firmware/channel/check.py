"""What a check is, and what it finds."""

from firmware.hal.sample import Sample

# What a finding asks of the supervisor, which alone acts on it.
TRIP = 1  # open the switches, and wait for the fault to be cleared
HOLD = 2  # likewise, and it cannot be cleared for as long as this goes on being found
SUSPECT = 3  # close nothing. If this goes on being found for a moment, it is a HOLD
RETRY = 4  # open the load and try again. If it comes back three times, it is a TRIP
PAUSE = 5  # open the switch for a moment, which shows what the readings do without current
JUMP = 6  # count a jump against a sensor. Many are a HOLD
DRIFT = 7  # likewise, but it takes eight times as many
END = 8  # stop the charge, and end the program or look into the cause
LOOK_AGAIN = 9  # take the next sample at once, to confirm something
DISTRUST = 10  # on a light: keep this reading from the gauge
WARN = 11  # on a light: tell a person, and go on


class Finding:
    def __init__(self, action: int, fault: str, shown_by: str) -> None:
        """`fault` is a code of `tables/wording.py`, and `tables/reasons.py` has the part that it names.

        `shown_by` is the evidence, in a word, for the log of faults.
        """
        self.action = action
        self.fault = fault
        self.shown_by = shown_by


class Check:
    """One small class for one hazard. It only reads and remembers, so a recording can be played through it.

    `hal/sample.py` explains what a sample holds.
    """

    def update(self, sample: Sample) -> Finding | None:
        raise NotImplementedError
