"""Hohmann's method: the fall in voltage over 20 s of load, divided by the mean current."""

from firmware.bench.falls import Falls
from firmware.bench.steps.discharge import Loaded
from firmware.bench.steps.step import GO_ON, NEXT, Step, sink_ma
from firmware.channel.contact import MOST_TRIES_MS
from firmware.hal.sample import LOAD
from firmware.tables.lithium import HOPELESS_MOHM
from firmware.text.numbers import divide

PULSE_MS = 20_000  # Hohmann's
_END_MS = 600  # the voltage at the end is its mean over this
_MS_PER_MV_OF_NOISE = 40  # and up to 5 s more under hum, in which a cell sags by 2 mV
_SPIKE_MV = 15  # a reading this far from its neighbours is left out of that
_SHIFT_MV = 12  # between two samples: no cell sags so fast, so the contact has moved
_SAGS_FAST_MS = 1000  # except at first


class Resistance(Loaded):
    """The load stays on, so that the discharge which follows is one unbroken curve."""

    name = "resistance"
    _is_broken = False

    def begin(self) -> None:
        super().begin()
        channel, sample = self.channel, self.channel.sample
        self.ma = sink_ma(self.sheet, self.result.ir_pct or self.settings.get("ir_pct", 0))
        self._rest_mv = sample.smooth_mv
        self._rest_uv = channel.meter.raw_mv.thousandths()
        self._soc, self._dc = channel.gauge.soc(), sample.clean_dc
        self._end_uv = self._end_count = self._on_ms = self._ma_ms = self._last_mv = self._shift_mv = 0

    def follow(self, step: Step) -> None:
        self.falls = Falls()

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self._rest_mv = 0  # the cell is no longer rested, so there will be no value

    def update(self) -> str:
        bms, sample = self.channel.bms, self.channel.sample
        shift_mv, end_ms = _SHIFT_MV + sample.noise_mv // 4, _END_MS + sample.noise_mv * _MS_PER_MV_OF_NOISE
        if sample.switch == LOAD:
            if self._on_ms > _SAGS_FAST_MS and abs(sample.clean_mv - self._last_mv) > shift_mv:
                self._shift_mv += sample.clean_mv - self._last_mv
            self._last_mv = sample.clean_mv
        if bms.switch == LOAD and bms.switch_ms:
            self._on_ms += sample.dt_ms
            self._ma_ms -= sample.ma * sample.dt_ms
            if (
                self._on_ms > PULSE_MS - end_ms
                and abs(sample.mv - sample.clean_mv) < _SPIKE_MV + sample.noise_mv
            ):
                self._end_uv += sample.uv
                self._end_count += 1
        if not self._rest_mv or not self.drain():
            return NEXT
        is_over = self._on_ms >= PULSE_MS and self._end_count
        if self._is_broken or self._last_mv and bms.switch != LOAD or is_over and self._has_shifted():
            self.falls, self._is_broken = None, True
            return self._without_a_value()
        if not is_over:
            return GO_ON
        self._note(max(1, divide(self._ma_ms, self._on_ms)))
        return NEXT

    def left_s(self) -> int:
        return max(0, PULSE_MS - self._on_ms) // 1000

    def _has_shifted(self) -> bool:
        return abs(self._shift_mv) > _SHIFT_MV

    def _without_a_value(self) -> str:
        """The pulse was disturbed. A test goes on."""
        return NEXT

    def _note(self, ma: int) -> None:
        sample, result = self.channel.sample, self.result
        lead_mohm = self.channel.calibration.values["lead_mohm"]
        fall_uv = (self._rest_uv - self._end_uv // self._end_count) * sample.mv // max(1, sample.uv // 1000)
        result.mohm = max(0, divide(fall_uv, ma) - lead_mohm)
        result.lead_mohm, result.ir_s, result.ir_ma = lead_mohm, PULSE_MS // 1000, ma
        result.ir_mv, result.ir_soc, result.ir_dc = self._rest_mv, self._soc, self._dc


class ResistanceAlone(Resistance):
    def _without_a_value(self) -> str:
        """It has nothing else to do, and stays while the supervisor tries a hopeless contact again."""
        contact = self.channel.contact
        is_sound = contact.lasting_mohm() < HOPELESS_MOHM and self.channel.bms.switch == LOAD
        return "contact" if is_sound and contact.mohm or self.ms > MOST_TRIES_MS else GO_ON
