"""The fitted gauge on Panasonic drive cycles, in points RMS."""

import re
from pathlib import Path

from benchmarks import needs, on_all_cores
from support import panasonic


def measure():
    data = Path(needs("CELLBENCH_DATA"))
    for pulse_tests in (("25C", "10C", "0C"), ("25C",)):
        fitted = panasonic.model(data, pulse_tests)
        for ambient in ("25C", "10C", "0C"):
            paths = [
                p
                for p in (data / "panasonic").glob(ambient + "_*")
                if re.search("cycle|hwfet|la92|nn|us06", p.name)
            ]
            errors = on_all_cores(panasonic.rms, paths, [fitted] * len(paths))
            yield (
                f"pulse tests at {', '.join(pulse_tests)}; {len(paths)} cycles at "
                f"{ambient}: {min(errors):.1f} to {max(errors):.1f}"
            )
