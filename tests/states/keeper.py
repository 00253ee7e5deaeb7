"""The keeper against any BMS, pack and sky; and the sky against any panel and charger."""

from functools import partial
from types import SimpleNamespace

from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar import states
from firmware.solar.keeper import Keeper
from firmware.solar.schedule import Schedule
from firmware.solar.sky import DAWN, DAY_MS, HOUR_MS, TURNED, Sky
from firmware.solar.tester import PackTester
from firmware.tables import settings
from firmware.tables.reasons import Refused
from states.explorer import Broken, Model
from support.rig import sample

_MINUTE_MS = 60_000
_LIGHT_MIN = 120
_CAPACITY_MAH = 5000


def _nothing(*_):
    return False


class _World:
    """Stands in for the keeper's BMS, gauge and sky. What it tells the keeper is any move's to change."""

    capacity_mah, highest_mv, fault, switch_ms, active = _CAPACITY_MAH, 0, "", 0, ()
    is_misread = forgive = hold = _nothing

    def __init__(self):
        self.level, self.barred, self.stuck, self.dark, self.look, self.busy = (
            50,
            OPEN,
            False,
            False,
            False,
            False,
        )
        self.switch = OPEN  # the one that is asked for
        self.told_off = self.long_since_dawn = False
        self.full, self.moved_uah, self.change = False, 0, 0

    def ask(self, switch):
        self.switch = switch

    def release(self):
        self.switch = OPEN

    def bars(self, switch):
        return self.stuck or bool(self.barred & switch)

    def is_stuck(self):
        return self.stuck

    def latched_fault(self):
        return "load_stuck" * self.stuck

    def percent(self):
        return self.level

    soc = percent

    def is_dark(self):
        return self.dark

    def is_broad_day(self):
        return self.long_since_dawn

    def wants_a_look(self):
        return self.look

    def update(self, *_):
        change, self.change = self.change, 0
        return change

    def save(self):
        return [self.dark, 0]

    def restore(self, _saved):
        pass


