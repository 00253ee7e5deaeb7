"""Plays a capture through the firmware's own meter, checks and limits, and notes which of them speak.

The switches do what they did on the board, whatever a check asks for now. A check that goes by minutes needs
more than the raw readings, so the step is first played up to those from its trace. There, only a
check that ends the step is heard.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from cellbench import progress
from cellbench.device import profiles
from cellbench.errors import Refusal
from cellbench.files.captures import Capture, Row
from cellbench.sim.board import SimulatedBoard
from firmware.channel import check, limit
from firmware.hal.sample import CHARGE, CHARGING, LOAD, OPEN
from firmware.tables import profile

_FLOWS_MA = 25  # in a trace: more than a sensor's zero is off
_FINE_MS, _COARSE_MS, _FINE_FOR_MS = 125, 500, 120_000
_TRACE_LAGS_MS = 2500  # behind a switch, since it has a row a second at most
_SEAM_S = 0.4  # where the trace meets the raw readings, they may seem to jump
_MOST_MS = 24 * 3_600_000  # no step is longer
_CHARGES, _RESTS = ("charge", "store"), ("rest", "cool")
ACTIONS = {value: name.lower() for name, value in vars(check).items() if name.isupper()}
_READINGS = {
    limit.SENSOR_FAILED: "a sensor gave no believable reading",
    limit.BELOW_RANGE: "the thermometer read under its range",
    limit.CHARGE_MA: "{} mA went in, and the limit is {}",
    limit.LOAD_MA: "{} mA came out, and the limit is {}",
    limit.TEMP_DC: "it read {} tenths of a degree, and the limit is {}",
}


class About(NamedTuple):
    check: str
    file: str  # in the firmware
    why: str


def _about(each: Any) -> About:
    """Each check's file begins by saying what it is for."""
    module = each.update.__func__.__globals__
    sentences = " ".join(module["__doc__"].removeprefix("Hazard: ").split()).split(". ")
    hazard = ". ".join(sentence for sentence in sentences if "`" not in sentence).removesuffix(".")
    file = module["__name__"].removeprefix("firmware.").replace(".", "/") + ".py"
    return About(type(each).__name__, file, f"It watches for {hazard}.")


@dataclass
class Spoken:
    """What one check or limit found, however often."""

    check: str
    file: str  # in the firmware
    fault: str
    action: str
    shown_by: str
    why: str
    at_s: float  # the first time, counted from the first raw reading
    times: int = 1


@dataclass
class Played:
    seconds: list[float] = field(default_factory=list)
    switches: list[int] = field(default_factory=list)
    mv: list[int] = field(default_factory=list)  # calibrated, but not filtered
    ma: list[int | None] = field(default_factory=list)  # by the sensor
    dc: list[int | None] = field(default_factory=list)
    spoken: list[Spoken] = field(default_factory=list)
    # The check that has the capture's finding among its own. One that goes by minutes may not speak again.
    owner: About | None = None

    def cause_of(self, fault: str) -> Spoken | None:
        """A check that only asked for a pause, or counted a jump, gives way to one that did more."""
        found = [each for each in self.spoken if each.fault == fault]
        return min(found, key=lambda each: each.action in ("pause", "jump", "drift"), default=None)


def play(capture: Capture) -> Played:
    try:
        profile.check(capture.profile)
        with SimulatedBoard(capture.profile) as board:
            return _Player(capture, *board.processor.importer.inside(_put_together)(capture)).play()
    except (ValueError, KeyError, TypeError, IndexError, ZeroDivisionError) as error:
        raise Refusal(f"The capture does not fit together, and cannot be played: {error}") from None


