"""Tries a slot's switches one by one, and names the likely mistake."""

from firmware.bench.charge_rules import DEEP_MV, TOP_MV
from firmware.bench.steps.step import GO_ON, Step
from firmware.channel.calibration import UNITY
from firmware.channel.contact import ALIVE_MV, MOVED_MV
from firmware.channel.load import MOST_COIL_MA, as_calibrated
from firmware.hal.sample import CHARGE, CHARGING, FULL, LOAD, OPEN, SOURCE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from firmware.bench.report import Report

_SEEN_MA = 200
_POOR_MOHM = 300
_SOURCE_SEEN_MA = 20
_SUN_MV = 3000  # the panel's voltage over the pack's, for a charger to start
_SUN_SEEN_MA, _PANEL_SAG_MV, _SUN_MS = 80, 300, 4000
_SINK_MA = 800
_WATCH_MS = 1200
_CLOSE_MS = 4000
_POLARITY = "On and off are reversed. Change active_high in the profile."
_ALWAYS_ON = "REMOVE THE CELL. It cannot be switched off. Check its transistors."


class Trial:
    """What closing a switch did. Each change is positive if it went the right way."""

    def __init__(self, sign: int, before: tuple, during: tuple, after: tuple) -> None:
        self.on_mv, on_ma, self.status, self.set_ma, panel_mv = during
        self.panel_fell_mv = min(before[4], after[4]) - panel_mv
        self.went_mv, self.back_mv = (self.on_mv - before[0]) * sign, (self.on_mv - after[0]) * sign
        self.ma = (on_ma - before[1]) * sign


