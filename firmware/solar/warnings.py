"""What a person should know of a light, though it stops nothing."""

from firmware.hal.sample import CHARGE, LOAD, Sample
from firmware.solar.channel import PackChannel
from firmware.solar.sky import HOUR_MS, Sky
from firmware.system.events import WARNING

_IMBALANCE_RELEASE_MV = 15  # more than the taps' noise
# How long a switch may be closed with nothing flowing. Dawn, dusk and a dull day give no charge either.
_IN_VAIN_MS = {LOAD: 60_000, CHARGE: 16 * HOUR_MS}
_NEAR_FROST_DC = 60  # an LM35 ends at 2 C, and no pack cools by more than this between two samples
_FROST_MS = 24 * HOUR_MS  # after so long, the wire may have come off meanwhile


class Warnings:
    def __init__(self) -> None:
        self.has_bad_file = lambda: False
        self.active: list[str] = []  # the gravest first
        self._imbalanced = False
        self._frost_ms = _FROST_MS  # it counts from 0 only if the frost has been seen to come
        self._in_vain_ms = {LOAD: 0, CHARGE: 0}

    def update(self, channel: PackChannel, sky: Sky) -> None:
        sample, in_vain_ms = channel.sample, self._in_vain_ms
        if channel.gauge.rested() and not sample.failed:
            most_mv = channel.settings["imbalance_mv"] - _IMBALANCE_RELEASE_MV * self._imbalanced
            self._imbalanced = sample.high_mv - sample.low_mv > most_mv
        if sample.switch in in_vain_ms:
            so_far_ms = min(in_vain_ms[sample.switch] + sample.dt_ms, _IN_VAIN_MS[sample.switch])
            in_vain_ms[sample.switch] = 0 if channel.supervisor.pack.flows else so_far_ms
        self._follow_the_thermometer(sample)
        found = (
            channel.supervisor.suspect(),
            "sensor_temp" * (sample.below_range and self._frost_ms == _FROST_MS),
            "panel" * sky.is_misread(),
            "no_lamp" * (in_vain_ms[LOAD] == _IN_VAIN_MS[LOAD]),
            "no_charge" * (in_vain_ms[CHARGE] == _IN_VAIN_MS[CHARGE]),
            "bad_file" * self.has_bad_file(),
            "imbalance" * self._imbalanced,
        )
        before, self.active = self.active, [warning for warning in found if warning]
        for warning in self.active:
            if warning not in before:
                channel.events.post(
                    WARNING, channel.fault_entry(warning, (sample.mv, sample.ma, sample.temp_dc))
                )

    def _follow_the_thermometer(self, sample: Sample) -> None:
        """An LM35 reads the same in frost as with its wire off. But frost comes gradually, and passes."""
        if sample.below_range:
            self._frost_ms = min(self._frost_ms + sample.dt_ms, _FROST_MS)
        elif sample.temp_dc is not None:
            self._frost_ms = 0 if sample.temp_dc <= _NEAR_FROST_DC else _FROST_MS
