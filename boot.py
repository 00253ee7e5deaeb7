"""Opens every switch before anything else runs: a soft reset leaves pins as they were.

It imports nothing of the firmware, so it works halfway through an update too.
"""

import json

from machine import Pin


def open_switches(path: str) -> None:
    with open(path) as file:
        for slot in json.load(file)["slots"]:
            for part in slot.values():
                if "active_high" in part:
                    # Anything but true or false is an error, and never a guess.
                    Pin(part["pin"], Pin.OUT, value={"True": 0, "False": 1}[repr(part["active_high"])])


for path in ("profile.json", "firmware/spare.json"):
    try:
        open_switches(path)
        break
    except Exception:  # main.py says what is wrong with the file
        pass
