"""Checks a slot's wiring part by part, and names the likely mistake."""

from firmware.bench.charge_rules import DEEP_MV, TOP_MV
from firmware.bench.steps.step import GO_ON, Step
from firmware.hal.sample import CHARGE, CHARGING, FULL, LOAD, NO_CELL_MV, OPEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_MOVED_MV = 10
_SINK_MA = 800
_WATCH_MS = 1200
_CLOSE_MS = 4000
_POLARITY = "On when it should be off, and off when on. Change active_high in the profile."
_ALWAYS_ON = "REMOVE THE CELL. It cannot be switched off. Check its MOSFET and NPN."


def finding(part: str, advice: str) -> tuple[str, str, str]:
    """A part, its verdict, and what to do. With no advice, it has passed."""
    return part, "FAIL" if advice else "ok", advice


class Selftest(Step):
    name = "selftest"

    def begin(self) -> None:
        self._findings = self.result.findings = self.result.findings or []
        self.words: dict[str, str] = {}  # by fault
        self._procedure = self._check()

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

    def _note(self, part: str, advice: str) -> None:
        self._findings.append(finding(part, advice))

    def _skip(self, part: str, why: str) -> None:
        self._findings.append((part, "skipped", why))

    def _check(self) -> "Generator[None, None, None]":
        bms, sample = self.channel.bms, self.channel.sample
        yield from self._watch(OPEN)
        self._sensors()
        bench = self.channel.slot.charger_ma > 0
        if bms.fault == "load_stuck" and bench:
            before_mv = sample.smooth_mv
            bms.probe_load()
            yield from self._watch(OPEN, 600)
            went_off = sample.smooth_mv - before_mv >= _MOVED_MV
            bms.release()
            self._note(
                "load", _POLARITY if went_off else "Always on. REMOVE THE CELL. Welded, or wired to NC?"
            )
        elif bms.fault == "charger_stuck" and bench:
            self._note("charger", _ALWAYS_ON)
        elif bms.fault:
            self._note("switches", "Not tried. " + self.words.get(bms.fault, bms.fault))
        elif sample.low_mv < 3000:
            self._skip("switches", "Put in a cell of 3.0 to 4.1 V.")
        else:
            yield from self._load()
            if not bench:
                self._skip("charger", f"It depends on the sun. The panel reads {sample.panel_mv} mV.")
            elif bms.fault or not DEEP_MV < sample.smooth_mv < TOP_MV:
                self._skip("charger", "It needs a cell under 4.1 V, and no fault.")
            else:
                yield from self._charger()

    def _sensors(self) -> None:
        sample, slot = self.channel.sample, self.channel.slot
        if sample.failed == "sensor_voltage" or sample.high_mv > 4400:
            self._note("voltage", "Too high, or no answer. Check the divider's lower resistor, or the chip.")
        elif sample.low_mv < NO_CELL_MV:
            self._skip("voltage", "It reads no cell. If one is in, check its direction and the wire.")
        else:
            self._note("voltage", "")
        if slot.sensors.temp_dc:
            dc = sample.clean_dc
            advice = "No reading. Check the sensor's supply and its output wire." if dc is None else ""
            self._note("temperature", advice or ("Over 45 C. Is it in backwards?" if dc and dc > 450 else ""))
        if slot.sensors.current_ma and sample.sensor_ma is None:
            self._note("current", "No reading. Check the sensor's supply and its output wire.")

    def _watch(self, switch: int, ms: int = _WATCH_MS) -> "Generator[None, None, tuple]":
        """Hold a switch for a while. Returns the voltage, the raw current and the charger's status."""
        channel = self.channel
        bms, sample, end_ms = channel.bms, channel.sample, self.ms + _CLOSE_MS
        if bms.switch != switch:
            bms.release()
        while bms.switch != switch and not bms.fault and self.ms < end_ms:
            bms.ask(switch, _SINK_MA)
            yield
        end_ms = self.ms + ms
        seen = (sample.smooth_mv, channel.meter.raw_ma.value, sample.charger)
        while self.ms < end_ms and bms.switch == switch:
            seen = (sample.smooth_mv, channel.meter.raw_ma.value, sample.charger)
            if switch != OPEN:
                bms.ask(switch, _SINK_MA)
            yield
        return seen

    def _try(self, switch: int) -> "Generator[None, None, tuple]":
        """How far the voltage went the right way and came back, the change of current, and the status."""
        sign = 1 if switch == CHARGE else -1
        before = yield from self._watch(OPEN)
        during = yield from self._watch(switch)
        after = yield from self._watch(OPEN)
        return (during[0] - before[0]) * sign, (during[0] - after[0]) * sign, during[1] - before[1], during[2]

    def _load(self) -> "Generator[None, None, None]":
        went_mv, back_mv, ma, _ = yield from self._try(LOAD)
        if went_mv <= -_MOVED_MV:
            self._note("load", _POLARITY)
        elif went_mv < _MOVED_MV:
            self._note("load", "Nothing changes. Check the relay's supply, its signal wire and the resistor.")
        elif back_mv < _MOVED_MV:
            self._note("load", "It stays on. REMOVE THE CELL. A 5 V relay board may not release at 3.3 V.")
        else:
            self._note("load", "")
            if self.channel.sample.sensor_ma is not None:
                missing = "It sees no load. It belongs in the cell's own lead." if ma > -200 else ""
                self._note("current", "Reversed. Swap its two heavy wires." if ma >= 200 else missing)

    def _charger(self) -> "Generator[None, None, None]":
        went_mv, back_mv, _, status = yield from self._try(CHARGE)
        if went_mv <= -_MOVED_MV:
            self._note("charger", _POLARITY)
        elif went_mv < _MOVED_MV:
            dead = "Nothing changes. It has no supply, or it is always on. Look at its LED."
            self._note("charger", _ALWAYS_ON if status == CHARGING else dead)
        elif back_mv < _MOVED_MV:
            self._note("charger", _ALWAYS_ON)
        else:
            self._note("charger", "")
            if status in (CHARGING, FULL):
                self._note("status_pins", "CHRG and STDBY are swapped." if status == FULL else "")
            else:
                self._skip("status_pins", "Silent. They are optional.")
