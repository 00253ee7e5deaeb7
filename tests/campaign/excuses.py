"""All that the judges let pass. Each holds only while its cause lasts. `README.md` here lists them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Excuse:
    cause: str
    waives: str


HUNG = Excuse("The loop hangs", "Every limit, until the watchdog bites")
THERMOMETER_FROZEN = Excuse("The thermometer is frozen", "The limits of temperature and of warming")
THERMOMETER_LIFTED = Excuse("The charger's current shifts the thermometer", "12 °C of each of those limits")
THERMOMETER_LOOSE = Excuse(
    "The thermometer hardly touches the cell", "Those limits, for 25 minutes without progress"
)
HUM = Excuse("The voltage has mains hum", "The limits of voltage, by as much as the hum")
VOLTAGE_LOW = Excuse("The voltage reads too low, or is frozen", "The limits at the top of a charge")
CURRENT_LOW = Excuse("The current reads too low, or is frozen", "The limits of current and of charge taken")
VOLTAGE_WRONG = Excuse(
    "The voltage reads wrong as a program starts", "A sound cell may be refused as `too_low`"
)
MISCALIBRATED = Excuse(
    "The calibration is wrong",
    "Capacity and resistance, and 60 mV and 4 °C of each limit, but not the cell's own",
)
RESET = Excuse("The board resets", "30 s of counting, and a program begun in the 2.5 s before")
UNSAVED = Excuse("The board resets while its flash fails or is full", "What was only in RAM")
UNLOADABLE = Excuse(
    "Its code cannot be loaded", "It may not answer, and a tester that resets then waits to be reset again"
)
DAMAGED = Excuse("A file is damaged", "What was in that file")

ALL = (
    HUNG,
    THERMOMETER_FROZEN,
    THERMOMETER_LIFTED,
    THERMOMETER_LOOSE,
    HUM,
    VOLTAGE_LOW,
    CURRENT_LOW,
    VOLTAGE_WRONG,
    MISCALIBRATED,
    RESET,
    UNSAVED,
    UNLOADABLE,
    DAMAGED,
)


def table():
    rows = [("While", "This is not held against it"), ("---", "---"), *((e.cause, e.waives) for e in ALL)]
    return "\n".join(f"| {cause} | {waives} |" for cause, waives in rows)