def _put_together(capture: Capture) -> tuple[Any, Any, Any]:
    """The channel, a charger and the check of a rest. It runs where `machine` is the simulator's."""
    from firmware.bench.charger import Charger
    from firmware.bench.checks.warming import Warming
    from firmware.bench.result import Result
    from firmware.bench.worksheet import Worksheet
    from firmware.channel.cell_channel import CellChannel
    from firmware.hal import i2c, mux, parts
    from firmware.solar.channel import PackChannel
    from firmware.system.events import Events

    wired, settings = capture.profile, profiles.settings_of(capture.profile) | capture.settings
    bus = i2c.Bus(wired["i2c"]) if "i2c" in wired else None
    slot = parts.slot(wired["slots"][0], bus, mux.Mux(wired["mux"]) if "mux" in wired else None)
    is_light = profiles.is_light(wired)
    channel = (
        PackChannel(slot, settings, Events()) if is_light else CellChannel(1, slot, settings, Events(), 1)
    )
    channel.calibrate(capture.calibration)
    channel.busy, result = bool(capture.program), Result()
    result.rated_by = capture.rated_by
    return (
        channel,
        None if is_light else lambda: Charger(Worksheet(channel, result, settings)),
        Warming(settings),
    )


class _Player:
    def __init__(self, capture: Capture, channel: Any, make_charger: Any, warming: Any) -> None:
        self._capture, self._channel, self._make_charger, self._warming = (
            capture,
            channel,
            make_charger,
            warming,
        )
        self._charger: Any = None
        self._consulted: set[Any] = set()
        self._has_a_trace = bool(capture.trace)
        self._played, self._row = Played(), capture.rows[0]
        self._now_s = 0.0  # it is negative while the trace is played
        self._has_a_sensor = channel.slot.sensors.current_ma is not None
        self._has_a_thermometer = channel.slot.sensors.temp_dc is not None
        channel.slot.sensors.read = self._read
        channel.supervisor.consult = self._consult

    def play(self) -> Played:
        played, sample = self._played, self._channel.sample
        for at_s, row in self._before():
            self._now_s = at_s
            self._take(row)
        rows = self._capture.rows
        for ms, row in zip(accumulate((row.dt_ms for row in rows[1:]), initial=0), rows, strict=True):
            self._now_s = ms / 1000
            self._take(row)
            played.seconds.append(self._now_s)
            played.switches.append(row.switch)
            played.mv.append(sample.mv)
            played.ma.append(sample.sensor_ma)
            played.dc.append(sample.temp_dc)
        finding = {self._capture.fault, self._capture.shown_by}
        owners = [each for each in self._consulted if finding <= set(each.update.__code__.co_consts)]
        played.owner = min(map(_about, owners), default=None)
        return played

    def _take(self, row: Row) -> None:
        channel, sample, self._row = self._channel, self._channel.sample, row
        channel.bms.switch, channel.bms.switch_ms, channel.load.set_to_ma = (
            row.switch,
            row.switch_ms,
            row.other,
        )
        channel.meter.zero_ma.hold(row.zero_ma)
        channel.read(sample, False)
        sample.dt_ms = row.dt_ms
        self._apply_the_limits(row)
        channel.process()
        if self._make_charger and self._capture.step_name in _CHARGES:
            self._charger = self._charger or self._make_charger()
            if not self._charger.is_started():
                self._charger.start()
            self._charger.update()
        elif self._make_charger and self._capture.step_name in _RESTS:
            self._consult((self._warming,))

    def _read(self, sample: Any, _quick: bool) -> None:
        row = self._row
        sample.uv, sample.raw_ma, sample.raw_dc, sample.charger = row.uv, row.raw_ma, row.raw_dc, row.pins
        sample.panel_mv, sample.below_range = row.other, row.failed == "below_range"
        self._channel.meter.taps_mv[:] = row.taps_mv
        sample.failed = (
            row.failed * (not sample.below_range)
            or "sensor_current" * (self._has_a_sensor and row.raw_ma is None)
            or "sensor_temp" * (self._has_a_thermometer and row.raw_dc is None)
        )

    def _consult(self, checks: Any) -> str:
        supervisor = self._channel.supervisor
        for each in checks:
            self._consulted.add(each)
            finding = each.update(self._channel.sample)
            if finding and finding.action != check.LOOK_AGAIN:
                name, file, why = _about(each)
                self._note(name, file, finding.fault, ACTIONS[finding.action], finding.shown_by, why)
                supervisor.act(finding)
        return ""

    def _apply_the_limits(self, row: Row) -> None:
        """The BMS confirms one between two samples. So a single sample beyond it counts here."""
        sample = self._channel.sample
        for passed, reading, value, bound in self._channel.bms.passed_by(sample, row.switch):
            words = _READINGS.get(reading, "it read {} mV, and the limit is {}").format(value, bound)
            fault = passed or sample.failed
            self._note("Limit", "channel/limits.py", fault, "trip", "limit", f"A reading passed it: {words}.")

    def _note(self, name: str, file: str, fault: str, action: str, shown_by: str, why: str) -> None:
        is_made_up = self._now_s < _SEAM_S * self._has_a_trace
        if is_made_up and (action != "end" or self._now_s < -_FINE_FOR_MS / 1000):
            return
        for each in self._played.spoken:
            if (each.check, each.fault, each.shown_by) == (name, fault, shown_by):
                each.times += 1
                return
        self._played.spoken.append(Spoken(name, file, fault, action, shown_by, why, self._now_s))

    def _before(self) -> Iterator[tuple[float, Row]]:
        """Times and rows, made from the trace, from the start of the step up to the first raw one."""
        capture, first = self._capture, self._capture.rows[0]
        end_ms = capture.run_ms - sum(row.dt_ms for row in capture.rows[1:])
        begins = next((at for at, row in enumerate(capture.trace) if row.step == capture.step), None)
        trace = [row for row in capture.trace[max(0, (begins or 0) - 1) :] if row.seconds * 1000 < end_ms]
        if begins is None or not trace or first.taps_mv or end_ms - trace[0].seconds * 1000 > _MOST_MS:
            return
        fine_ms = max(trace[0].seconds * 1000, end_ms - _FINE_FOR_MS)
        times = [*range(trace[0].seconds * 1000, fine_ms, _COARSE_MS), *range(fine_ms, end_ms, _FINE_MS)]
        seconds, mvs, mas, dcs = zip(
            *((row.seconds, row.mv, row.ma, row.dc or 0) for row in trace), strict=True
        )
        values = self._channel.calibration.values
        coil_ma = values["coil_ma"] + capture.coil_ma
        switch, moved_ms, last_ms = OPEN, times[0] - _FINE_FOR_MS, times[0] - _FINE_MS
        for ms in times:
            progress.tell("Playing the trace", (ms - times[0]) / (end_ms - times[0]))
            at = max(0, int(np.searchsorted(seconds, ms / 1000, "right")) - 1)
            now = CHARGE if mas[at] > _FLOWS_MA else LOAD if mas[at] < -_FLOWS_MA else OPEN
            if ms >= end_ms - first.switch_ms:
                now = first.switch
            is_due = at + 1 < len(trace) and seconds[at + 1] * 1000 - ms < _TRACE_LAGS_MS
            if is_due and now != OPEN and abs(mas[at]) <= _FLOWS_MA:
                at += 1
            # A switch moves the readings at once, and all else gradually.
            is_gradual = at + 1 < len(trace) and abs(mas[at + 1] - mas[at]) < 4 * _FLOWS_MA
            mv, ma, dc = (
                float(np.interp(ms / 1000, seconds[at : at + 1 + is_gradual], each[at : at + 1 + is_gradual]))
                for each in (mvs, mas, dcs)
            )
            if now != switch:
                switch, moved_ms = now, ms
            raw_ma = round(ma * 10_000 / values["amp_gain"]) if now != LOAD else round(ma) + coil_ma
            yield (
                (ms - end_ms) / 1000,
                first._replace(
                    dt_ms=ms - last_ms,
                    switch=switch,
                    switch_ms=ms - moved_ms,
                    uv=round(mv * 10_000_000 / values["volt_gain"]),
                    raw_ma=first.zero_ma + raw_ma if self._has_a_sensor else None,
                    raw_dc=round(dc) - values["temp_offset_dc"] if self._has_a_thermometer else None,
                    pins=CHARGING * (switch == CHARGE),
                    failed="",
                ),
            )
            last_ms = ms
