"""A tester's channel, whose cells come and go."""

from firmware.channel import limits
from firmware.channel.bms import Bms
from firmware.channel.channel import Channel
from firmware.channel.checks.noisy_sensor import NoisySensor
from firmware.channel.holder_supervisor import HolderSupervisor
from firmware.channel.limit import CHARGE_MA, HIGHEST_MV, LOAD_MA, TEMP_DC
from firmware.channel.load import RegulatedSink
from firmware.channel.noise import TestersMeter
from firmware.channel.response import response_for
from firmware.hal.sample import CHARGE, NO_CELL_MV, OPEN, SOURCE
from firmware.hal.slot import Slot
from firmware.system.events import Events

# In a row, each so soon after the closing: noise is not that sure.
_MOST_NOISY_OPENINGS, _FORGIVEN_MS = 4, 1000


class CellChannel(Channel):
    meter: TestersMeter
    supervisor: HolderSupervisor

    def __init__(self, number: int, slot: Slot, settings: dict[str, int], events: Events, slots: int) -> None:
        bms = Bms(limits.BENCH, settings, slot.move)
        super().__init__(number, slot, settings, bms, events, slots)
        if slot.set_sink_ma:
            self.load = RegulatedSink(slot.set_sink_ma)
        if slot.set_throttle:
            from firmware.channel.settable_rate import SettableRate

            rate = self.charge_rate = SettableRate(slot, bms, self.sample, slot.set_throttle)
            self.controllers.append(rate.update)
        self.supervisor = HolderSupervisor(bms, self.sample, slot, self.calibration, NoisySensor(self.meter))
        self.contact = self.supervisor.contact
        self._response = response_for(slot.current_sensor, self.load, self.calibration)
        self._cell = self.holder.cell
        bms.forbidden = CHARGE | SOURCE

    def _new_meter(self, taps_mv: list[int]) -> TestersMeter:
        return TestersMeter(self.calibration, self.slot.current_sensor, self.slot.charger_ma, taps_mv)

    def _supervise(self) -> None:
        sample, sensor = self.sample, self.slot.current_sensor
        self._response.follow(sample)
        self.supervisor.update(self.busy)
        if self.meter.is_noisy or self.bms.noise:
            self._tell_the_bms_of_noise()
        is_empty = sample.switch == OPEN and sample.is_settled and sample.mv < NO_CELL_MV
        if is_empty and sensor.zero_drifts and abs(sample.clean_ma) > sensor.stray_ma:
            self.meter.zero_ma.restart()  # it has jumped, and must be right before the next cell comes

    def _tell_the_bms_of_noise(self) -> None:
        """A limit that is really passed is met again at once, and then latches."""
        bms, sample = self.bms, self.sample
        if bms.switch != OPEN and bms.switch_ms > _FORGIVEN_MS:
            bms.noisy_openings = 0
        bms.noise = {}
        if bms.noisy_openings < _MOST_NOISY_OPENINGS:
            bands = (sample.noise_mv, sample.noise_ma, sample.noise_ma, sample.noise_dc)
            for reading, band in zip((HIGHEST_MV, CHARGE_MA, LOAD_MA, TEMP_DC), bands):
                if band:
                    bms.noise[reading] = band * 3 // 4

    def _follow_battery(self) -> None:
        holder, bms = self.holder, self.bms
        holder.update(self.sample)
        cell = holder.cell
        bms.may_float = holder.may_float
        bms.forbidden = 0 if cell and cell.may_be_charged() else CHARGE | SOURCE
        if cell is not self._cell:
            self._cell = cell
            self.supervisor.meet(cell)
            self.contact = self.supervisor.contact
            self._response.begin_afresh()
            if cell:
                self.gauge.restart(self.settings["rated_mah"], self.sample.smooth_mv)