class Selftest(Step):
    name = "selftest"

    def prepare(self, report: "Report", words: dict[str, str], check_sensors: "Callable[[], None]") -> None:
        """`words` are those for each fault that it may meet."""
        self._report, self._note, self._words = report, report.note, words
        self._procedure = self._check(check_sensors)

    def faulted(self, fault: str) -> str:
        return GO_ON  # a fault is what it is looking for, and the BMS has opened the switches

    def update(self) -> str:
        try:
            next(self._procedure)
        except StopIteration:
            return "done"
        return GO_ON

    def left_s(self) -> int:
        return max(1, 12 - self.ms // 1000)

    def _skip(self, part: str, why: str) -> None:
        self._report.add(part, "skipped", why)

    def _check(self, check_sensors: "Callable[[], None]") -> "Generator[None, None, None]":
        yield from self._watch(OPEN)
        check_sensors()
        bms, bench = self.channel.bms, self.channel.slot.charger_ma > 0
        if bench and bms.fault.endswith("_stuck"):
            yield from self._stuck_switch()
        elif any(part in self._report.explained for part in ("voltage", "current", "temperature")):
            self._skip("switches", "They need the sensors.")
        elif bms.fault == "sensor_reversed" and not bench:  # the keeper has tried a switch by itself
            self._note(
                "current", "Swapped, if the lamp lights by day. Or the sensor is reversed.", "load", "charger"
            )
        elif bms.fault:
            self._note("switches", "Not tried. " + self._words.get(bms.fault, bms.fault))
        elif self.channel.sample.low_mv < 3000:
            self._skip("switches", "Put in a cell of 3.0 to 4.1 V.")
        else:
            yield from self._tester() if bench else self._light()
        if not self._report.has("voltage"):  # only now: it might have been stuck
            self._note("voltage", "")

    def _stuck_switch(self) -> "Generator[None, None, None]":
        bms, sample = self.channel.bms, self.channel.sample
        if bms.fault == "load_stuck":
            before_mv = sample.smooth_mv
            bms.probe_load()
            yield from self._watch(OPEN, 600)
            went_off = sample.smooth_mv - before_mv >= MOVED_MV
            bms.release()
            self._note(
                "load", _POLARITY if went_off else "Always on. REMOVE THE CELL. Welded, or wired to NC?"
            )
        elif sample.charger == CHARGING and abs(sample.clean_ma) < _SEEN_MA:
            advice = "REMOVE THE CELL. If the charger is dark, CHRG is miswired."
            self._note("status_pins", advice, "charger_status")
        else:
            self._note("charger", _ALWAYS_ON)

    def _tester(self) -> "Generator[None, None, None]":
        channel, charge, why = self.channel, None, ""
        load = yield from self._try(LOAD)
        if channel.holder.cell and channel.holder.cell.barred:
            why = "This cell was rejected, and must not be charged."
        elif channel.bms.fault or not DEEP_MV < channel.sample.smooth_mv < TOP_MV:
            why = "It needs a cell under 4.1 V, and no fault."
        else:
            charge = yield from self._try(CHARGE)
        if self._are_swapped(load) or self._voltage_is_stuck(load, charge):
            return
        self._load(load)
        if not charge:
            self._skip("charger", why)
            return
        self._charger(charge, load)
        if SOURCE in channel.slot.switches and not channel.bms.fault:
            source = yield from self._try(SOURCE)
            self._note(
                "source", "Nothing flows. Check its supply and its wire." * (source.ma < _SOURCE_SEEN_MA)
            )

    def _light(self) -> "Generator[None, None, None]":
        channel, sample = self.channel, self.channel.sample
        load = yield from self._try(LOAD)
        if self._are_swapped(load) or self._voltage_is_stuck(load, None):
            return
        self._load(load)
        panel = f"It reads {sample.panel_mv // 1000} V. Expect 15 to 22 by day, and none when covered."
        self._report.add("panel", "look", panel)
        if sample.panel_mv < sample.smooth_mv + _SUN_MV:
            self._skip("charger", "It needs the sun.")
        elif channel.bms.fault or sample.high_mv > channel.settings["full_mv"] - 100:
            self._skip("charger", "It needs a pack that is not full, and no fault.")
        else:
            charge = yield from self._try(CHARGE, _SUN_MS)
            works = charge.ma >= _SUN_SEEN_MA or charge.panel_fell_mv >= _PANEL_SAG_MV
            if works or not channel.bms.fault:
                self._note(
                    "charger", "" if works else "Nothing flows. Check its wires, or try in stronger sun."
                )
            else:
                self._skip("charger", self._words.get(channel.bms.fault, channel.bms.fault))

    def _watch(self, switch: int, ms: int = _WATCH_MS) -> "Generator[None, None, tuple]":
        """Hold a switch for a while. Returns what was last seen."""
        bms, end_ms = self.channel.bms, self.ms + _CLOSE_MS
        if bms.switch != switch:
            bms.release()
        while bms.switch != switch and not bms.fault and self.ms < end_ms:
            bms.ask(switch, _SINK_MA)
            yield
        end_ms = self.ms + ms
        seen = self._seen()
        while self.ms < end_ms and bms.switch == switch:
            seen = self._seen()
            if switch != OPEN:
                bms.ask(switch, _SINK_MA)
            yield
        return seen

    def _seen(self) -> tuple[int, int, int, int, int]:
        """The voltage, the raw current, the charger's status, what a sink is set to, and the panel."""
        sample, regulator = self.channel.sample, self.channel.regulator
        set_ma = regulator.set_to_ma if regulator else 0
        return sample.smooth_mv, self.channel.meter.raw_ma.value, sample.charger, set_ma, sample.panel_mv

    def _try(self, switch: int, ms: int = _WATCH_MS) -> "Generator[None, None, Trial]":
        before = yield from self._watch(OPEN)
        during = yield from self._watch(switch, ms)
        after = yield from self._watch(OPEN)
        return Trial(-1 if switch == LOAD else 1, before, during, after)

    def _are_swapped(self, load: Trial) -> bool:
        """The load's pin charges. A load that is merely on when it should be off is found as stuck."""
        is_charging = load.went_mv <= -MOVED_MV and load.ma <= -_SEEN_MA
        if is_charging and (load.status == CHARGING or self.channel.meter.raw_ma.value > -2 * _SEEN_MA):
            self._note("load", "The load's wire and the charger's are swapped.", "load", "charger")
            return True
        return False

    def _voltage_is_stuck(self, load: Trial, charge: Trial | None) -> bool:
        """It never moved, though the current sensor saw more than a relay's coil could make it."""
        if abs(load.went_mv) >= ALIVE_MV or charge and abs(charge.went_mv) >= ALIVE_MV:
            return False
        least_ma = _SEEN_MA if self.channel.slot.shunt_uohm else MOST_COIL_MA
        flowed = load.ma >= least_ma or charge and charge.ma > _SEEN_MA
        if not flowed and self.channel.bms.fault != "sensor_voltage":
            return False
        self._note("voltage", "Stuck: current flows, but it stays. Check its wires.")
        return True

    def _load(self, load: Trial) -> None:
        if load.went_mv <= -MOVED_MV:
            self._note("load", _POLARITY)
        elif load.went_mv < MOVED_MV:
            self._note("load", "Nothing changes. Check the wires, the load, and a relay's supply.")
        elif load.back_mv < MOVED_MV:
            self._note("load", "It stays on. REMOVE THE CELL. Some relay boards need 5 V to release.")
        else:
            self._note("load", "")
            if self.channel.sample.sensor_ma is not None:
                self._note("current", self._current(load))
            if self.channel.slot.charger_ma:
                mohm = load.went_mv * 1000 // self._load_ma(load)
                self._note(
                    "holder", f"{mohm} milliohm. Clean it, or try a better cell." * (mohm > _POOR_MOHM)
                )

    def _load_ma(self, load: Trial) -> int:
        """What the load should have drawn."""
        values = self.channel.calibration.values
        if self.channel.regulator:
            return load.set_ma * values["sink_gain"] // UNITY
        return load.on_mv * 1000 // values["load_mohm"]

    def _current(self, load: Trial) -> str:
        if load.ma <= -_SEEN_MA:
            return "Reversed. Swap its two heavy wires."
        channel = self.channel
        if load.ma < _SEEN_MA:
            return "It sees no load. Stuck, of another range, or not in the cell's lead?"
        if not channel.slot.charger_ma:
            return ""  # a lamp draws what it likes
        calibration, ma, expected_ma = channel.calibration, load.ma, self._load_ma(load)
        slack_ma = expected_ma * (5 if calibration.calibrated() else 12) // 100
        if channel.slot.shunt_uohm:
            ma = ma * calibration.values["amp_gain"] // UNITY
        elif "coil_ma" in calibration.measured:
            ma = as_calibrated(channel, ma)
        else:
            slack_ma = MOST_COIL_MA
        if abs(ma - expected_ma) <= slack_ma:
            return ""
        return f"It reads {ma} mA for {expected_ma}. Another shunt, range or load?"

    def _charger(self, charge: Trial, load: Trial) -> None:
        if charge.went_mv <= -MOVED_MV:
            self._note("charger", _POLARITY)
        elif charge.went_mv < MOVED_MV:
            dead = "Nothing changes: no supply, or always on. Look at its LED."
            self._note("charger", _ALWAYS_ON if charge.status == CHARGING else dead)
        elif charge.back_mv < MOVED_MV:
            self._note("charger", _ALWAYS_ON)
        else:
            self._note("charger", "")
            if load.went_mv >= MOVED_MV and charge.on_mv < TOP_MV:
                self._supply(charge, load)
            if charge.status in (CHARGING, FULL):
                self._note(
                    "status_pins", "CHRG and STDBY are swapped." * (charge.status == FULL), "charger_status"
                )
            elif self.channel.slot.sensors.charger_status:
                self._report.add("status_pins", "skipped", "Silent. They are optional.", "charger_status")

    def _supply(self, charge: Trial, load: Trial) -> None:
        """The cell's resistance, known from the load, tells the charge current without the sensor."""
        channel = self.channel
        true_ma = self._load_ma(load) * charge.went_mv // load.went_mv
        advice = ""
        if true_ma * 10 < channel.slot.charger_ma * 6:
            advice = f"The charger gives only {true_ma} mA. Check the 5 V, and current_ma in the profile."
        elif channel.slot.hall_zero_ma and charge.ma * 100 < true_ma * 65:
            advice = f"The sensor reads {charge.ma} mA for {true_ma}. The 5 V sags, or it is not for 5 A."
        self._note("supply", advice)
