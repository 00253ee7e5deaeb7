"""One run on a solar light: the troubles come and go, and then it has to come back with nobody there."""

from campaign import excuses, run, solar_cases
from campaign.limits import LOST_PER_RESET_S
from campaign.verdicts import FAULTY_SHARE, JUST_BEGUN_S
from cellbench.sim.models.cell import Cell

_HALF_DAY_S = 12 * 3600
_DAY_S = 2 * _HALF_DAY_S
_SUN = 0.7
_LAMP_AMPS = 3  # on a pack of one group, where it is highest
_SHOWN_S = 60  # of light, or of charge
_GAUGE_SHARE = 0.12  # nothing is demanded this near to an end of the window
_EMPTY_SOC, _FULL_SOC = 0.12, 0.9


class Run(run.Run):
    KINDS = solar_cases.KINDS

    def __init__(self, scenario):
        super().__init__(scenario)
        self.slot = self.board.slot
        self._lit_s = self._charged_s = 0.0
        self._is_testing = self.may_lose_its_test = False
        self._began_s = 0.0
        self._given_mah, self._lowest_soc, self._highest_soc = 0.0, 1.0, 0.0

    def set_up(self):
        (job,), slot, random = self.scenario.jobs, self.slot, self.random_for("pack")
        slot.sun, slot.ambient_c = _SUN * (job.program != "NIGHT"), random.uniform(12, 28)
        for name, value in self.scenario.settings.items():
            self.set(name, value)
        slot.cells[:] = [
            Cell(job.mah, random.uniform(0.93, 1), job.soc, 0.01, temp_c=slot.ambient_c) for _ in slot.cells
        ]
        slot.cell = slot.cells[0]
        self.board.flash.files.pop("data/state", None)
        self.board.power_cycle()
        slot.watcher = self._watch
        self.board.run(5)

    def live(self):
        self.suffer(self._start)

    def recover(self):
        if any(name.endswith("stuck on") for name in self.outcome.met):
            self._visit()
        self._come_back()

    def _start(self):
        if self.scenario.jobs[0].program == "TEST":
            self._is_testing = True  # first, since a test that fails at once ends before its reply is here
            has_begun = self.send("TEST").ok
            self._is_testing &= has_begun
            self._began_s = self.board.clock.seconds
            self.outcome.tally["tests begun"] += has_begun
        self.board.circuit.usb_plugged = False

    def note_reset(self):
        super().note_reset()
        is_new = self.board.clock.seconds - self._began_s < JUST_BEGUN_S
        self.may_lose_its_test |= is_new or self.is_excused(self.slot, excuses.UNSAVED)

    def send(self, command):
        """USB also feeds a controller whose pack is flat."""
        circuit = self.board.circuit
        was_plugged, circuit.usb_plugged = circuit.usb_plugged, True
        if self.board.is_dead:
            self.board.run(15)
        try:
            return super().send(command)
        finally:
            circuit.usb_plugged = was_plugged

    def _watch(self, slot, seconds):
        self.limits[slot](slot, seconds)
        is_lit = slot.load.driven and slot.load.closed and slot.amps < 0
        self._lit_s += seconds * is_lit
        self._charged_s += seconds * (slot.supply.driven and slot.amps > 0)
        if self._is_testing:
            self._given_mah -= slot.amps * seconds / 3.6 * is_lit
            self._lowest_soc = min(self._lowest_soc, slot.soc) if is_lit else self._lowest_soc
            self._highest_soc = max(self._highest_soc, *(cell.soc for cell in slot.cells))

    def hear_result(self, result):
        self._is_testing, tally = False, self.outcome.tally
        tally["results"] += 1
        tally["results " + result["outcome"]] += 1
        is_too_low = result["end"] == "too_low" and min(self.board.slot.cell_volts) < 2.0
        if result["outcome"] == "rejected" and not is_too_low:
            self.violation(None, f"a sound pack was rejected: {result['end']}")
        elif result["outcome"] != "measured" and not self.scenario.troubles:
            self.violation(None, f"a sound pack was not measured: {result['end']}")
        if "soh" not in result:
            return
        tally["tests finished"] += 1
        if excuses.MISCALIBRATED not in self.lasting:
            tally["capacities checked"] += 1
            is_whole = self._highest_soc > _FULL_SOC and self._lowest_soc < _EMPTY_SOC
            lost_mah = tally["resets"] * LOST_PER_RESET_S * _LAMP_AMPS / 3.6
            error_mah = self._given_mah - int(result["mah"])
            slack_mah = self._given_mah * FAULTY_SHARE
            if not (is_whole and -slack_mah <= error_mah <= slack_mah + lost_mah):
                self.violation(None, f"a wrong capacity: {result['mah']} mAh for {self._given_mah:.0f}")

    def _visit(self):
        """Whoever has replaced a stuck switch stays for some minutes, until the light takes `CLEAR`."""
        for _ in range(30):
            self.board.run(60)
            if self.send("CLEAR").ok:
                return
        raise run.Stuck("it will not be cleared")

    def _come_back(self):
        """Days and nights follow one another until both have done their work.

        To save time each ends as soon as it has, until one does not. From then on they last 12 hours.
        """
        board, mended_s, shown = self.board, self.board.clock.seconds, set()
        board.run(60)
        if " step=" not in self.send("STATUS").text and self._is_testing:
            self._is_testing = False
            if not (self.may_lose_its_test or board.deaths):
                self.violation(None, "lost or doubled: the pack's test has no result")
        is_hurried = True
        while len(shown) < 2:
            for is_day in (True, False):
                is_late = board.clock.seconds - mended_s >= _DAY_S
                self.slot.sun, self._lit_s, self._charged_s = _SUN * is_day, 0.0, 0.0
                is_owed = self._has_room() if is_day else self._has_charge()
                is_done = self._day_is_done if is_day else self._night_is_done
                if is_owed or self._is_testing or not is_hurried:
                    is_hurried &= board.run(_HALF_DAY_S, is_done if is_hurried else None)
                if (self._charged_s if is_day else self._lit_s) >= _SHOWN_S:
                    shown.add(is_day)
                elif is_owed and is_late:
                    raise run.Stuck("the sun brings no charge" if is_day else "the night brings no light")
            if board.clock.seconds - mended_s > 6 * _DAY_S:
                raise run.Stuck("a test never ends")
            if self._is_testing:
                shown.clear()

    def _has_room(self):
        fullest = max(cell.soc for cell in self.slot.cells)
        return self.slot.soc < self.settings["soc_max"] / 100 - _GAUGE_SHARE and fullest < _FULL_SOC

    def _has_charge(self):
        return self.slot.soc > self.settings["soc_min"] / 100 + _GAUGE_SHARE or not self._has_room()

    def _day_is_done(self):
        return not self._is_testing and self._charged_s >= _SHOWN_S and self._has_charge()

    def _night_is_done(self):
        return not self._is_testing and self._lit_s >= _SHOWN_S and self._has_room()
