"""A pack with its sensors and switches. Its cells never leave, and its gauge corrects itself."""

from firmware.channel import limits
from firmware.channel.cell import Cell
from firmware.channel.channel import Channel
from firmware.hal.sample import NO_CELL_MV, OPEN, Sample
from firmware.hal.slot import Slot
from firmware.solar import model as models
from firmware.solar.bms import PackBms
from firmware.solar.checks.pack import Pack
from firmware.solar.gauge import PackGauge
from firmware.solar.supervisor import PackSupervisor
from firmware.system.events import Events
from firmware.text.numbers import divide

# No cell is ever outside these. A tap that is open makes one read as nothing or less, and the next as two.
_LEAST_MV, _MOST_MV = -100, 4600
_TRUSTED_MV = 25  # the most that calibrating 0.1 % resistors should move a cell


class PackChannel(Channel):
    gauge: PackGauge
    bms: PackBms
    supervisor: PackSupervisor

    def __init__(self, slot: Slot, settings: dict[str, int], events: Events) -> None:
        bms = PackBms(limits.SOLAR, settings, slot.move)
        super().__init__(1, slot, settings, bms, events, 1)
        pack, sensor = Pack(settings, self.meter.taps_mv), slot.current_sensor
        self.supervisor = PackSupervisor(bms, self.sample, sensor, pack, self.meter, self.calibration)
        self.holder.cell = Cell(0)
        self.holder.cell.name_afresh("pack")
        self._read_ma = slot.sensors.current_ma
        self._made_for: tuple = ()
        self.use_model({})

    def use_model(self, model: dict) -> None:
        """One that is not sound is passed over."""
        try:
            models.check(model)
        except ValueError:
            model = {}
        self._model, self._made_for = model, ()
        self._follow_battery()

    def tune(self) -> None:
        super().tune()
        self.bms.flattered_dc = max(0, self.calibration.values["temp_offset_dc"])

    def power_hall_sensor(self, on: bool) -> None:
        """It is being switched on or off. No switch closes while it is off, or before its zero is found."""
        if not self.slot.current_sensor.zero_drifts:
            return
        self.supervisor.is_blind, self.sample.raw_ma = not on, None
        self.slot.sensors.current_ma = self._read_ma if on else None
        self.bms.settle()
        self.meter.zero_ma.restart()

    def report(self) -> None:
        """A short must not be told as a failed sensor first."""
        if self.bms.latched_fault() or not self.supervisor.short.is_possible():
            super().report()

    def read(self, sample: Sample, quick: bool) -> Sample:
        super().read(sample, quick)
        if sample.low_mv < _LEAST_MV or not NO_CELL_MV <= sample.high_mv <= _MOST_MV:
            sample.failed = "sensor_voltage"
        # The limits must hold even if a correction is a mistake.
        bms, below_mv = self.bms, 0
        bms.lowest_mv, bms.highest_mv = sample.low_mv, sample.high_mv
        for tap_mv in self.meter.taps_mv:
            bms.lowest_mv = min(bms.lowest_mv, tap_mv - below_mv + _TRUSTED_MV)
            bms.highest_mv = max(bms.highest_mv, tap_mv - below_mv - _TRUSTED_MV)
            below_mv = tap_mv
        if sample.cells_mv:
            self._take_off_the_lead(sample)
        return sample

    def _take_off_the_lead(self, sample: Sample) -> None:
        """Group 1 is read through the pack's - lead, and so through most kinds of protection board.

        The limits go without this, which can only make them act sooner.
        """
        sample.cells_mv[0] -= divide(sample.ma * self.calibration.values["lead_mohm"], 1000)
        sample.low_mv, sample.high_mv = min(sample.cells_mv), max(sample.cells_mv)

    def _follow_battery(self) -> None:
        """Keep the gauge in step with the settings and the switches."""
        settings = self.settings
        wanted = (settings["rated_mah"], settings["chemistry"])
        if wanted != self._made_for:
            saved = self.gauge.save() if isinstance(self.gauge, PackGauge) else []
            self.gauge = PackGauge(wanted[0], self._model or models.generic(wanted[1]), settings["full_mv"])
            self.gauge.restore(saved)
            self._made_for = wanted
        self.gauge.full_mv, self.supervisor.pack.capacity_mah = settings["full_mv"], self.gauge.capacity_mah
        self.gauge.is_cut_off = self.bms.switch == OPEN and not self.bms.is_stuck()
