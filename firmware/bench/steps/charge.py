"""The charge, which a `Charger` carries out."""

from firmware.bench.charger import GENTLY, Charger
from firmware.bench.steps.step import GO_ON, NEXT, Step
from firmware.bench.worksheet import Worksheet
from firmware.channel.contact import WATCH_MS
from firmware.hal.sample import CHARGE
from firmware.tables.lithium import EMPTY_MV, FLAT_MV, HOPELESS_MOHM

_VERIFY_MS = 3000  # the drop of the last current is gone by then
_CHATTER_MS = 1000  # a charger that keeps stopping on such a cell is paused each time, and gets no longer
_TAPER_S = 2700  # what constant voltage adds to a typical charge
_TAPER_FROM_SOC = 80  # where that begins
_TRICKLE_ENDS_MV = EMPTY_MV - 100  # a TP4056's. Below it, the current is too small to show a resistance


class Charging(Step):
    """A step that may charge. It has one charger throughout, across resets too."""

    percents = GENTLY  # of C, where the current can be chosen

    @classmethod
    def current_ma(cls, sheet: Worksheet) -> int:
        return sheet.channel.charge_rate.plan(sheet.settings["rated_mah"], cls.percents)[0]

    def begin(self) -> None:
        self.charger = Charger(self.sheet, self.percents)
        self.warming = self.charger.warming

    def stop(self) -> None:
        self.charger.stop()

    def state(self) -> str:
        return "waiting" if self.charger.is_waiting() else self.name

    def save(self) -> list:
        return super().save() + [self.charger.save()]

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self.charger.restore(saved[-1])


class Charge(Charging):
    """Charges until full, then waits a moment to see that the cell rests like a full one."""

    name = "charge"

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        room_mah = sheet.channel.gauge.capacity_mah * max(0, _TAPER_FROM_SOC - soc) // 100
        return room_mah * 3600 // cls.current_ma(sheet) + _TAPER_S, 100

    def begin(self) -> None:
        super().begin()
        if self.result.from_soc is None:
            self.result.from_soc = self.channel.gauge.soc()
        self.go_on()

    def go_on(self) -> None:
        if not self.charger.is_proved_full:
            self.charger.start()

    def update(self) -> str:
        charger, reason = self.charger, self.charger.update()
        if self.channel.sample.sensor_ma is not None:
            self.result.in_mah = self.moved_mah()
        if reason or charger.is_started():
            return reason or self._resisted()
        if self.channel.bms.switch_ms < _VERIFY_MS:
            return GO_ON
        if not (charger.is_proved_full or charger.end.rests_full()):
            return "short"
        if charger.was_iron_phosphate():
            return "lfp"
        self.result.full_by = charger.end.full_by or "taper"  # after a reset, only the inquiry has seen it
        self.sheet.tail = charger.tail.missing(self.channel.slot.path_mohm)
        if self.percents[1] or self.result.charge_ma:  # the current was chosen, or was meant to be
            self.result.charge_ma = self.result.charge_ma or charger.curve.peak_ma
            self.result.taper_ma = charger.tail.last_ma() or None
        self.channel.gauge.mark_full()
        return NEXT

    def _resisted(self) -> str:
        """Hours of charge are not spent on a cell or a contact that is hopeless."""
        bms, contact, cell = self.channel.bms, self.channel.contact, self.channel.holder.cell
        if bms.switch != CHARGE or contact.mohm < HOPELESS_MOHM or cell and cell.poor_contact:
            return GO_ON
        if bms.switch_ms < (WATCH_MS if self.ms < 3 * WATCH_MS else _CHATTER_MS):
            return GO_ON
        if self.charger.was_short and HOPELESS_MOHM // 2 < contact.lowest_mohm < HOPELESS_MOHM:
            return GO_ON  # the load has found it high, but not hopeless
        mohm = contact.lasting_mohm()
        is_telling = contact.before_mv >= (FLAT_MV if mohm < 2 * HOPELESS_MOHM else _TRICKLE_ENDS_MV)
        return "short" if mohm >= HOPELESS_MOHM and is_telling else GO_ON

    def left_s(self) -> int:
        if self.charger.curve.top_ms:
            return max(60, _TAPER_S * self.channel.sample.smooth_ma // self.charger.end.ma)
        return self.forecast(self.sheet, self.channel.gauge.soc())[0]


class LastCharge(Charge):
    """The cell leaves as it is then, so its voltage is noted for the leak check."""

    def update(self) -> str:
        end = super().update()
        if end == NEXT:
            self.result.rest_mv = self.channel.sample.smooth_mv
        return end
