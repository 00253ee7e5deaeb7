"""A tester's supervisor and its charger, on a channel that reads what a test tells it to."""

from firmware.bench.charger import Charger
from firmware.bench.result import Result
from firmware.bench.worksheet import Worksheet
from firmware.channel.holder_supervisor import HolderSupervisor
from firmware.channel.response import response_for
from firmware.hal.sample import CHARGE, LOAD, OPEN
from units.fakes import BENCH, MINUTE_MS, Channel, Says, settled

SHUNT = 100_000


class Bench(Channel):
    """Its cell rests at 4.1 V, and gives 1 A at 4 V."""

    counts = False  # the charge that passes, against which a voltage that stands still is held

    def __init__(self, shunt_uohm=0, rest=True, load=None, **measured):
        super().__init__(shunt_uohm, **measured)
        self.says = Says()
        self.response = response_for(self.slot.current_sensor, load or self.load, self.calibration)
        self.supervisor = HolderSupervisor(self.bms, self.sample, self.slot, self.calibration, self.says)
        self.supervisor.meet(self.holder.cell)
        del self.load
        if rest:
            self.run(1000, mv=4100)

    def run(self, ms, switch=OPEN, **reading):
        """Returns the fault that the BMS has heard of."""
        for _ in range(ms // reading.get("dt_ms", 100)):
            self.take(switch, **reading).ma *= self.counts
            self.response.follow(self.sample)
            self.supervisor.update(self.busy)
        return self.bms.heard

    def load(self, ms=1000, **reading):
        self.run(ms, LOAD, **{"mv": 4000, "ma": -1000} | reading)
        return self


def tried(bench, times, ms=2500, **reading):
    for _ in range(times):
        bench.load(ms, **reading).run(1000, mv=4100)
    return bench.bms.pauses, bench.bms.trips


def started(channel, rated_by="setting"):
    result = channel.result = Result()
    result.rated_by = rated_by
    charger = Charger(Worksheet(channel, result, channel.settings))
    charger.start()
    return charger


class Charge(Channel):
    def __init__(self, found_mv=3700, shunt_uohm=0, soc=20, answer_mv=80, **changes):
        super().__init__(shunt_uohm)
        self.take(mv=found_mv)
        self.gauge.soc, self.contact.answer_mv, self.settings = lambda: soc, answer_mv, BENCH | changes
        self.charger = started(self)

    def run(self, count, mv=3800, ma=1000, dt_ms=1000, switch=CHARGE, **others):
        """The first reason to end, and at which of the samples."""
        for number in range(1, count + 1):
            self.take(switch, mv=mv, ma=ma, dt_ms=dt_ms, answer_mv=self.contact.answer_mv, **others)
            self.gauge.moved_uah = (1000 if ma is None else ma) * dt_ms // 3600
            if end := self.charger.update() or "full" * bool(self.charger.end.full_by):
                return end, number
        return None

    def minutes(self, count, **reading):
        """With readings that stand still, which would be a stall. That check has tests of its own."""
        self.charger.stalled.update = lambda _: None
        return self.run(count, dt_ms=MINUTE_MS, **reading)


def charging(mv, ma=1000, **others):
    return settled(**{"switch": CHARGE, "mv": mv, "ma": ma, "dt_ms": 1000} | others)


def spoke(check, samples):
    """What the check first found, and at which of the samples."""
    for number, sample in enumerate(samples, 1):
        if finding := check.update(sample):
            return finding.fault, finding.shown_by, number
    return None
