"""Tries a slot's switches one by one, and names the likely mistake."""

from firmware.bench.steps.step import GO_ON, Step
from firmware.hal.sample import CHARGE, CHARGING, FULL, LOAD, OPEN, SETTLE_MS, SOURCE
from firmware.tables.lithium import ALIVE_MV, DEEP_MV, EMPTY_MV, MOVED_MV, NEARLY_FULL_MV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable

    from firmware.bench.report import Report

_SEEN_MA = 200  # more than any sensor's noise, and less than any load or charger
_POOR_MOHM = 300  # more than a fair cell in a clean holder
_SOURCE_SEEN_MA = 20  # half of the least that the small charger may be set to
_SUN_MV = 3000  # the panel's voltage over the pack's, for a charger to start
_SUN_SEEN_MA, _PANEL_SAG_MV, _SUN_MS = (
    80,
    300,
    4000,
)  # either shows a solar charger at work, once it has started
_SINK_MA = 800  # about what a resistor draws
_WATCH_MS = 1200  # for the means to settle
_CLOSE_MS = 4000  # longer than the BMS's gap between two switches
_AGREES_PERCENT, _ROUGHLY_PERCENT = 5, 12  # of the sensor with the load, after calibration and before
_POLARITY = "On and off are reversed. Change active_high in the profile."
_ALWAYS_ON = "REMOVE THE CELL. It cannot be switched off. Check its transistors."


class Trial:
    """What closing a switch did. Each change is positive if it went the right way."""

    def __init__(self, sign: int, before: tuple, during: tuple, after: tuple) -> None:
        self.on_mv, on_ma, self.status, self.expected_ma, panel_mv = during
        self.panel_fell_mv = min(before[4], after[4]) - panel_mv
        self.went_mv, self.back_mv = (self.on_mv - before[0]) * sign, (self.on_mv - after[0]) * sign
        self.ma = (on_ma - before[1]) * sign


class Selftest(Step):
    name = "selftest"

    def prepare(self, report: "Report", words: dict[str, str], check_sensors: "Iterable[None]") -> None:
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

    def _check(self, check_sensors: "Iterable[None]") -> "Generator[None, None, None]":
        yield from self._watch(OPEN)
        yield from check_sensors
        check_sensors = ()  # which frees its module
        fault = self.channel.bms.fault
        lacks_a_sensor = any(part in self._report.explained for part in ("voltage", "current", "temperature"))
        if lacks_a_sensor and not self._must_come_first():
            self._skip("switches", "They need the sensors.")
        elif fault:
            yield from self._explain(fault)
        elif self.channel.sample.low_mv < EMPTY_MV:
            self._skip("switches", "Put in a cell of 3.0 to 4.1 V.")
        else:
            yield from self._try_the_switches()
        if not self._report.has("voltage"):  # only now: it might have been stuck
            self._note("voltage", "")

    def _watch(self, switch: int, ms: int = _WATCH_MS) -> "Generator[None, None, tuple]":
        """Hold a switch for a while. Returns what was last seen."""
        bms, end_ms = self.channel.bms, self.ms + _CLOSE_MS
        if bms.switch != switch:
            bms.release()
        while bms.switch != switch and not bms.fault and self.ms < end_ms:
            bms.ask(switch, _SINK_MA)
            yield
        end_ms = self.ms + ms + self.channel.sample.answered_ms() - SETTLE_MS
        seen = self._seen()
        while self.ms < end_ms and bms.switch == switch:
            seen = self._seen()
            if switch != OPEN:
                bms.ask(switch, _SINK_MA)
            yield
        return seen

    def _seen(self) -> tuple[int, int, int, int, int]:
        """The voltage, the raw current, the charger's status, what the load should draw, and the panel."""
        sample = self.channel.sample
        return (
            sample.smooth_mv,
            self.channel.meter.raw_ma.value,
            sample.charger,
            sample.expected_ma,
            sample.panel_mv,
        )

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
        least_ma = max(_SEEN_MA, self.channel.slot.current_sensor.coil_ma)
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

    def _current(self, load: Trial) -> str:
        if load.ma <= -_SEEN_MA:
            return "Reversed. Swap its two heavy wires."
        if load.ma < _SEEN_MA:
            return "It sees no load. Stuck, of another range, or not in the cell's lead?"
        return self._misreading(load)

    def _must_come_first(self) -> bool:
        """The fault is so dangerous that it is explained even without the sensors."""
        return False

    def _try_the_switches(self) -> "Generator[None, None, None]":
        raise NotImplementedError

    def _explain(self, fault: str) -> "Generator[None, None, None]":
        """For a fault that keeps the switches from being tried."""
        self._note("switches", "Not tried. " + self._words.get(fault, fault))
        yield

    def _misreading(self, load: Trial) -> str:
        """What is wrong with the current sensor's scale, where the load is known."""
        return ""


