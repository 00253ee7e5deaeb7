"""The BMS of a tester and that of a pack, against any reading, request, trip and reset."""

from functools import partial
from types import SimpleNamespace

from firmware.channel import limits
from firmware.channel.bms import Bms
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar.bms import PackBms
from firmware.tables import settings
from states.explorer import Broken, Model
from support.rig import sample

_BOTH = CHARGE | LOAD
_MINUTE_MS = 60_000
_GAP_MS, _LEASE_MS, _PAUSE_MS = 2500, 1000, 10_000
_NAMES = {CHARGE: "charge", LOAD: "load"}


class _Protected(Model):
    STEP_MS = 0  # two readings so far apart confirm a limit

    def __init__(self, readings):
        """`readings` has each class of them, and the switches that the manual bars at it."""
        super().__init__()
        # What an onlooker knows. `beyond` is the limit that the last reading broke.
        self.seen = SimpleNamespace(closed=OPEN, beyond="", asked=OPEN, is_tripped=False)
        self.bms = self.make()
        for limit in self.bms._limits:
            limit._held_ms, limit.pending, limit.tripped = 0, False, False
        self._fresh = [dict(vars(part)) for part in self.own_parts(self.bms)]
        self.parts = [self.seen, *self.own_parts(self.bms)]
        self.ignored = {"has_moved", "load_ma", "_sample", "_sensor_fault"}
        self.timers = [(self.bms, "lease_ms", (_LEASE_MS, 0))]
        self._barring = OPEN  # by the reading that is being taken
        self.moves = {
            name: partial(self._read, name, sample(**reading), bars)
            for name, (reading, bars) in readings.items()
        }
        self.moves |= {"ask for the " + name: partial(self._ask, switch) for switch, name in _NAMES.items()}
        self.unattended = {"a sound reading", "ask for the charge", "ask for the load", "release"}
        self.moves |= {"release": self._release, "CLEAR": self._clear, "a reset": self._reset}
        self.moves["a crash"] = partial(self._trip, "crashed")
        self.goals = {"the " + name: partial(self._is_closed, switch) for switch, name in _NAMES.items()}

    def own_parts(self, bms):
        return [bms, *bms._limits]

    def _is_closed(self, switch):
        return self.seen.closed == switch

    def move(self, switch):
        """The only way to a pin."""
        seen = self.seen
        if switch != OPEN:
            if switch & (self._barring | self.bms.forbidden):
                raise Broken(f"the {_NAMES[switch]} closes while it is barred")
            if seen.is_tripped or switch != seen.asked:
                raise Broken(f"the {_NAMES[switch]} closes unasked, or after a trip")
            if seen.closed != OPEN or self.bms.switch_ms < _GAP_MS:
                raise Broken(f"the {_NAMES[switch]} closes with no pause")
        seen.closed = switch

    def _read(self, name, reading, bars):
        seen, bms, self._barring = self.seen, self.bms, bars
        has_lapsed = bms.lease_ms <= 0
        bms.check(reading, self.STEP_MS)
        self.checked()
        bms.grant()
        if seen.closed & bars and seen.beyond == name:
            raise Broken(f"the {_NAMES[seen.closed]} stays closed at a limit")
        if seen.closed and (has_lapsed or seen.closed != seen.asked):
            raise Broken(f"the {_NAMES[seen.closed]} stays closed unasked")
        seen.beyond, self._barring = name if bars & seen.closed else "", OPEN

    def checked(self):
        """After the limits have been applied."""

    def _ask(self, switch):
        self.bms.ask(switch)
        if not self.seen.is_tripped:
            self.seen.asked = switch

    def _release(self):
        self.bms.release()
        self._all_open()

    def _trip(self, fault):
        self.bms.trip(fault)
        self.seen.is_tripped = True
        self._all_open()

    def _all_open(self):
        self.seen.asked, self.seen.beyond = OPEN, ""
        if self.seen.closed != OPEN:
            raise Broken("a switch stays closed")

    def _clear(self):
        if self.bms.clear():
            self.seen.is_tripped = False

    def _reset(self):
        """As `startup/recovery.py` does it."""
        fault = self.bms.latched_fault()
        for part, fresh in zip(self.parts[1:], self._fresh, strict=True):
            vars(part).clear()
            vars(part).update(fresh)
        self.seen.closed, self.seen.beyond, self.seen.asked = OPEN, "", OPEN
        if fault:
            self.bms.trip(fault)

    def tidy(self):
        bms = self.bms
        bms.fault, bms.cause = self.class_of(bms.fault), bms.cause and "some"
        if bms._wanted == OPEN:
            bms.lease_ms, self.seen.asked = 0, OPEN
        for limit in bms._limits:
            if not limit.pending:
                limit._held_ms = 0

    def class_of(self, fault):
        return fault if fault in ("", "load_stuck") else "some"


