"""The charge, which the charge supervisor carries out."""

from firmware.bench.charge_rules import ChargeRules
from firmware.bench.steps.step import GO_ON, NEXT, Step

_VERIFY_MS = 3000
_TAPER_S = 2700  # what constant voltage adds to a typical charge
_OWN_HEAT_DC = 70


class Charging(Step):
    """A step that may charge. One set of rules holds for all of it, across resets too."""

    def begin(self) -> None:
        channel = self.channel
        self.rules = ChargeRules(self.settings, channel.gauge, channel.sample.smooth_mv)

    def faulted(self, fault: str) -> str:
        # A cell that reaches the temperature limit after warming this much did it by itself.
        rise_dc = (self.channel.bms.at_fault[2] or 0) - self.rules.warming.lowest_dc
        return "heater" if fault == "hot" and rise_dc >= _OWN_HEAT_DC else fault

    def save(self) -> list:
        return super().save() + [self.rules.save()]

    def restore(self, saved: list) -> None:
        super().restore(saved)
        self.rules.restore(saved[-1], self.channel.sample.clean_dc)


class Charge(Charging):
    """Charges until full, then waits a moment to see that there is still a cell."""

    name = "charge"

    def begin(self) -> None:
        super().begin()
        self.charger.start(self.rules)

    def update(self) -> str:
        if self.channel.sample.sensor_ma is not None:
            self.result.in_mah = self.moved_mah()
        end = self.charger.end
        if end != "full":
            return end
        if self.channel.bms.switch_ms < _VERIFY_MS:
            return GO_ON
        self.result.full_by = self.rules.full_by
        if self.result.program == "charge":
            self.result.rest_mv = self.channel.sample.smooth_mv
        self.channel.gauge.mark_full()
        return NEXT

    def left_s(self) -> int:
        sample, gauge = self.channel.sample, self.channel.gauge
        if self.rules.top_ms:
            return max(60, _TAPER_S * sample.smooth_ma // self.channel.slot.charger_ma)
        room_mah = gauge.capacity_mah * max(0, 80 - gauge.soc()) // 100
        return room_mah * 3600 // self.channel.slot.charger_ma + _TAPER_S
