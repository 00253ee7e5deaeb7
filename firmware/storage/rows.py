"""An entry as a row of values with commas between, in the order of a list of keys.

A list of keys may only ever grow at its end: stored rows depend on it.
"""

RESULT = (
    "slot id program end grade mah mwh mohm soh rated_mah peak_dc duration_s found_mv rest_mv revived "
    "calibrated resumed in_mah full_by cutoff_mv ir_s ir_ma ir_soc ir_dc lead_mohm run run_s time uah uwh "
    "ir_mv ir_pct cells_mohm falls falls_ma dap daps gitt_mv gitt_dc est_soh est_error est_grade withheld "
    "lost_mv days leaking typed"
)
DAY = "date hours in_mah out_mah in_mwh out_mwh soc_min soc_max low_mv high_mv min_dc max_dc faults run_s"
FAULT = "slot fault id mv ma temp_dc run_s time"


def pack(keys: str, entry: dict) -> str:
    return ",".join(str(entry.get(key, "")) for key in keys.split()).rstrip(",")


def unpack(keys: str, row: str) -> dict:
    entry: dict = {}
    for key, value in zip(keys.split(), row.split(",")):
        if value:
            digits = value[1:] if value[0] == "-" else value
            entry[key] = int(value) if key != "id" and digits.isdigit() else value
    return entry
