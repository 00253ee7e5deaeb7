"""Fits more cells like those of `sim/models/fitted.py`, each to one recorded charge and discharge.

    PYTHONPATH=tests python tests/support/fit_cells.py    # it needs CELLBENCH_DATA

Once the time constants are chosen, the voltage is linear in all the tables. So each choice is tried.
"""

import json
import os
from itertools import product
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear

from cellbench.sim.models.fitted import HYSTERESIS_SHARE, OCV_AT, OHM_AT, SURFACE_S

STORED = Path(__file__).parents[1] / "data" / "more_fitted_cells.json"
# The files, with a gap for charge or discharge; the rating; and the room.
RECORDINGS = {
    "nasa_5_used": ("nasa/B0005/063_{}.csv", 2000, 24),
    "nasa_5_worn": ("nasa/B0005/153_{}.csv", 2000, 24),
    "nasa_18_new": ("nasa/B0018/002_{}.csv", 2000, 24),
    "nasa_18_worn": ("nasa/B0018/120_{}.csv", 2000, 24),
    "nasa_43_used": ("nasa/B0043/024_{}.csv", 2000, 22),
    "nasa_42_used": ("nasa/B0042/038_{}.csv", 2000, 22),
    "lco_33_used": ("models/calce-cs2/CS2-33_004{:.1}.csv", 1100, 25),
    "lco_35_used": ("models/calce-cs2/CS2-35_003{:.1}.csv", 1100, 25),
    "lco_35_worn": ("models/calce-cs2/CS2-35_005{:.1}.csv", 1100, 25),
    "panasonic_aged": ("models/panasonic-18650pf/A_003{:.1}.csv", 2900, 25),
}
_STEP_S = 10
_SMOOTH = 0.3  # how much a table is held to its neighbours, against the volts of one row


def _read(path, sign):
    """Every ten seconds. A charge of NASA's opens with a spike, which is left out."""
    seconds, volts, amps = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2), unpack=True)
    kept = amps * sign > -0.05
    seconds, volts, amps = seconds[kept], volts[kept], amps[kept]
    rows = np.minimum(np.searchsorted(seconds, np.arange(0, seconds[-1], _STEP_S)), len(seconds) - 1)
    return volts[rows], amps[rows]


def _lagged(values, shares, start=0.0):
    level, levels = start, []
    for value, share in zip(values, np.broadcast_to(shares, len(values)), strict=True):
        level += (value - level) * -np.expm1(-share)
        levels.append(level)
    return np.array(levels)


def _weights(x, knots):
    return np.stack([np.interp(x, knots, row) for row in np.eye(len(knots))], axis=1)


def _columns(soc, amps, mah, lead_s, fast_s, slow_s):
    """The rest curve is its first value and its rises, so that bounds can keep it rising."""
    surface = _lagged(amps * lead_s / 3.6 / mah, _STEP_S / SURFACE_S)
    rises = _weights(soc + surface, OCV_AT) @ np.tri(len(OCV_AT))
    side = _lagged(np.sign(amps), abs(amps) * _STEP_S / 3.6 / mah / HYSTERESIS_SHARE, -np.sign(amps.sum()))
    drivers = (amps, _lagged(amps, _STEP_S / fast_s), _lagged(amps, _STEP_S / slow_s), side)
    return np.hstack([rises] + [_weights(soc, OHM_AT) * driver[:, None] for driver in drivers])


def _smoothing():
    """Rows that ask for even slopes of the rest curve, and for even tables."""
    count, size = len(OCV_AT), len(OHM_AT)
    rows = np.zeros((count - 2 + 4 * (size - 1), count + 4 * size))
    widths = np.diff(OCV_AT)
    for row in range(count - 2):
        rows[row, row + 1 : row + 3] = 0.01 / widths[row], -0.01 / widths[row + 1]
    rows[count - 2 :, count:] = np.kron(np.diag([5, 1, 1, 5]), np.diff(np.eye(size), axis=0))
    return rows * _SMOOTH


def fit(data, pattern, rated_mah, room_c):
    (up_v, up_a), (down_v, down_a) = (
        _read(data / pattern.format(kind), sign) for kind, sign in (("charge", 1), ("discharge", -1))
    )
    taken, given = np.cumsum(up_a) * _STEP_S / 3.6, -np.cumsum(down_a) * _STEP_S / 3.6
    mah, smoothing, fits = given.max(), _smoothing(), []
    up_soc, down_soc = 1 - (taken[-1] - taken) / max(mah, taken[-1]), 1 - given / mah
    volts = np.concatenate([up_v, down_v, np.zeros(len(smoothing))])
    lowest, highest = np.zeros(smoothing.shape[1]), np.full(smoothing.shape[1], np.inf)
    lowest[1 : len(OCV_AT)], highest[-len(OHM_AT) :] = np.diff(OCV_AT) * 0.2, 0.02
    # No row tells of the curve beyond its ends, so there it is at least as steep as a usual cell's.
    lowest[len(OCV_AT) - 1], lowest[1:4] = 0.03, 0.1
    # The step as the load comes on is the ohmic resistance, or a little more.
    loaded = np.argmax(down_a < -0.3)
    step_ohm = (down_v[max(loaded - 1, 0)] - down_v[loaded]) / -down_a[loaded]
    lowest[len(OCV_AT) : len(OCV_AT) + len(OHM_AT)] = max(0.02, 0.7 * step_ohm)
    for constants in product((0, 200, 400), (4, 30), (80, 300, 800)):
        rows = [_columns(soc, amps, mah, *constants) for soc, amps in ((up_soc, up_a), (down_soc, down_a))]
        solved = lsq_linear(np.vstack([*rows, smoothing]), volts, (lowest, highest), method="bvls")
        fits.append((np.sqrt(np.mean(solved.fun[: -len(smoothing)] ** 2)), constants, solved.x))
    rms_v, constants, values = min(fits, key=lambda each: each[0])
    tables = values[len(OCV_AT) :].reshape(4, -1).round(4).tolist()
    return {
        "rated_mah": rated_mah,
        "room_c": room_c,
        "takes": round(taken[-1] / mah, 3),
        "mah": round(mah),
        "rms_mv": round(rms_v * 1000, 1),
        **dict(zip(("lead_s", "fast_s", "slow_s"), constants, strict=True)),
        "ocv": np.cumsum(values[: len(OCV_AT)]).round(4).tolist(),
        **dict(zip(("r0", "r1", "r2", "hysteresis"), tables, strict=True)),
    }


if __name__ == "__main__":
    folder = Path(os.environ["CELLBENCH_DATA"])
    lines = [f"{json.dumps(name)}: {json.dumps(fit(folder, *how))}" for name, how in RECORDINGS.items()]
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
