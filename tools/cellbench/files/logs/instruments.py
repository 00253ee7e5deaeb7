"""One row for each instrument: how to know its file, and only what that file does not say itself."""

import re
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Instrument:
    name: str
    mark: str  # a pattern that its header, or a line above, has
    columns: dict[str, str] = field(default_factory=dict)  # titles that `titles` does not know; "" for none
    units: dict[str, str] = field(default_factory=dict)  # where a title has none
    sign: str = ""  # as --sign takes it, or "unsigned"
    clock_restarts: bool = False
    # If it may write no header: the pattern of a row of readings, and the titles that it would have.
    row: str = ""
    titles: tuple[str, ...] = ()
    has_check_value: bool = False  # a row ends in the XOR of its other bytes
    ends_in_groups: bool = False  # between those titles and the check value is each group's voltage
    voltage_is_a_mean: bool = False  # of a pack's groups, and not their sum
    # Patterns for its steps' modes and their counts, above the header.
    modes: str = ""
    stated: tuple[tuple[str, float], ...] = ()  # each finds a mode, and a count of so many amp-hours


PLAIN = Instrument("a plain table", "")
_VOLTS_AND_AMPS = {"voltage": "V", "current": "A"}
_AMP_HOURS = {"count": "Ah", "count_in": "Ah", "count_out": "Ah"}

INSTRUMENTS = (
    Instrument(
        "ZKETECH EB Tester",
        r"EB Tester|zketech|Cur\(A\)\W+Vol\(V\)",
        sign="unsigned",
        modes=r"^\W*(?:Mode:\s*|\d+-\d+\W+)([CD])-",
        stated=(
            (r"^\W*Mode:\s*([CD])-(?:.*\n){1,5}\W*Capacity:\s*(\d+\.?\d*) ?mAh", 1e-3),
            (r"^\W*Mode:\s*([CD])-(?:.*\n){1,5}\W*Capacity:\s*(\d+\.?\d*) ?Ah", 1),
            (r"^\W*\d+-\d+\W+([CD])-\w+\W+(\d+\.\d+)", 1),
        ),
    ),
    Instrument(
        "Junsi iCharger",
        r"^\$\d;\d;\d+;",
        units={"current": "10mA", "temperature": "0.1C"},
        clock_restarts=True,
        row=r"\$\d;\d{1,2};\d+(;-?\d+){9,};?$",  # kinds from 128 are not readings
        titles=(
            "channel",
            "",
            "time/ms",
            "",
            "",
            "current",
            "",
            "voltage/mV",
            "capacity/mAh",
            "",
            "temperature",
        ),
        has_check_value=True,
        ends_in_groups=True,
    ),
    Instrument(
        "Atorch DL24",
        r"is_on\W.*cap_ah|time_seconds\W+time_str",
        units=_VOLTS_AND_AMPS,
        sign="discharge",
        clock_restarts=True,
    ),
    Instrument("SkyRC MC3000", r"#\d\W.*Curent\(A\)", sign="unsigned", clock_restarts=True),
    Instrument(
        "Revolectrix PowerLab",
        r"AvgCellVolts",
        columns={"voltage": "AvgCellVolts", "current": "AvgAmps", "count_in": "AhrIN", "count_out": "AhrOUT"},
        units=_AMP_HOURS,
        voltage_is_a_mean=True,
    ),
    Instrument(
        "Batlab",
        r"Batlab SN|^[^,\n]*,\d+,\d,\d{4}-\d\d-\d\d [\d:.]+,.*CHARGE",
        columns={"channel": "Cell Name", "count_in": "", "count_out": "", "time": "Timestamp (s)"},
        sign="unsigned",
        row=r"[^,]*,\d+,\d,\d{4}-\d\d-\d\d [\d:.]+,[\d.]+,",
        titles=(
            *("Cell Name", "", "", "Timestamp (s)", "Voltage (V)", "Current (A)", "Temperature (C)"),
            *("", "", "Charge (Coulombs)", "Test State"),
        ),
    ),
    Instrument("West Mountain CBA", r"amp_hours\(Ah\)\W+watt_hours", sign="discharge"),
    Instrument("Neware", r"DChg\. Cap|DataPoint\W+Cycle Index", clock_restarts=True),
    Instrument("Arbin", r"Data[_ ]Point\W.*Test[_ ]Time", units={"time": "s"} | _VOLTS_AND_AMPS | _AMP_HOURS),
    Instrument("Maccor", r"^\W*Rec#?\W+Cyc|Today's Date", units=_VOLTS_AND_AMPS | _AMP_HOURS),
    Instrument("BioLogic", r"^\W*(BT|EC)-Lab ASCII FILE|\b(Ecell|Ewe)/V"),
    Instrument("BaSyTec", r"Basytec|^~Time\["),
    Instrument("Novonix", r"Novonix|Run Time \(h\)"),
    Instrument("Landt", r"test_time_s\W.*discharge_capacity_Ah"),
)


def recognised(head: str) -> Instrument:
    """`head` ends with the header, or with the first row."""
    return next((each for each in INSTRUMENTS if re.search(each.mark, head, re.MULTILINE)), PLAIN)
