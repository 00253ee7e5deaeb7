"""The bench's cross-checks: that the world answers the switches, and that the sensors agree.

A Hall sensor alone cannot be believed: a relay coil shifts its zero by half the load's current,
and so does a change of supply. So the cell's voltage, which sags or rises with any real current,
has to agree before a switch is blamed.

A doubt on the load opens the switch, which shows whether the voltage is alive and finds the sensor's zero.
The load is then tried again, and only a doubt that keeps coming back is a fault.
"""

from firmware.channel.channel import Channel
from firmware.channel.contact import ALIVE_MV, HOPELESS_MOHM, MOVED_MV, Contact
from firmware.channel.frozen import Frozen
from firmware.channel.holder import Cell
from firmware.channel.limit import Debounce
from firmware.channel.load import MOST_COIL_MA, LoadCheck
from firmware.channel.wild import Wild
from firmware.hal.sample import CHARGE, CHARGING, LOAD, NO_CELL_MV, OPEN

_SETTLE_MS = 400
_CONFIRM_MS = 1200
_REAL_MA = 250
_LEAST_SHUNT_MA = 20
_SAME_MA = 100
_STRAY_MA = 300
_STRAY_AT_BOOT_MA = 600  # no voltage to compare with, and a zero that may be off
_BACKWARDS_CHARGE_MA = 750  # a supply that sags can take a Hall sensor some way below its zero
_PAUSES_MS = (0, 10_000, 30_000)  # after each doubt in a row; the next is a fault
_CALIBRATING_MS = 600_000
_FORGIVEN_MS = 60_000


