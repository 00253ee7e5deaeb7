"""The charge supervisor: it keeps the TP4056 powered for as long as the rules allow."""

from firmware.bench.charge_rules import ChargeRules
from firmware.channel.channel import Channel
from firmware.channel.limit import Debounce
from firmware.hal.sample import CHARGE, FULL

_PAUSE_EVERY_MS = 300_000
_PAUSE_MS = 3000
_STEADY_MS = 10_000
_FALL_MA = 200
_JUMP_MV = 200
_NOISE_MV = 20
_SETTLED_MS = 1000
# With no cell, a TP4056 tops up its own capacitor over and over: a ripple of 100 to 200 mV under its 4.2 V.
_RIPPLES_FROM_MV = 3900
_RIPPLE_MV = 30
_RIPPLE_SETTLED_MS = 400
_FORGIVEN_MS = 30_000
_CREEP_MV = 1  # in one sample. A cell near the top is slower, and the ripple faster


class Charger:
    """It pauses for three seconds every five minutes, and whenever a reading jumps or ripples.

    With the charger off the sensor's zero is found again, and an empty holder shows itself: under
    power it looks much like a full cell.
    """

    def __init__(self, channel: Channel, queue: "list[Charger]") -> None:
        """The queue is shared by a rack's slots: the first few in it may charge."""
        self._channel = channel
        self._queue = queue
        self.waiting = False
        self._rules: ChargeRules | None = None
        self._paused = False
        self._fell = Debounce(250)
        self._level_ma = self._last_mv = self._level_mv = self._ripple_mv = 0
        self.end = ""

    def start(self, rules: ChargeRules) -> None:
        self._rules = rules
        rules.switch_on()
        self._paused, self._ripple_mv = False, _RIPPLE_MV
        self.end = ""
        if self not in self._queue:
            self._queue.append(self)

    def stop(self) -> None:
        self._channel.bms.release()
        self._rules, self.waiting = None, False
        if self in self._queue:
            self._queue.remove(self)

    def is_started(self) -> bool:
        return self._rules is not None

    def update(self) -> None:
        """Follows every sample, ahead of the tester."""
        channel, rules = self._channel, self._rules
        if not rules:
            return
        bms, sample = channel.bms, channel.sample
        charging = bms.switch == CHARGE
        end = bms.fault or rules.update(sample, charging)
        if end:
            self.end = end
            self.stop()
            return
        if rules.warming.limit.pending:
            channel.wants_a_sample = True
        self.waiting = self._queue.index(self) >= channel.settings.get("max_charging", 1)
        if self.waiting:
            bms.release()
        elif self._paused:
            self._paused = bms.switch_ms < _PAUSE_MS
        elif charging and not bms.confirming and self._wants_pause():  # a pause would hide the limit
            self._paused = True
            bms.release()
        else:
            bms.ask(CHARGE)

    def _wants_pause(self) -> bool:
        sample, on_ms = self._channel.sample, self._channel.bms.switch_ms
        # In a trickle or a charge's tail, the current is too small to be missed. The voltage jumps, though.
        jump_mv, self._last_mv = sample.clean_mv - self._last_mv, sample.clean_mv
        if abs(jump_mv) > _JUMP_MV and on_ms > _SETTLED_MS:
            # A cell of some ohms jumps too when its charger stops, but not to under where it began.
            is_lower = sample.clean_mv < self._channel.contact.before_mv - _NOISE_MV
            if is_lower and sample.sensor_ma is not None and self._level_ma < _FALL_MA:
                self._channel.bms.trip("removed")
            return True
        if self._ripples(sample.clean_mv, on_ms):
            return True
        if sample.sensor_ma is None:
            return False
        if not self._fell.pending:
            self._level_ma = sample.smooth_ma
        if self._fell.update(self._level_ma - sample.ma - _FALL_MA, sample.dt_ms, on_ms > _STEADY_MS):
            self._fell.tripped = False
            return True
        return on_ms >= _PAUSE_EVERY_MS and sample.charger != FULL

    def _ripples(self, mv: int, on_ms: int) -> bool:
        """Near the top, the voltage has left its level faster than a cell's does."""
        if on_ms < _RIPPLE_SETTLED_MS or mv < _RIPPLES_FROM_MV:
            self._level_mv = mv
        strayed_mv = mv - self._level_mv
        self._level_mv += max(-_CREEP_MV, min(strayed_mv, _CREEP_MV))
        if on_ms > _FORGIVEN_MS:
            self._ripple_mv = _RIPPLE_MV
        if abs(strayed_mv) <= self._ripple_mv:
            return False
        # Noise does this too, and so does a worn cell when its charger stops. Neither may pause it for ever.
        self._ripple_mv *= 2
        return True
