"""The current at which a slot charges. This kind is fixed; `settable_rate` has the other."""

from firmware.tables.lithium import is_too_strong


class ChargeRate:
    # What only a throttle finds out, in the course of a charge.
    is_ignored = False  # a lower current was asked for, and the charger gives its full one
    steady_ma = 0  # that it has given

    def __init__(self, charger_ma: int) -> None:
        self.charger_ma = charger_ma

    def is_too_strong_for(self, rated_mah: int) -> bool:
        return is_too_strong(self.charger_ma, rated_mah)

    def plan(self, rated_mah: int, percents: tuple[int, int]) -> tuple[int, int]:
        """The current, and that at which the charge is to be ended, or 0 if the charger does that itself.

        `percents` are those of C that are wanted for both. The second is 0 for the usual end.
        """
        return self.charger_ma, 0

    def ask(self, ma: int) -> None:
        """For a charge that is to be ended by us, from its start to its end; then 0."""
