"""Stand-ins for a channel's neighbours, so that a part gets exactly the readings that a test is about."""

from types import SimpleNamespace

from firmware.channel.calibration import Calibration
from firmware.channel.cell import Cell
from firmware.channel.charge_rate import ChargeRate
from firmware.channel.contact import Contact
from firmware.channel.load import Load
from firmware.channel.mean import Mean
from firmware.channel.supervisor import Supervisor
from firmware.hal.current_sensor import Shunt
from firmware.hal.sample import OPEN, Sample
from firmware.hal.voltage_sensor import VoltageSensor
from firmware.tables import settings
from support.rig import on_the_board, sample

MINUTE_MS, HOUR_MS = 60_000, 3_600_000
HallSensor = on_the_board("firmware.hal.acs712").HallSensor
BENCH, PACK = (settings.complete(kind, {}, {}) for kind in (settings.BENCH, settings.PACK))
# What one sample hands on to the next.
_FOLLOWED = set(list(vars(Sample))[list(vars(Sample)).index("is_settled") :])


def steady(mv=3700, ma=0, dc=250, **others):
    """A sample whose filtered values are its raw ones. With `ma=None`, no current sensor is fitted."""
    volts = dict.fromkeys(("mv", "clean_mv", "smooth_mv"), mv)
    amps = dict.fromkeys(("ma", "clean_ma", "smooth_ma"), ma or 0) | {"sensor_ma": ma}
    return sample(**volts | amps | {"temp_dc": dc, "clean_dc": dc} | others)


def settled(switch, mv=3700, ma=0, **others):
    """A steady sample, a minute after the switch has moved."""
    return steady(mv, ma, **{"switch": switch, "switch_ms": 60_000, "is_settled": True} | others)


def first(count, holds):
    """How many calls it takes until `holds()` does; None if not within `count`."""
    return next((calls for calls in range(1, count + 1) if holds()), None)


class Says:
    """A check that finds whatever it is told to."""

    def __init__(self, finding=None):
        self.finding = finding

    def update(self, _sample):
        return self.finding


class Bms:
    """It only notes what it is told."""

    def __init__(self):
        self.switch, self.switch_ms = OPEN, 0
        self.trips, self.pauses = [], []
        self.heard, self.is_waiting, self.explains = "", False, False
        self.fault, self.proved_stuck, self.at_fault = "", False, (0, 0, None)
        self.confirming, self.asked = False, OPEN

    def trip(self, fault, _latch=True, _explains=False):
        self.trips.append(fault)

    def ask(self, switch):
        self.asked = switch

    def release(self):
        self.asked = OPEN

    def pause(self, ms):
        self.pauses.append(ms)

    def keep_open(self, fault, is_waiting, explains):
        self.heard, self.is_waiting, self.explains = fault, is_waiting, explains

    def is_stuck(self):
        return self.proved_stuck and self.fault.endswith("_stuck")


class Channel:
    """A calibrated tester with a load of 4 ohms, and a Hall sensor unless it has a shunt."""

    def __init__(self, shunt_uohm=0, **measured):
        sensor, voltmeter = Shunt(shunt_uohm) if shunt_uohm else HallSensor(5), VoltageSensor()
        voltmeter.is_exact, voltmeter.reads_high_mv = bool(shunt_uohm), 30
        self.slot = SimpleNamespace(
            current_sensor=sensor, voltage_sensor=voltmeter, charger_ma=1000, path_mohm=0
        )
        self.slot.sensors = SimpleNamespace(current_ma=None)
        self.calibration = Calibration(4000, sensor)
        self.calibration.replace({"load_mohm": 4000, "coil_ma": 0, "volt_gain": 10_000} | measured)
        self.meter = SimpleNamespace(zero_ma=Mean(64), raw_ma=SimpleNamespace(value=0), taps_mv=[])
        self.gauge = SimpleNamespace(moved_uah=0, capacity_mah=5000, soc=lambda: 20)
        self.holder = SimpleNamespace(cell=Cell(3700))
        self.bms, self.contact, self.sample, self.settings = Bms(), Contact(), steady(), dict(BENCH)
        self.charge_rate = ChargeRate(1000)
        self.load, self.busy, self.charge_queue = Load(), True, []
        self.supervisor = Supervisor(self.bms, self.sample)

    def reads_volts_exactly(self):
        return self.slot.voltage_sensor.is_exact or "volt_gain" in self.calibration.measured

    def forget(self, *names):
        """As if these had never been calibrated."""
        self.calibration.replace({k: v for k, v in self.calibration.measured.items() if k not in names})
        return self

    def take(self, switch=OPEN, **reading):
        """The one sample is filled in place, as on the board."""
        sample, was = self.sample, self.bms.switch
        kept = {key: value for key, value in vars(sample).items() if key in _FOLLOWED}
        vars(sample).clear()
        vars(sample).update(kept | vars(steady(switch=switch, **reading)))
        self.bms.switch, self.bms.switch_ms = (
            switch,
            self.bms.switch_ms + sample.dt_ms if switch == was else 0,
        )
        sample.switch_ms = self.bms.switch_ms
        sample.zero_shift_ma = self.meter.zero_ma.value - self.calibration.values["zero_ma"]
        if switch != was:
            sample.no_current = sample.at_zero = False
        return self.sample


class _PackBms(Bms):
    def __init__(self):
        super().__init__()
        self.barred = self.highest_mv = 0
        self.cause, self.is_latched, self.was_forgiven, self.kept = "", False, False, []

    def about_to_move(self):
        return self.asked != self.switch

    def bars(self, switch):
        return bool(self.barred & switch)

    def latched_fault(self):
        return self.fault * self.is_latched

    def retry_s(self, switch):
        return 77 * (self.bars(switch) or not switch)

    def hold(self, switch, fault):
        self.trips.append((switch, fault))

    def forgive(self):
        self.was_forgiven = True

    def save(self):
        return self.kept

    def restore(self, saved):
        self.kept = saved


class _PackGauge:
    def __init__(self):
        self.level, self.capacity_mah, self.moved_uah, self.moved_uwh, self.full, self.kept = (
            50,
            5000,
            0,
            0,
            False,
            [],
        )

    def percent(self):
        return self.level

    def rested(self):
        return True

    soc, save, restore = percent, _PackBms.save, _PackBms.restore


class Light(Channel):
    """The channel of a solar light, whose gauge says whatever its `level` is."""

    def __init__(self, **changes):
        super().__init__()
        self.settings, self.bms, self.gauge, self.posted = PACK | changes, _PackBms(), _PackGauge(), []
        self.busy = self.may_sleep = False
        self.supervisor = SimpleNamespace(
            pack=SimpleNamespace(flows=False), suspect=str, wants_a_sample=False
        )
        self.slot.sensors = SimpleNamespace(chip_percent=None)
        self.events = SimpleNamespace(post=lambda kind, *_: self.posted.append(kind))

    def fault_entry(self, *_):
        return None
