"""What a program is, and what a person may ask for with it. `programs` has the table of them."""

from firmware.bench.steps.step import Step


class Program:
    def __init__(
        self, name: str, steps: tuple[type[Step], ...], traits: int = 0, end: str = "done", curve: str = ""
    ) -> None:
        """`end` is the reason given when all the steps are through. `curve` is for its estimate."""
        self.name = name
        self.steps = steps
        self.traits = traits
        self.end = end
        self.curve = curve


class Request:
    """A program by name, with its options."""

    cell_id = ""
    rated_mah = 0
    pardon = False  # charge it although it was rejected, and lift that bar
    poor_contact = False  # measure it, whatever its resistance
    cycles = 1
    ir_pct: int | None = None  # the current of the resistance pulse, in percent of C
    is_trial = False  # for calibration: it leaves no result, and stops after ten minutes

    def __init__(self, program: str = "") -> None:
        self.program = program
