"""Reading large files, against the wall clock."""

import tempfile
from pathlib import Path

from benchmarks import FULL, timed

USUAL_ROWS, USUAL_CELLS = 20_000, 2000
MOST_ROWS = 4_300_000  # as large a file as is read


def _trace(path, rows):
    """One discharge of 2.2 Ah with a row each second; or, if that would be too slow a one, several."""
    each = min(rows, 40_000)
    with path.open("w") as file:
        file.write("Test Time / s,Voltage / V,Current / A\n")
        for row in range(rows):
            amps = 7920 / each
            turn, at = divmod(row, each)
            volts, amps = (2.75 + 1.4 * at / each, amps) if turn % 2 else (4.15 - 1.4 * at / each, -amps)
            file.write(f"{row},{volts + amps * 0.05:.4f},{amps:.4f}\n")
    return f"replay {path} --json"


def measure():
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        for rows in (USUAL_ROWS, USUAL_ROWS * 10, *[MOST_ROWS] * FULL):
            seconds, megabytes, _ = timed(_trace(home / "trace.csv", rows), home)
            size_mb = (home / "trace.csv").stat().st_size / 1e6
            yield f"replay of {rows} rows ({size_mb:.1f} MB): {seconds:.1f} s, {megabytes:.0f} MB"
        for cells in (USUAL_CELLS, USUAL_CELLS * 10):
            rows = (f"{cells}-{n},{1500 + n * 37 % 900},{40 + n % 80}\n" for n in range(cells))
            (home / "cells.csv").write_text("id,mAh,mOhm\n" + "".join(rows))
            seconds, megabytes, _ = timed("import cells.csv", home)
            yield f"import of {cells} cells: {seconds:.1f} s, {megabytes:.0f} MB"
        with (home / "line.csv").open("w") as file:
            file.writelines("1," * 500_000 for _ in range(95))
        seconds, megabytes, _ = timed("replay line.csv", home, status=1)
        yield f"refusing a line of 95 MB: {seconds:.1f} s, {megabytes:.0f} MB"