class TesterSelftest(Selftest):
    def _try_the_switches(self) -> "Generator[None, None, None]":
        channel, charge, why = self.channel, None, ""
        load = yield from self._try(LOAD)
        cell = channel.holder.cell
        if cell and not cell.may_be_charged():
            why = "This cell was rejected, and must not be charged." if cell.bar() else "Try another cell."
        elif channel.bms.fault or not DEEP_MV < channel.sample.smooth_mv < NEARLY_FULL_MV:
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

    def _must_come_first(self) -> bool:
        return self.channel.bms.fault.endswith("_stuck")

    def _explain(self, fault: str) -> "Generator[None, None, None]":
        bms, sample = self.channel.bms, self.channel.sample
        if not fault.endswith("_stuck"):
            yield from super()._explain(fault)
        elif fault == "load_stuck":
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

    def _load(self, load: Trial) -> None:
        super()._load(load)
        if min(load.went_mv, load.back_mv) >= MOVED_MV:
            mohm = load.went_mv * 1000 // max(1, load.expected_ma)
            self._note("holder", f"{mohm} milliohm. Clean it, or try a better cell." * (mohm > _POOR_MOHM))

    def _misreading(self, load: Trial) -> str:
        calibration, sensor = self.channel.calibration, self.channel.slot.current_sensor
        ma = sensor.load_ma(load.ma, calibration.values, self.channel.sample.zero_shift_ma)
        percent = _AGREES_PERCENT if calibration.calibrated() else _ROUGHLY_PERCENT
        slack_ma = load.expected_ma * percent // 100 + self.channel.sample.noise_ma // 2
        if "coil_ma" not in calibration.measured:
            slack_ma = max(slack_ma, sensor.coil_ma)
        if abs(ma - load.expected_ma) <= slack_ma:
            return ""
        return f"It reads {ma} mA for {load.expected_ma}. Another shunt, range or load?"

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
            if load.went_mv >= MOVED_MV and charge.on_mv < NEARLY_FULL_MV:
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
        if channel.sample.noise_mv or channel.sample.noise_ma:
            self._skip("supply", "The readings are too noisy to tell.")
            return
        true_ma = load.expected_ma * charge.went_mv // load.went_mv
        advice = ""
        if true_ma * 10 < channel.slot.charger_ma * 6:
            advice = f"The charger gives only {true_ma} mA. Check the 5 V, and current_ma in the profile."
        elif channel.slot.current_sensor.zero_drifts and charge.ma * 100 < true_ma * 65:
            advice = f"The sensor reads {charge.ma} mA for {true_ma}. A weak 5 V, or not the 5 A type."
        self._note("supply", advice)


class LightSelftest(Selftest):
    def _try_the_switches(self) -> "Generator[None, None, None]":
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

    def _explain(self, fault: str) -> "Generator[None, None, None]":
        if fault == "sensor_reversed":  # the keeper has tried a switch by itself
            advice = "Swapped, if the lamp lights by day. Or the sensor is reversed."
            self._note("current", advice, "load", "charger")
        else:
            yield from super()._explain(fault)