class Tester(_Protected):
    STEP_MS = 40
    READINGS = {
        "a sound reading": ({}, OPEN),
        "a failed sensor": ({"failed": "sensor_current"}, _BOTH),
        "no cell": ({"mv": 100}, _BOTH),
        "an LM35 that reads nothing": ({"failed": "sensor_temp", "below_range": True}, _BOTH),
        "too much current out": ({"sensor_ma": -2500}, _BOTH),
        "too much current in": ({"sensor_ma": 1600}, _BOTH),
        "4.22 V, which releases nothing": ({"mv": 4220}, OPEN),
        "4.3 V": ({"mv": 4300}, CHARGE),
        "4.5 V": ({"mv": 4500}, _BOTH),
        "45 C": ({"temp_dc": 450}, CHARGE),
        "2.4 V": ({"mv": 2400}, LOAD),
        "55 C": ({"temp_dc": 550}, _BOTH),
        "0 C": ({"temp_dc": 0}, CHARGE),
    }

    def __init__(self):
        super().__init__(self.READINGS)
        bms = self.bms
        self.timers += [(bms, "switch_ms", (0, 700, _GAP_MS, _PAUSE_MS)), (bms, "_clean_ms", (0, 5000))]
        self.moves["a stuck load"] = partial(self._hear, "load_stuck")
        self.moves["the checks are content"] = partial(bms.keep_open, "", False)
        self.moves["a check is being confirmed"] = partial(bms.keep_open, "", True)
        self.moves["a pause"] = partial(bms.pause, 0)
        self.moves["a long pause"] = partial(bms.pause, _PAUSE_MS)
        self.moves["a barred cell"] = partial(setattr, bms, "forbidden", CHARGE)
        self.moves["a cell that may be charged"] = partial(setattr, bms, "forbidden", 0)
        self.unattended |= {
            "a cell that may be charged",
            "the checks are content",
            "CLEAR",
        }  # a tester has a person

    def make(self):
        return Bms(limits.BENCH, settings.complete(settings.BENCH, {}, {}), self.move)

    def _hear(self, fault):
        self.bms.keep_open(fault, False)
        self.seen.is_tripped = True
        self._all_open()

    def tidy(self):
        super().tidy()
        if not self.bms._stopped or self.bms._latched:
            self.bms._clean_ms = 0


class Pack(_Protected):
    STEP_MS = 100
    # A limit takes a minute to release, so any can be tripped together. This set has one of each sort.
    TOGETHER = {
        "too much current out": ({"sensor_ma": -2500}, _BOTH),
        "a failed sensor": ({"failed": "sensor_current"}, _BOTH),
        "0 C": ({"temp_dc": 0}, CHARGE),
        "2.7 V": ({"mv": 2700}, LOAD),
    }
    ALONE = {
        "too much current in": ({"sensor_ma": 2600}, _BOTH),
        "55 C": ({"temp_dc": 550}, _BOTH),
        "45 C": ({"temp_dc": 450}, CHARGE),
        "-25 C": ({"temp_dc": -250}, _BOTH),
        "4.3 V": ({"mv": 4300}, CHARGE),
        "1.9 V": ({"mv": 1900}, _BOTH),
    }

    def __init__(self, readings):
        super().__init__({"a sound reading": ({}, OPEN)} | readings)
        bms = self.bms
        self.ignored |= {"crashes"}
        self.timers += [(bms, "switch_ms", (0, _GAP_MS)), (bms, "_calm_ms", (0, 15 * _MINUTE_MS))]
        self.timers += [(limit, "_held_ms", (0, _MINUTE_MS)) for limit in bms._limits]
        self.timers += [(tries, "since_ms", (0, 360 * _MINUTE_MS)) for tries in bms._tries.values()]
        self.moves["a stuck load"] = self._stuck

    def make(self):
        return PackBms(limits.SOLAR, settings.complete(settings.PACK, {}, {}), self.move)

    def own_parts(self, bms):
        return [*super().own_parts(bms), *bms._tries.values()]

    def _stuck(self):
        self._trip("load_stuck")
        self.bms.proved_stuck = True

    def waits_for_a_person(self):
        return self.bms.fault == "load_stuck" and self.bms.proved_stuck

    def checked(self):
        """A pack tries again by itself, unless a switch is stuck."""
        if not (self.waits_for_a_person() or self.bms._stopped):
            self.seen.is_tripped = False

    def _reset(self):
        saved = self.bms.save()
        super()._reset()
        self.bms.restore(saved)

    def tidy(self):
        """Of the growing waits, the longest stands for all."""
        super().tidy()
        if not self.bms._stopped:
            self.bms._calm_ms = 0
        for tries in self.bms._tries.values():
            is_waiting = tries.failures and tries.left_ms()
            tries.failures, tries.fault = (6, "some") if is_waiting else (0, "")
            tries.since_ms *= bool(is_waiting)
