"""A pack with its sensors and switches. Its cells never leave, and its gauge corrects itself."""

from firmware.channel.bms import Bms
from firmware.channel.channel import Channel
from firmware.channel.holder import Cell
from firmware.events import Events
from firmware.hal.slot import Slot
from firmware.solar import model as models
from firmware.solar.gauge import PackGauge
from firmware.solar.witness import PackWitness


class PackChannel(Channel):
    gauge: PackGauge

    def __init__(self, slot: Slot, settings: dict[str, int], bms: Bms, events: Events) -> None:
        self._pack_witness = PackWitness(slot.shunt_uohm > 0)
        super().__init__(1, slot, settings, bms, self._pack_witness, events)
        self.holder.cell = Cell(0)
        self.holder.cell.id = "pack"
        self._made_for: tuple = ()
        self.use_model({})

    def use_model(self, model: dict) -> None:
        self._model, self._made_for = model, ()
        self._follow_battery()

    def report(self) -> None:
        """A short must not be told as a failed sensor first."""
        if self.bms.latched_fault() or not self._pack_witness.may_be_a_short():
            super().report()

    def _follow_battery(self) -> None:
        """Keep the gauge in step with the settings."""
        settings = self.settings
        wanted = (settings["rated_mah"], settings["chemistry"])
        if wanted != self._made_for:
            saved = self.gauge.save() if isinstance(self.gauge, PackGauge) else []
            self.gauge = PackGauge(wanted[0], self._model or models.generic(wanted[1]), settings["full_mv"])
            self.gauge.restore(saved)
            self._made_for = wanted
        self.gauge.full_mv = settings["full_mv"]
