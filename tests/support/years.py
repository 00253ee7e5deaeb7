"""A solar light left alone for months: seasons, troubles that come and go, and a pack that ages."""

from random import Random

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.parts import Parts
from cellbench.sim.models.solar import Seasons
from cellbench.sim.solar_faults import faults_of
from support.bench import HOUR, ok
from support.promises import DAY, Promises

_MEAN_C = 10
_FADE_PER_YEAR = (0.1, 0.25)  # of each group's capacity, beside what cycling costs
_DAYS_BETWEEN_TROUBLES = 4
_NOT_ON_A_LIGHT = ("holder", "charger's supply", "voltage input floats", "load has another value")
_MISHAPS = ("a reset", "a hang", "no memory", "a stranger's OFF", "a damaged file")
SEASONS = (80, 263)  # the days on which spring and autumn begin, when both light and charge are owed
_BRIEF_S = (60, 3 * HOUR)
_CALM_DAYS = 3  # the promises hold again after one
_DAMAGEABLE = ("state", "settings", "settings2", "identity")


class Life:
    def __init__(self, board, seed, first_day):
        self.board, self.random = board, Random(seed)
        self.promises = board.slot.watcher = Promises()
        self.story = []
        self.visits = 0
        self._faults = {
            name: fault
            for name, fault in faults_of(board.profile).items()
            if not name.startswith(_NOT_ON_A_LIGHT)
        }
        self._fades = [self.random.uniform(*_FADE_PER_YEAR) for _ in board.slot.cells]
        self._needs_a_visit = False
        board.slot.weather, board.slot.ambient_c = Seasons(seed, first_day), _MEAN_C
        ok(board, "SET pin 4711")
        board.circuit.usb_plugged = False

    def live(self, days):
        while self.board.clock.seconds < days * DAY:
            left_s = days * DAY - self.board.clock.seconds
            self.wait(min(left_s, self.random.expovariate(1 / _DAYS_BETWEEN_TROUBLES) * DAY))
            if self.board.clock.seconds < days * DAY:
                self._suffer_by_chance()

    def live_through(self, season):
        """That season's share of every trouble that there is, one soon after another; and then calm days."""
        troubles = [*sorted(self._faults), *_MISHAPS][season :: len(SEASONS)]
        for trouble in self.random.sample(troubles, len(troubles)):
            self.wait(self.random.uniform(*_BRIEF_S))
            if trouble in _MISHAPS:
                self._suffer_a_mishap(trouble)
            else:
                self._suffer_faults([trouble], self.random.uniform(*_BRIEF_S))
        self.wait(_CALM_DAYS * DAY)

    def wait(self, seconds):
        while seconds > 0:
            step_s = min(seconds, 6 * HOUR)
            self.board.run(step_s)
            seconds -= step_s
            for cell, fade in zip(self.board.slot.cells, self._fades, strict=True):
                cell.health -= fade * step_s / (365 * DAY)
            self.board.usb.announcements.clear()
            self.board.radio.announcements.clear()
            if self._needs_a_visit and not (self.promises.troubles or self.board.is_dead):
                self._visit()

    def _tell(self, what):
        self.story.append(f"day {self.board.clock.seconds / DAY:.2f}: {what}")
        self.promises.disturb(self.board.slot.now_s)

    def _suffer_by_chance(self):
        """A mishap; or one or two faults at once, for between a minute and three days."""
        random = self.random
        if random.random() < 0.7:
            names = random.sample(sorted(self._faults), random.choice((1, 1, 2)))
            self._suffer_faults(names, 60 * (3 * 24 * 60) ** random.random() ** 0.5)
        else:
            self._suffer_a_mishap(random.choice(_MISHAPS))

    def _suffer_faults(self, names, seconds):
        self._tell(f"{' and '.join(names)} for {seconds / HOUR:.1f} h")
        mends = [self._faults[name](self.board, self.board.slot) for name in names]
        self.promises.troubles = names
        self._needs_a_visit |= any(name.endswith("stuck on") for name in names)
        self.wait(seconds)
        for mend in reversed(mends):
            mend()
        self.promises.troubles = []

    def _visit(self):
        """Whoever has replaced a stuck switch presses the button too. Nothing else brings a person."""
        self._tell("a person clears the fault")
        self.board.usb.serial.type(b"CLEAR\n")
        self.visits, self._needs_a_visit = self.visits + 1, False

    def _suffer_a_mishap(self, mishap):
        board, random = self.board, self.random
        self._tell(mishap)
        if board.is_dead:
            return
        if mishap == "a hang":
            board.processor.hung = True
        elif mishap == "no memory":
            board.processor.crash_a_task(random.randrange, MemoryError())
        elif mishap == "a stranger's OFF":
            board.radio.serial.type(b"\n")
            board.run(0.5)
            board.radio.serial.type(b"OFF\n")
        else:
            if mishap == "a damaged file":
                board.flash.files["data/" + random.choice(_DAMAGEABLE)] = b"junk"
            board.power_cycle(random.uniform(0.1, 600))


def year(profile, seed, days=365):
    """It begins in a month that the seed chooses. Returns the promises' record, the story, and two counts."""
    with SimulatedBoard(profile, Parts.from_the_drawer(seed), seed) as board:
        life = Life(board, seed, Random(seed).randrange(365))
        life.live(days)
        return life.promises, life.story, life.visits, board.deaths


def some_days_of(season, profile, seed):
    """As `year`. The seasons together meet every trouble."""
    with SimulatedBoard(profile, Parts.from_the_drawer(seed), seed) as board:
        life = Life(board, seed, SEASONS[season])
        life.live_through(season)
        return life.promises, life.story, life.visits, board.deaths