class BenchWitness:
    def __init__(self, shunt_uohm: int) -> None:
        # A shunt is believed alone, down to what its amplifier's offset can mimic.
        self._shunt_ma = shunt_uohm and max(30, 300_000 // shunt_uohm)
        self.no_current = self.at_zero = False
        self._suspect = ""
        self._wild = Wild()
        self._limit = Debounce(_CONFIRM_MS)
        self._switch = self._was = OPEN
        self._age_ms = self._doubts = self._last_mv = 0
        self._before_mv = self._flowed_ma = 0  # just before the switch moved
        self._quiet_mv: int | None = None  # when the open channel last showed no current
        self._answer_mv: int | None = None  # how far the voltage went the right way when it moved
        self._doubted = self._adrift = False
        self._meet(None)

    def _meet(self, cell: Cell | None) -> None:
        self._cell, self._frozen, self._load, self._peak_ma = cell, Frozen(), LoadCheck(), 0

    def update(self, channel: Channel) -> None:
        sample, bms, wild = channel.sample, channel.bms, self._wild
        if channel.holder.cell is not self._cell:
            self._meet(channel.holder.cell)
            channel.contact = Contact()
        if sample.switch != self._switch:
            self._moved(channel)
        self._last_mv = sample.smooth_mv
        wild.update(sample, self._adrift)
        channel.unsure = wild.doubtful()
        suspect = self._disobeyed(channel)
        bms.keep_open(wild.fault or suspect, self._limit.pending, bool(wild.fault))
        if self._switch != OPEN:
            self._under_current(channel)
        elif channel.busy:
            channel.contact.settles(sample)
        else:
            self._doubts = 0
        if self._frozen.update(sample):
            bms.trip("sensor_frozen")

    def doubt(self, channel: Channel, fault: str) -> None:
        """It counts once for each closing of the load."""
        if self._doubted:
            return
        self._doubted = True
        if self._doubts < len(_PAUSES_MS):
            channel.bms.pause(_PAUSES_MS[self._doubts])
            self._doubts += 1
        else:
            channel.bms.trip(fault)

    def _moved(self, channel: Channel) -> None:
        self._was, self._switch = self._switch, channel.sample.switch
        self._age_ms, self._before_mv = 0, self._last_mv
        self._quiet_mv = self._answer_mv = None
        self.no_current = self.at_zero = self._adrift = False
        if self._switch != OPEN:
            self._doubted, self._flowed_ma = False, 0
            self._load.closed()
            channel.contact.closed(self._switch, self._before_mv)
        elif self._was == LOAD and channel.busy and channel.contact.lasting_mohm() >= HOPELESS_MOHM:
            self.doubt(channel, "contact")

    def _under_current(self, channel: Channel) -> None:
        sample, cell = channel.sample, self._cell
        if (
            channel.contact.is_poor(sample, channel.calibration.values["lead_mohm"])
            and cell
            and not cell.anyway
        ):
            self.doubt(channel, "contact")
        if self._age_ms < _SETTLE_MS:
            return
        if self._switch != LOAD:
            self._flowed_ma = sample.smooth_ma if sample.sensor_ma else 0
            self._peak_ma = max(self._peak_ma, self._flowed_ma)
            return
        is_calibrating = cell and cell.calibrating and channel.bms.switch_ms < _CALIBRATING_MS
        if self._load.disagrees(channel) and cell and not is_calibrating:
            self.doubt(channel, self._blame(channel))
        elif self._load.stands_still(sample, channel.gauge.moved_uah):
            channel.bms.pause(0)
        elif channel.bms.switch_ms > _FORGIVEN_MS:
            self._doubts = 0
        self._flowed_ma = -self._load.sensed_ma

    def _blame(self, channel: Channel) -> str:
        """The sensor and the load disagree. What the sensor made of the charger says which is likelier."""
        percent = self._load.sensed_ma * 100 // (self._load.expected_ma or 1)
        if percent < 12 or abs(channel.sample.clean_ma) < _STRAY_MA // 10:
            return "sensor_current"
        fallen_ma = channel.calibration.values["zero_ma"] - channel.meter.zero_ma.value
        if 0 < channel.slot.hall_zero_ma < fallen_ma * 20:  # by 5 %
            return "supply"
        charger_agrees = 60 <= self._peak_ma * 100 // channel.slot.charger_ma <= 125
        return "load_changed" if 70 <= percent <= 140 or charger_agrees else "sensor_scale"

    def _disobeyed(self, channel: Channel) -> str:
        """The fault, once it has held for a while."""
        sample = channel.sample
        if self._age_ms < _SETTLE_MS:
            self._age_ms += sample.dt_ms
            return self._suspect if self._limit.tripped else ""
        if self._answer_mv is None:
            rises = self._was == LOAD if self._switch == OPEN else self._switch != LOAD
            self._answer_mv = (sample.smooth_mv - self._before_mv) * (1 if rises else -1)
        if self._switch == OPEN:
            suspect = self._stuck(channel, self._answer_mv)
            self.no_current = self.at_zero = not suspect
            self._check_alive(channel, suspect, self._answer_mv)
        else:
            suspect = self._unanswered(channel, self._answer_mv)
        if suspect:
            self._suspect = suspect
        return self._suspect if self._limit.update(1 if suspect else 0, sample.dt_ms) else ""

    def _check_alive(self, channel: Channel, stuck: str, answer_mv: int) -> None:
        """A current that has stopped must have moved the voltage."""
        flowed_ma, sample = abs(self._flowed_ma), channel.sample
        if self._did_flow(self._was) and not stuck and sample.sensor_ma is not None:
            self._flowed_ma = 0
            if abs(answer_mv) < ALIVE_MV and abs(sample.clean_ma) * 2 < flowed_ma:
                channel.bms.trip("sensor_voltage")

    def _unanswered(self, channel: Channel, answer_mv: int) -> str:
        """With a switch closed: the voltage and the current must both have moved, and the same way."""
        sample, loaded = channel.sample, self._switch == LOAD
        ma = -sample.clean_ma if loaded else sample.clean_ma
        if answer_mv >= MOVED_MV:
            is_backwards = ma < -(_STRAY_MA if loaded or self._shunt_ma else _BACKWARDS_CHARGE_MA)
            return "sensor_reversed" if is_backwards else ""
        if self._did_flow(self._switch):
            return "sensor_voltage" if abs(sample.smooth_mv - self._before_mv) < ALIVE_MV else ""
        return "no_load" if loaded and not (self._shunt_ma and ma > _LEAST_SHUNT_MA) else ""

    def _did_flow(self, switch: int) -> bool:
        """By the current sensor. A relay's coil alone may pull a Hall sensor half way."""
        if switch == LOAD and not self._shunt_ma:
            expected_ma = self._load.expected_ma  # which is nothing, if the voltage has collapsed
            return -self._flowed_ma > (expected_ma * 3 // 4 if expected_ma > MOST_COIL_MA else MOST_COIL_MA)
        return abs(self._flowed_ma) >= _REAL_MA

    def _stuck(self, channel: Channel, answer_mv: int) -> str:
        sample, rested_mv = channel.sample, channel.contact.before_mv  # before the last switch closed
        mv, stray_ma = sample.mv, sample.sensor_ma
        if (
            self._shunt_ma and stray_ma is not None
        ):  # by the stored zero, so that a spoiled one is found again
            stray_ma += channel.meter.zero_ma.value - channel.calibration.values["zero_ma"]
        self._adrift = False
        if sample.charger == CHARGING:
            return "charger_stuck"
        if mv < NO_CELL_MV:
            self._quiet_mv = mv
            if not self._shunt_ma and abs(sample.clean_ma) > _STRAY_MA:
                channel.meter.zero_ma.restart()  # it has jumped, and must be right before the next cell comes
            return ""
        recovered_mv = sample.smooth_mv - self._before_mv
        if stray_ma is None:
            if self._quiet_mv is None and self._was == LOAD and recovered_mv < MOVED_MV:
                return "" if self._load.dropped_out else "load_stuck"
        elif abs(stray_ma) > (self._shunt_ma or _STRAY_MA):
            if self._shunt_ma:
                if self._flowed_ma and answer_mv >= MOVED_MV and abs(stray_ma - self._flowed_ma) < _SAME_MA:
                    return "sensor_current"  # the voltage says that it has stopped
            elif self._quiet_mv is not None:
                # A real current moves the voltage its own way, but a new cell may have any.
                moved_mv = mv - self._quiet_mv if stray_ma > 0 else self._quiet_mv - mv
                self._adrift = moved_mv < MOVED_MV and self._quiet_mv >= NO_CELL_MV
            elif self._was == OPEN:
                self._adrift = abs(stray_ma) <= _STRAY_AT_BOOT_MA
            else:
                # After a charge, a cell rests no lower than before it, unless something drains it.
                is_drained = self._was == CHARGE and stray_ma < 0 and mv < rested_mv - 2 * MOVED_MV
                went_back = (-recovered_mv if self._was == CHARGE else recovered_mv) >= MOVED_MV
                self._adrift = went_back and not is_drained
            return "" if self._adrift else "load_stuck" if stray_ma < 0 else "charger_stuck"
        self._quiet_mv = sample.smooth_mv
        return ""
