"""Every laboratory charge, as the samples that a tester would take of it."""

import csv

import numpy as np

from firmware.hal.sample import CHARGE, Sample

_EVERY_S = 2


def recorded(data):
    """Each as its name, whether it is LiFePO4, its rating, and its rows of seconds, mV and mA."""
    found = [(path, False, 2000) for path in sorted(data.glob("nasa/*/*_charge.csv"))]
    found += [(path, False, 2900) for path in sorted(data.glob("panasonic/*_charge_*.csv"))]
    with (data / "models" / "index.csv").open(encoding="utf-8") as file:
        for name, _, chemistry, kind, _, _, rated_mah, *_ in csv.reader(file):
            found += (
                [(data / "models" / name, chemistry == "LFP", int(rated_mah))] if kind == "charge" else []
            )
    for path, is_lfp, rated_mah in found:
        seconds, volts, amps = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2), unpack=True)
        on = amps > 0.04
        if on.sum() > 5:
            times = np.arange(seconds[on][0], seconds[on][-1], _EVERY_S)
            columns = (np.interp(times, seconds[on], each[on] * 1000).round() for each in (volts, amps))
            yield str(path.relative_to(data)), is_lfp, rated_mah, np.column_stack([times, *columns])


def samples(rows, from_share=0.0, mohm=80, noise_mv=0.0):
    """From that share of its charge on, as if a cell of that resistance had come so."""
    taken = np.cumsum(rows[:, 2])
    rows = rows[taken >= from_share * taken[-1]]
    sample, random = Sample(), np.random.default_rng(0)
    sample.switch, sample.is_settled, sample.dt_ms = CHARGE, True, _EVERY_S * 1000
    sample.answer_mv = round(rows[0, 2] * mohm / 1000)
    sample.before_mv = round(rows[0, 1]) - sample.answer_mv
    volts = (rows[:, 1] + random.normal(0, noise_mv, len(rows))).round().astype(int).tolist()
    for mv, ma in zip(volts, rows[:, 2].astype(int).tolist(), strict=True):
        sample.mv = sample.clean_mv = sample.smooth_mv = mv
        sample.ma = sample.sensor_ma = sample.clean_ma = sample.smooth_ma = ma
        sample.switch_ms += sample.dt_ms
        yield sample


def modelled(cell, amps=1.0, lead_ohm=0.03, every_s=0.25):
    """Likewise for a model of a cell, while the charger's current is steady."""
    sample = Sample()
    sample.switch, sample.is_settled, sample.dt_ms = CHARGE, True, round(every_s * 1000)
    sample.before_mv = round(cell.source_v * 1000)
    while True:
        flows = amps if cell.source_v > 2.9 else 0.13 * amps
        cell.step(flows, every_s, 25)
        mv = sample.mv = sample.clean_mv = round((cell.source_v + flows * (cell.ohm + lead_ohm)) * 1000)
        if mv > 4200:
            return
        sample.answer_mv, sample.ma = sample.answer_mv or mv - sample.before_mv, round(flows * 1000)
        yield sample
