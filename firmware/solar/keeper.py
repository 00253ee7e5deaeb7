"""Runs a solar light: at each sample it gathers the facts, moves its state machine, and asks for a switch."""

from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.solar import states
from firmware.solar.channel import PackChannel
from firmware.solar.day import DayLog
from firmware.solar.schedule import Schedule
from firmware.solar.sky import DAWN, DAY_MS, Sky
from firmware.solar.stored import items, whole
from firmware.solar.stray_light import StrayLight
from firmware.solar.warnings import Warnings
from firmware.solar.window import Window
from firmware.system.clock import Clock
from firmware.system.events import CHANGED
from firmware.tables.reasons import Refused

_LOOK_MS = 3000  # a charger takes up to 1.5 s to start
_LOOK_POINTS = 5  # how far above `soc_max` looking for the sun may take the pack
_TAPER_MV = 50  # this near to full, a charger gives little even in the sun
_STEADY_MS = 60_000  # a lamp that resets the board does so as it comes on
_MOST_RESETS = 3  # one or two may be the supply's


class Keeper:
    def __init__(self, channel: PackChannel, clock: Clock) -> None:
        self.channel = channel
        self.state = states.WAITING
        self.warnings = Warnings()
        self._sky, self._schedule, self._window, self._log = Sky(), Schedule(), Window(), DayLog(clock)
        self._stray = StrayLight()
        self._facts = self._lamp_ma = self._moved_uah = 0
        self._resets = 0  # in a row, each soon after the lamp came on
        self._saved: tuple = ()

    def update(self) -> None:
        """Follows every sample."""
        channel, sky, schedule = self.channel, self._sky, self._schedule
        sample, bms = channel.sample, channel.bms
        sun, is_lit, night_mv = self._sun(), sample.switch == LOAD, channel.settings["night_mv"]
        is_dark = self._stray.update(
            sample.panel_mv, night_mv, is_lit and sky.is_dark(), bool(sun), sample.dt_ms
        )
        change = sky.update(is_dark, sun, sample.dt_ms)
        schedule.update(sky, change, is_lit, sample.dt_ms)
        self._window.update(channel)
        self._end_spent_orders()
        self._move()
        if self.state != states.TESTING:  # a program asks for itself
            channel.may_sleep = False
            switch = states.SWITCHES.get(self.state)
            if switch:
                bms.ask(switch)
            else:
                bms.release()
        self._count()
        self._log.update(channel, bool(change & DAWN))
        self.warnings.update(channel, sky)
        self._notice_changes()

    def choose(self, mode: str) -> None:
        """Raises Refused if the pack cannot do that now."""
        bms = self.channel.bms
        if bms.latched_fault():
            raise Refused(bms.fault)
        if mode == "discharge" and self._window.at_bottom:
            raise Refused("pack_empty")
        if mode == "charge" and self._window.at_top:
            raise Refused("pack_full")
        if mode == "dark":
            return self._put_out()
        bms.forgive()
        self._obey(mode)

    def _put_out(self) -> None:
        """The lamp, for this night. All else stays automatic."""
        self._schedule.put_out()
        self._obey("auto")

    def switch_off(self, for_good: bool) -> None:
        """If not for good, then until the next dawn."""
        self._obey("off" if for_good or self._schedule.order == "off" else "pause")

    def press(self) -> None:
        """The button: it switches the lamp, or a light that is off on again."""
        if self.mode() == "off":
            self.choose("auto")
        elif self.state == states.LIT:
            self._put_out()
        else:
            self.choose("discharge")

    def mode(self) -> str:
        return "off" if self._schedule.order == "pause" else self._schedule.order

    def activity(self) -> str:
        """As the protocol's `state`; "" while the keeper has no switch at work."""
        bms = self.channel.bms
        if self.state == states.LIT and bms.switch == LOAD:
            return "discharge"
        return "charge" if self.state == states.CHARGING and not bms.fault else ""

    def needs_sun(self) -> bool:
        return self._window.at_bottom

    def must_save_power(self) -> bool:
        """The pack is down to the controller's reserve, and nothing is at work."""
        channel = self.channel
        is_idle = channel.bms.switch == OPEN and not (channel.bms.about_to_move() or channel.busy)
        return is_idle and self._window.on_reserve(channel)

    def is_discreet(self) -> bool:
        """The LED draws more than a sleeping controller, so it stays dark in frost and on the reserve."""
        return self.channel.bms.fault == "cold" or self.must_save_power()

    def moved_mah(self) -> int:
        return abs(self._moved_uah) // 1000

    def light_left_min(self) -> int | None:
        """None until the lamp has been seen."""
        gauge, window = self.channel.gauge, self._window
        points = 0 if window.at_bottom else max(0, gauge.soc() - window.floor_percent(self.channel))
        return points * gauge.capacity_mah // 100 * 60 // self._lamp_ma if self._lamp_ma else None

    def status(self) -> list[tuple[str, object]]:
        """What a light's status has beyond that of any slot."""
        channel, window, minutes = self.channel, self._window, self.light_left_min()
        sample, chip_percent = channel.sample, channel.slot.sensors.chip_percent
        pairs: list[tuple[str, object]] = [
            ("mode", self.mode()),
            ("cells_mv", "/".join(str(mv) for mv in sample.cells_mv or [sample.mv])),
            ("panel_mv", sample.panel_mv),
            ("light_min", "unknown" if minutes is None else minutes),
            ("capacity_mah", channel.gauge.capacity_mah),
        ]
        if chip_percent and not sample.failed:
            pairs.append(("chip_soc", chip_percent()))
        pairs.append(("limit", "empty" if window.at_bottom else "full" if window.at_top else "none"))
        pairs += [("warning", (self.warnings.active + ["none"])[0]), ("keeper", self.state)]
        switch = states.SWITCHES.get(self.state)
        retry_s = switch and not channel.bms.cause and channel.bms.retry_s(switch)
        return pairs + [("retry_s", retry_s)] if retry_s else pairs

    def save(self) -> list:
        """This may only ever grow at its end."""
        schedule, sky, (at_bottom, regained_uah, used) = self._schedule, self._sky.save(), self._window.save()
        kept = [
            schedule.order,
            at_bottom,
            regained_uah,
            schedule.lit_ms,
            self._lamp_ma,
            sky[1] if sky[0] else 0,
        ]
        kept += [schedule.order_ms, self.state, self._resets, used]
        return [kept, self.channel.gauge.save(), self._log.day.totals, sky, self.channel.bms.save()]

    def restore(self, saved: object) -> None:
        kept, gauge, totals, sky, bms = items(saved, 5)
        order, at_bottom, regained_uah, lit_ms, lamp_ma, dark_ms, order_ms, state, resets, used = items(
            kept, 10
        )
        self._schedule.restore(order, order_ms, lit_ms)
        self._window.restore(at_bottom, regained_uah, used)
        self._sky.restore(sky or [whole(dark_ms, 0, DAY_MS) > 0 or None, dark_ms])
        self._log.restore(totals)
        self._lamp_ma = whole(lamp_ma, 0, 100_000)
        self.channel.gauge.restore(gauge)
        self.channel.bms.restore(bms)
        # A lamp that pulls the supply down resets the board before any limit can be met.
        if state in (states.LIT, states.LAMP_HELD):
            self._resets = min(whole(resets, 0, _MOST_RESETS + 1), _MOST_RESETS) + 1
            if self._resets > _MOST_RESETS:
                self.channel.bms.hold(LOAD, "resets")

    def _obey(self, order: str) -> None:
        self._schedule.obey(order)
        self._move()
        self.channel.events.post(CHANGED)

    def _sun(self) -> bool | None:
        """Whether the charger gives current; None while that cannot be seen."""
        channel = self.channel
        if channel.sample.switch != CHARGE or channel.bms.switch_ms < _LOOK_MS:
            return None
        return channel.supervisor.pack.flows or (None if self._is_nearly_full() else False)

    def _is_nearly_full(self) -> bool:
        return self.channel.sample.high_mv > self.channel.settings["full_mv"] - _TAPER_MV

    def _end_spent_orders(self) -> None:
        """No order may keep a pack from its charge once the lamp, or a test, has emptied it."""
        has_run_out = self._schedule.order == "discharge" and self.state == states.EMPTY
        if has_run_out or self.channel.busy and self.channel.may_sleep:
            self._schedule.obey("auto")

    def _move(self) -> None:
        facts = self._gather()
        if facts != self._facts:
            self._facts, self.state = facts, states.settle(self.state, facts)

    def _gather(self) -> int:
        channel, window, bms = self.channel, self._window, self.channel.bms
        facts = self._schedule.fact(self._sky, channel.settings["light_min"])
        facts |= states.SWITCH_STUCK * bms.is_stuck() | states.PROGRAM_RUNS * channel.busy
        facts |= states.AT_TOP * window.at_top | states.AT_BOTTOM * window.at_bottom
        facts |= states.CHARGE_BARRED * bms.bars(CHARGE) | states.LAMP_BARRED * bms.bars(LOAD)
        if self._sky.wants_a_look() and not (bms.bars(CHARGE) or self._is_nearly_full()):
            has_room = window.at_bottom or channel.gauge.soc() < channel.settings["soc_max"] + _LOOK_POINTS
            facts |= states.LOOK_DUE * has_room
        return facts

    def _count(self) -> None:
        channel, bms = self.channel, self.channel.bms
        if self.state in (states.CHARGING, states.LIT) and bms.switch != OPEN:
            self._moved_uah += channel.gauge.moved_uah
        if bms.switch == LOAD and bms.switch_ms:
            self._lamp_ma = max(0, -channel.sample.smooth_ma)
            if bms.switch_ms >= _STEADY_MS:
                self._resets = 0

    def _notice_changes(self) -> None:
        """What is worth a write to the flash."""
        schedule, state = self._schedule, self.state
        if state == states.LOOKING:
            return
        if state in (states.CHARGING, states.LIT) and self._saved[:1] != (state,):
            self._moved_uah = 0
        now: tuple = (state, schedule.order, schedule.lit_ms // 600_000, self._resets, self._sky.is_dark())
        now += (self._window.at_bottom, self.channel.gauge.soc(), self._log.day.totals["faults"])
        if now != self._saved:
            self._saved = now
            self.channel.events.post(CHANGED)
