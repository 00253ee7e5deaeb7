"""The steps with both switches open."""

from firmware.bench.charger import Charger
from firmware.bench.checks.warming import Warming
from firmware.bench.steps.charge import Charge
from firmware.bench.steps.step import GO_ON, MINUTE_MS, NEXT, Step
from firmware.bench.worksheet import Worksheet

_COOL_MS = 5 * MINUTE_MS  # the warmth of a discharge must not count as the next charge's
_LONGEST_COOL_MS = 30 * MINUTE_MS  # if it is still warm then, that is the room
_SPARE_C = 5  # what a charge may add, under `charge_hot_c`


class Rest(Step):
    """Lets the voltage settle. A bad cell may begin to heat only now."""

    name = "rest"
    warming: Warming
    _charger: Charger | None = None  # of the step before

    @classmethod
    def forecast(cls, sheet: Worksheet, soc: int) -> tuple[int, int]:
        return cls.usual_s or sheet.settings["rest_min"] * 60, soc

    def begin(self) -> None:
        self._length_ms = self.settings["rest_min"] * MINUTE_MS
        self.warming = Warming(self.settings)

    def follow(self, step: Step) -> None:
        if isinstance(step, Charge):
            self._charger = step.charger

    def update(self) -> str:
        end = self.channel.supervisor.consult((self.warming,))
        if end or self.ms < self._length_ms:
            return end
        return "lfp" if self._charger and self._charger.was_iron_phosphate() else NEXT

    def left_s(self) -> int:
        return max(0, self._length_ms - self.ms) // 1000


class Cool(Rest):
    """Between a discharge and the charge that follows it."""

    name = "cool"
    usual_s = _COOL_MS // 1000

    def begin(self) -> None:
        super().begin()
        self._length_ms = _COOL_MS

    def update(self) -> str:
        end = super().update()
        temp_dc = self.channel.sample.clean_dc
        warm = temp_dc is not None and temp_dc > (self.channel.settings["charge_hot_c"] - _SPARE_C) * 10
        return GO_ON if end == NEXT and warm and self.ms < _LONGEST_COOL_MS else end
