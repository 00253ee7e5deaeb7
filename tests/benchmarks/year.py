"""Each solar Pico with troubles that come and go: some days of spring and of autumn, or a whole year."""

from itertools import repeat

from benchmarks import FULL, on_all_cores
from support.years import SEASONS, some_days_of, year

_LIGHTS = {"pico-solar": 1, "pico-solar-1s": 2}  # and a seed
_WHOLE_NIGHT_S = 0.95 * 120 * 60  # of `light_min`


def lines(profile, lives):
    records, stories, visits, deaths = zip(*lives, strict=True)
    nights = [night for promises in records for night in promises.nights]
    broken = [line for promises in records for line in promises.broken]
    lit = sum(night.lit_s >= 600 for night in nights) / len(nights)
    whole = sum(night.lit_s >= _WHOLE_NIGHT_S for night in nights) / len(nights)
    lowest_v, highest_v = min(each.lowest_v for each in records), max(each.highest_v for each in records)
    yield (
        f"{profile}: {sum(map(len, stories)) - sum(visits)} troubles, {sum(visits)} visits, "
        f"{sum(deaths)} losses of power; {lit:.0%} of {len(nights)} nights lit, {whole:.0%} in full; "
        f"cells {lowest_v:.2f} to {highest_v:.2f} V"
    )
    yield (
        f"  light was owed on {sum(night.is_owed for night in nights)} nights and charge on "
        f"{sum(promises.days_owed for promises in records)} days; promises broken: {len(broken)}"
    )
    yield from ("  " + line for line in broken)


def measure():
    if FULL:
        for profile, life in zip(_LIGHTS, on_all_cores(year, _LIGHTS, _LIGHTS.values()), strict=True):
            yield from lines(profile, [life])
        return
    for profile, seed in _LIGHTS.items():
        seasons = range(len(SEASONS))
        seeds = [seed * len(SEASONS) + season for season in seasons]
        yield from lines(profile, on_all_cores(some_days_of, seasons, repeat(profile), seeds))
