"""One charge: it keeps the TP4056 powered until the cell is full, or one of its checks objects."""

from firmware.bench.charge_curve import ChargeCurve
from firmware.bench.charge_end import ChargeEnd
from firmware.bench.charge_tail import ChargeTail
from firmware.bench.checks.dead_charger import DeadCharger
from firmware.bench.checks.flat_cell import FlatCell
from firmware.bench.checks.iron_phosphate import IronPhosphate
from firmware.bench.checks.lost_cell import LostCell
from firmware.bench.checks.no_trickle import NoTrickle
from firmware.bench.checks.overdue_charge import OverdueCharge
from firmware.bench.checks.stalled_charge import StalledCharge
from firmware.bench.checks.strong_charger import StrongCharger
from firmware.bench.checks.warming import Warming
from firmware.bench.worksheet import Worksheet
from firmware.channel.check import PAUSE, Check, Finding
from firmware.hal.sample import CHARGE, FULL
from firmware.tables.lithium import GENTLE_CHARGE_PERCENT

_PAUSE_EVERY_MS = 300_000  # a pause finds the current sensor's zero again, and costs 1 % of the time
GENTLY = (GENTLE_CHARGE_PERCENT, 0)


class Charger:
    was_short = is_proved_full = False  # as an inquiry has found

    def __init__(self, sheet: Worksheet, percents: tuple[int, int] = GENTLY) -> None:
        """`percents` are as `ChargeRate.plan` takes them."""
        channel = self._channel = sheet.channel
        settings = self._settings = sheet.settings
        self._result = sheet.result
        self.curve = ChargeCurve(channel.sample.smooth_mv, channel.gauge.soc())
        self.end = ChargeEnd(channel, settings, self.curve)
        self._percents = percents
        self._choose_the_rate()
        self.warming, self.dead = Warming(settings), DeadCharger()
        self.stalled, self.iron_phosphate = StalledCharge(), IronPhosphate(settings)
        self.warming.followed_charge = bool(channel.holder.cell and channel.holder.cell.warmed_on_charge)
        self._checks: tuple[Check, ...] = ()

    def start(self) -> None:
        """Or start again. The curve, and the checks of its whole course, go on from where they were."""
        settings, curve, self.dead = self._settings, self.curve, DeadCharger()
        self._checks = (
            self.warming,
            StrongCharger(self._channel.charge_rate, settings, self._result),
            self.iron_phosphate,
            self.stalled,
            FlatCell(settings, curve),
            OverdueCharge(settings, curve),
            self.dead,
            NoTrickle(),
            LostCell(),
        )
        self.end.look_afresh()
        if self._channel not in self._channel.charge_queue:
            self._channel.charge_queue.append(self._channel)

    def stop(self) -> None:
        self._channel.bms.release()
        if self.is_started():
            self._channel.charge_rate.ask(0)
            self._checks = ()
            self._channel.charge_queue.remove(self._channel)

    def is_started(self) -> bool:
        return bool(self._checks)

    def is_waiting(self) -> bool:
        """For its share of a rack's supply: only the first few in the queue may charge."""
        channel = self._channel
        return self.is_started() and channel.charge_queue.index(channel) >= channel.settings.get(
            "max_charging", 1
        )

    def update(self) -> str:
        """Take one sample. Returns why the program must stop, or "". Once it is full, it stops by itself."""
        channel = self._channel
        bms, sample = channel.bms, channel.sample
        if not self.is_started():
            return ""
        if sample.switch == CHARGE:
            self.curve.add(sample, channel.gauge.moved_uah, channel.contact.answer_mv, self.end.taper_ma)
            self.tail.add(sample, self.curve.taken_uah)
        self._mind_the_rate()
        self.warming.is_trickling = self.curve.is_trickling
        reason = channel.supervisor.consult(self._checks)
        if sample.switch == CHARGE and not reason:
            self.end.update(sample)
        if reason or self.end.full_by:
            self.stop()
        elif self.is_waiting():
            bms.release()
        else:
            bms.ask(CHARGE)
            if bms.switch == CHARGE and bms.switch_ms >= _PAUSE_EVERY_MS and self._has_a_zero_to_find():
                channel.supervisor.act(Finding(PAUSE, "", "time"))
        return reason

    def was_iron_phosphate(self) -> bool:
        """At rest after the charge. One that came nearly full shows only now."""
        curve, rest_mv = self.curve, self._channel.sample.smooth_mv
        if curve.top_mv < self.end.full_mv or not self.iron_phosphate.shows_afterwards(
            curve.taken_uah, rest_mv
        ):
            return False
        self._result.shown_by = "no_plateau"
        return True

    def _choose_the_rate(self) -> None:
        self._rated_mah = self._settings["rated_mah"]
        self.end.aim(*self._channel.charge_rate.plan(self._rated_mah, self._percents))
        self.tail = ChargeTail(max(self.end.last_ma, self.end.taper_ma))

    def _mind_the_rate(self) -> None:
        """Keep it to the cell's rating, and have the result say whatever is out of the ordinary."""
        rate, result = self._channel.charge_rate, self._result
        if self._rated_mah != self._settings["rated_mah"]:
            self._choose_the_rate()
        rate.ask(self.end.ma * self.end.is_ours)
        if rate.steady_ma > (result.charge_ma or 0):
            result.charge_ma = rate.steady_ma
        if rate.is_ignored:
            result.remark("full_rate")
        if result.rated_by == "setting" and rate.is_too_strong_for(self._rated_mah):  # or else it is refused
            result.remark("too_strong")

    def _has_a_zero_to_find(self) -> bool:
        """Not while the charger says that it is full, which a pause would take back."""
        return self._channel.sample.sensor_ma is not None and self._channel.sample.charger != FULL

    def save(self) -> list:
        return self.curve.save() + [self.warming.lowest_dc, self.warming.rise_dc] + self.stalled.save()

    def restore(self, saved: list) -> None:
        self.curve.restore(saved[:5])
        self.warming.restore(saved[5], saved[6], self._channel.sample.clean_dc)
        self.stalled.restore(saved[7:] or self.stalled.save())
