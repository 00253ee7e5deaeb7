"""The gauge on drive cycles: joined under load at 70 % while believing 50 %, with a 30 mA offset."""

import numpy as np

from cellbench.analysis.fit import fit
from cellbench.analysis.replay import Belief, replay
from cellbench.files import traces

CAPACITY_AH = 2.9973


def model(data, temperatures=("25C", "10C", "0C")):
    names = ["25C_c20.csv", *(f"{name}_hppc.csv" for name in temperatures)]
    return fit([traces.read(data / "panasonic" / name) for name in names])[0]


def rms_joined(trace, true_pct, fitted, offset_ma=30):
    first = int(np.argmax(np.array(true_pct) <= 70))
    joined = traces.Trace(
        *(column[first:] for column in (trace.seconds, trace.volts, trace.amps, trace.temps_c))
    )
    counted = replay(joined, rated_mah=fitted["capacity_mah"], offset_ma=offset_ma, belief=Belief(fitted, 50))
    return float(np.sqrt(np.mean((np.array(counted.soc_pct) - true_pct[first:]) ** 2)))


def scaled(fitted, times):
    """A model whose resistances are wrong on purpose."""
    return fitted | {"mohm": [[mohm * times for mohm in table] for table in fitted["mohm"]]}


def errors_from_the_truth(path, fitted):
    """In points, at each row. It starts at the true charge, at the heaviest load soon after 55 %."""
    trace, net_ah = traces.read(path), np.loadtxt(path, delimiter=",", skiprows=1, usecols=4)
    true_pct = 100 * (1 + net_ah / CAPACITY_AH)
    first = int(np.argmax(true_pct <= 55))
    first += int(np.argmin(trace.amps[first : first + 300]))
    joined = traces.Trace(*(each[first:] for each in (trace.seconds, trace.volts, trace.amps, trace.temps_c)))
    counted = replay(
        joined, rated_mah=fitted["capacity_mah"], offset_ma=30, belief=Belief(fitted, true_pct[first])
    )
    return np.array(counted.soc_pct) - true_pct[first:]


def rms(path, fitted):
    net_ah = np.loadtxt(path, delimiter=",", skiprows=1, usecols=4)
    return rms_joined(traces.read(path), 100 * (1 + net_ah / CAPACITY_AH), fitted)
