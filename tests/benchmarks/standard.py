"""Whole tests of cells that were fitted to laboratory recordings, against a datasheet's charge."""

import statistics

from benchmarks import FULL, on_all_cores
from cellbench.sim.models.fitted import FITS
from support import standard

_BOARDS = ("pico-bench", "pico-rack", "pico-lab", "esp32-bench", "pico-quad")
_ROUNDS = 5 if FULL else 1


def _held(name, seed, program, soc, is_calibrated):
    board = _BOARDS[seed % len(_BOARDS)] if program == "TEST" else "pico-rack"
    return standard.held(name, board, seed, program, soc, is_calibrated)


def _line(title, names, first_seed, *how):
    cases = [(name, first_seed + at, *how) for at, name in enumerate(names)]
    tried = on_all_cores(_held, *zip(*cases, strict=True))
    found = [each for each in tried if "capacity_mah" in each.result]
    offs, counts = [each.off_percent() for each in found], [each.off_percent("mah") for each in found]
    holds = sum(abs(each.off_percent()) <= each.error_percent() for each in found)
    usual, stated = (
        statistics.median(map(abs, offs)),
        statistics.median(each.error_percent() for each in found),
    )
    return (
        f"{title}: {len(found)} of {len(tried)} measured; off by a median {usual:.1f} %, "
        f"{min(offs):+.1f} to {max(offs):+.1f}; the count alone {min(counts):+.1f} to {max(counts):+.1f}; "
        f"stated error, median {stated:.1f} %, holds for {holds}"
    )


def measure():
    yield _line("the first six", [*FITS] * 3 * _ROUNDS, 100, "TEST", 0.6, True)
    yield _line("ten more", [*standard.MORE_FITS] * 2 * _ROUNDS, 200, "TEST", 0.6, True)
    yield _line("coming nearly full", [*FITS, *standard.MORE_FITS][::2] * _ROUNDS, 300, "TEST", 0.97, True)
    yield _line("not calibrated", [*FITS, *standard.MORE_FITS][1::2] * _ROUNDS, 400, "TEST", 0.6, False)
