"""The current at which a slot charges. This kind is fixed; `settable_rate` has the other."""

from firmware.tables.lithium import is_too_strong


class ChargeRate:
    is_ignored = False  # a lower current was asked for, and the charger gives its full one

    def __init__(self, charger_ma: int) -> None:
        self.charger_ma = charger_ma

    def is_too_strong_for(self, rated_mah: int) -> bool:
        return is_too_strong(self.charger_ma, rated_mah)

    def nearest_ma(self, ma: int) -> int:
        """That it can give."""
        return self.charger_ma

    def end_ma(self, wanted_ma: int) -> int:
        """The current at which a charge is to be ended, or 0 if that is left to the charger."""
        return 0

    def ask(self, ma: int) -> None:
        """For a charge, from its start to its end; then 0."""
