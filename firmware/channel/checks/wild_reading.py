"""Hazard: a sensor with a loose wire, whose reading jumps about.

A jump is a reading far from the middle one of the last three. One alone is only a spike, so the
supervisor counts them.
"""

from firmware.channel.check import JUMP, Check, Finding
from firmware.hal.sample import CHARGE, NO_CELL_MV, Sample

# Each is several times the noise of the noisiest sensor on a quiet bench. On a noisy one the last two grow,
# but only so far that a wild reading cannot pass for noise.
_JUMP_MV = 60
_JUMP_MA = 150
_JUMP_DC = 25
_CALM_MV = 20  # if the voltage has jumped further than this too, the current really did change
_AFLOAT_MA = 2000  # more than any load or charger. A pin with no wire reads so, and its scatter is no noise


def _noise_ma(sample: Sample) -> int:
    return min(sample.noise_ma, _JUMP_MA) if abs(sample.clean_ma) < _AFLOAT_MA else 0


class WildReading(Check):
    def update(self, sample: Sample) -> Finding | None:
        jump_mv, jump_ma = (
            sample.mv - max(sample.clean_mv, sample.middle_mv),
            abs((sample.sensor_ma or 0) - sample.clean_ma),
        )
        # Only upwards, since an emptied holder falls for seconds; and a charger lifts one that is open.
        if jump_mv > _JUMP_MV and (sample.switch != CHARGE or sample.clean_mv >= NO_CELL_MV):
            fault = "sensor_voltage"
        elif abs((sample.temp_dc or 0) - (sample.clean_dc or 0)) > _JUMP_DC + min(sample.noise_dc, _JUMP_DC):
            fault = "sensor_temp"
        elif jump_ma > _JUMP_MA + _noise_ma(sample) and abs(jump_mv) < _CALM_MV + sample.noise_mv:
            fault = "sensor_current"
        else:
            return None
        return Finding(JUMP, fault, "jumps")
