import sys
import time
from importlib import import_module

from benchmarks import Missing

NAMES = (
    "nasa",
    "capacity",
    "verdicts",
    "heaters",
    "sort",
    "health",
    "gauge",
    "winter",
    "idle",
    "year",
    "frost",
    "sunless",
    "wear",
    "wiring",
    "speed",
    "pico",
    "heap",
    "frozen",
    "reaction",
    "update",
    "catalogue",
    "files",
)

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if set(chosen) - set(NAMES):
        sys.exit("The benchmarks are: " + " ".join(NAMES))
    began_s = time.monotonic()
    for name in chosen:
        module, group_began_s = import_module("benchmarks." + name), time.monotonic()
        print(f"{name}: {module.__doc__}")
        try:
            for line in module.measure():
                print("  " + line, flush=True)
            print(f"  ({time.monotonic() - group_began_s:.0f} s)", flush=True)
        except Missing as missing:
            print(f"  skipped: {missing}")
    print(f"{(time.monotonic() - began_s) / 60:.1f} minutes in all")