class Keeping(Model):
    def __init__(self):
        super().__init__()
        world = self.world = _World()
        self.channel = SimpleNamespace(
            settings=settings.complete(settings.PACK, {}, {}), bms=world, gauge=world, may_sleep=False
        )
        vars(self.channel).update(busy=False, events=SimpleNamespace(post=_nothing), sample=sample())
        self.channel.supervisor = SimpleNamespace(wants_a_sample=False)
        keeper = self.keeper = Keeper(self.channel, None)
        keeper._sky, keeper.warnings = world, SimpleNamespace(update=_nothing)
        keeper._log = SimpleNamespace(
            update=_nothing, restore=_nothing, day=SimpleNamespace(totals={"faults": ""})
        )
        schedule, window = keeper._schedule, keeper._window
        self.parts = [world, keeper, schedule, window, window._low, window._high]
        self._fresh = [dict(vars(part)) for part in self.parts[1:]]
        self.ignored = {"_lamp_ma", "_moved_uah", "_resets", "_held_ms", "_barred_ms"}
        self.timers = [
            (schedule, "order_ms", (0, DAY_MS)),
            (schedule, "lit_ms", (0, _LIGHT_MIN * _MINUTE_MS)),
            (window, "_top_ms", (0, DAY_MS // 2)),
            (window, "regained_uah", (0, _CAPACITY_MAH * 50)),
        ]
        by_themselves = {
            "time passes": {},
            "dusk": {"dark": True, "long_since_dawn": False},
            "dawn": {"dark": False},
            "broad day": {"dark": False, "long_since_dawn": True},
            "no limit is met": {"barred": OPEN},
            "it has looked": {"look": False},
            "the test ends": {"busy": False},
        }
        troubles = {
            "the charge is barred": {"barred": CHARGE},
            "the lamp is barred": {"barred": LOAD},
            "a switch sticks": {"stuck": True},
            "it is mended and cleared": {"stuck": False},
            "time to look": {"look": True},
            "TEST": {"busy": True},
            **{f"the gauge says {level} %": {"level": level} for level in (20, 50, 80)},
        }
        self.moves = {
            name: partial(self._sample, **change) for name, change in (by_themselves | troubles).items()
        }
        self.moves["charge flows"] = self._flow
        self.unattended = {*by_themselves, "charge flows"}
        self.moves["a cell is at its cut-off"] = partial(self._sample, {"low_mv": 3000})
        self.moves["a cell is at its top"] = partial(self._sample, {"high_mv": 4220})
        self.moves |= {
            mode.upper(): partial(self._order, partial(keeper.choose, mode)) for mode in PackTester.modes
        }
        self.moves["the button"] = partial(self._order, keeper.press)
        self.moves["OFF"] = partial(self._off, True)
        self.moves["OFF from a locked radio"] = partial(self._off, False)
        self.moves["a reset"] = self._reset
        self.goals = {
            "charge by day": lambda: (
                world.switch == CHARGE and not world.dark and keeper.state == states.CHARGING
            ),
            "light by night": lambda: world.switch == LOAD and world.dark and keeper.state == states.LIT,
        }

    def waits_for_a_person(self):
        return self.world.stuck or self.world.told_off

    def _closed(self):
        return OPEN if self.world.bars(self.world.switch) else self.world.switch

    def _flow(self):
        """The gauge follows the switch that is closed."""
        closed = self._closed()
        self._sample(
            level=min(max(self.world.level + 30 * (closed == CHARGE) - 30 * (closed == LOAD), 20), 80)
        )

    def _sample(self, reading=None, **changes):
        world, channel, closed = self.world, self.channel, self._closed()
        if changes.get("dark", world.dark) != world.dark:
            world.change = TURNED if changes["dark"] else TURNED | DAWN
        vars(world).update(changes)
        channel.sample = sample(switch=closed, **reading or {})
        channel.busy = channel.may_sleep = world.busy
        if world.busy:  # a test asks for its own switches, and lifts OFF
            world.switch, world.told_off = OPEN, False
        for _ in range(2 if reading else 1):  # so as to confirm it
            world.moved_uah = 100 * (closed == CHARGE)
            self.keeper.update()
        world.moved_uah = 0
        self._judge(closed, reading or {})

    def _judge(self, was_closed, reading):
        world = self.world
        if world.switch and (world.stuck or world.told_off or world.busy):
            raise Broken("it asks for a switch while it is stuck, off or testing")
        if world.switch == LOAD and (world.level <= 30 or was_closed == LOAD and "low_mv" in reading):
            raise Broken("it asks for the lamp at the bottom")
        is_topped = was_closed == CHARGE and "high_mv" in reading
        is_doubted = self.keeper._window.at_bottom or world.look  # the cells' voltage has overruled the gauge
        if world.switch == CHARGE and (is_topped or world.level >= 70 and not is_doubted):
            raise Broken("it asks for the charge at the top")

    def _order(self, give):
        self.channel.busy = self.world.busy
        try:
            give()
        except Refused:
            return
        self.world.told_off = False
        self._sample()

    def _off(self, for_good):
        self.world.busy = self.channel.busy = False
        self.world.told_off |= for_good
        self.keeper.switch_off(for_good)
        self._sample()

    def _reset(self):
        saved = self.keeper.save()
        for part, fresh in zip(self.parts[1:], self._fresh, strict=True):
            vars(part).update(fresh)
        self.world.switch = OPEN
        self.keeper.restore(saved)
        self._sample()

    def tidy(self):
        window = self.keeper._window
        window._low.pending = window._high.pending = False
        window._barred_ms = self.keeper._resets = 0
        if not window.at_top:
            window._top_ms = window._top_soc = 0
        if not window.at_bottom:
            window.regained_uah, window._bottom_soc = 0, 100


class Skies(Model):
    """The sky and the schedule, with a panel that says anything. A mended one must bring both back."""

    def __init__(self):
        super().__init__()
        sky, schedule = self.sky, self.schedule = Sky(), Schedule()
        self.truth = SimpleNamespace(is_day=True)
        self.parts = [self.truth, sky, sky._panel, sky._believed, schedule]
        self._fresh = [dict(vars(part)) for part in self.parts[1:4]]
        self.timers = [
            (sky._panel, "ms", (0, 14 * HOUR_MS, 20 * HOUR_MS, 26 * HOUR_MS)),
            (sky._believed, "ms", (0, 3 * HOUR_MS, 6 * HOUR_MS)),
            (sky._panel, "_other_ms", (0, 10 * _MINUTE_MS)),
            (sky._believed, "_other_ms", (0, 10 * _MINUTE_MS)),
            (sky, "_unseen_ms", (0, 10 * _MINUTE_MS, 20 * _MINUTE_MS)),
            (sky, "_since_dusk_ms", (0, DAY_MS)),
            (schedule, "lit_ms", (0, _LIGHT_MIN * _MINUTE_MS)),
        ]
        for is_day, time in ((True, "day"), (False, "night")):
            self.moves[time] = partial(self._sample, is_day, not is_day, False)
            self.moves[time + ", as the charger shows too"] = partial(self._sample, is_day, not is_day, True)
            self.moves[time + ", but not by the panel"] = partial(self._sample, is_day, is_day, False)
            self.moves[time + ", as only the charger shows"] = partial(self._sample, is_day, is_day, True)
        self.moves["a reset"] = self._reset
        self.unattended = {"day", "night"}
        self.goals = {
            "charge by day": lambda: self.truth.is_day and self._fact() == states.CHARGE_TIME,
            "light by night": lambda: not self.truth.is_day and self._fact() == states.LAMP_TIME,
        }

    def _fact(self):
        return self.schedule.fact(self.sky, _LIGHT_MIN)

    def _sample(self, is_day, panel_dark, can_look):
        is_lit, self.truth.is_day = self._fact() == states.LAMP_TIME, is_day
        change = self.sky.update(panel_dark, is_day if can_look else None, 1000)
        self.schedule.update(self.sky, change, is_lit, 1000)

    def _reset(self):
        saved = self.sky.save()
        for part, fresh in zip(self.parts[1:4], self._fresh, strict=True):
            vars(part).update(fresh)
        self.sky.restore(saved)
