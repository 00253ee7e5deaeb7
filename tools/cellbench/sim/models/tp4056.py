"""The TP4056 linear charger, after its datasheet (Top Power, rev 2.4)."""

from dataclasses import dataclass

_TRICKLE_UNDER_V = 2.9
_TRICKLE_HYSTERESIS_V = 0.08
_TENTH = 0.13  # trickle and termination, as a share of the set current
_DIE_LIMIT_C = 145.0
_DIE_K_PER_W = 70.0
_SLEEP_V = 0.03  # it sleeps when its supply is within this of the cell
_LOCKOUT_V = 3.7
_ON_OHM = 0.65  # of its pass transistor, fully on; a typical figure, not confirmed for this revision
_GAIN = 1200  # from the current out of PROG to that into the cell. PROG is held at 1 V, or a tenth in trickle
_FEED_OHM, _DIODE_V = 1820, 0.62  # of the throttle, which feeds that pin


@dataclass
class Tp4056:
    set_amps: float = 1.0
    float_v: float = 4.2
    broken: bool = False  # as after a reversed cell
    recharge_drop_v: float = 0.15  # 0.1 to 0.2
    blink_s: float = 2.0  # 1 to 4
    throttle_v: float = 0.0

    def __post_init__(self) -> None:
        self.chrg_low = self.stdby_low = False
        self._trickling = True
        self._finished = False

    def unpowered(self) -> None:
        self.chrg_low = self.stdby_low = self._finished = False
        self._trickling = True

    def amps(
        self, source_v: float, ohm: float, supply_v: float, ambient_c: float, supply_ohm: float = 0.0
    ) -> float:
        """The current into a battery of `source_v` behind `ohm`, from `supply_v` behind `supply_ohm`."""
        if supply_v < max(_LOCKOUT_V, source_v + _SLEEP_V):
            self.unpowered()
            return 0.0
        if self._finished and source_v < self.float_v - self.recharge_drop_v:
            self._finished = False
        amps = 0.0
        if not self._finished:
            amps = self._amps_at(_TENTH if self._trickling else 1.0)
            threshold_v = _TRICKLE_UNDER_V - (0.0 if self._trickling else _TRICKLE_HYSTERESIS_V)
            self._trickling = source_v + amps * ohm < threshold_v
            across_v = max(0.1, supply_v - source_v - amps * (ohm + supply_ohm))
            amps = min(amps, (_DIE_LIMIT_C - ambient_c) / _DIE_K_PER_W / across_v)
            # Constant voltage or dropout can end a charge: trickle and thermal limiting never do.
            dropout_amps = (supply_v - source_v) / (ohm + supply_ohm + _ON_OHM)
            held_amps = min((self.float_v - source_v) / ohm, dropout_amps)
            if held_amps < amps:
                self._finished = max(0.0, held_amps) < self._amps_at(_TENTH)
                amps = 0.0 if self._finished else max(0.0, held_amps)
        self.chrg_low, self.stdby_low = not self._finished, self._finished
        return amps

    def _amps_at(self, prog_v: float) -> float:
        """What the throttle feeds into PROG's resistor, the chip need not."""
        fed_amps = max(0.0, self.throttle_v - _DIODE_V - prog_v) / _FEED_OHM
        return max(0.0, self.set_amps * prog_v - _GAIN * fed_amps)

    def empty_v(self, now_s: float) -> float:
        """With no cell it tops up its own capacitor over and over, and signals full."""
        if not self._amps_at(_TENTH):  # unless the throttle keeps it from ever finishing
            self.chrg_low, self.stdby_low = True, False
            return self.float_v
        phase = now_s % self.blink_s / self.blink_s
        self.chrg_low, self.stdby_low = phase < 0.05, True
        return self.float_v - self.recharge_drop_v * phase
