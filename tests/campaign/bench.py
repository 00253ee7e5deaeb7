"""One run on a tester: a program in each slot while the troubles come and go, then a test without them."""

from copy import deepcopy
from dataclasses import replace

from campaign import bench_cases, excuses, run, verdicts
from campaign.limits import LOST_PER_RESET_S, TOLERANCE_C, Charge
from campaign.truth import Pulses
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.room import Room
from cellbench.sim.models.slot import Slot
from cellbench.sim.multimeter import calibrate

_LONGEST_S = 10 * 3600  # more than any limit of time that a scenario sets
_RESUMED = ("TEST", "SORT", "CHARGE", "DISCHARGE", "STORE")
_EMPTY_SOC = 0.2
_BARS = ("heater", "no_recovery", "cv_time", "excess_charge", "lfp")
_CHARGES = ("TEST", "SORT", "CHARGE", "STORE", "QUICK", "GITT")
_WAYS_BACK = ("at once", "after a reset", "with its record damaged", "with no memory")


class Run(run.Run):
    KINDS = bench_cases.KINDS

    def __init__(self, scenario):
        super().__init__(scenario)
        self.programs = []
        self.must_name = {}  # a part, by slot
        self._running = {}  # by slot
        self._defects = {}
        self._barred = []  # the programs that have ended with a bar
        self._emptied = set()  # the slots whose cell has been discharged to near its cut-off
        self._pulses = {slot: Pulses() for slot in self.slots}
        self._sound_bench = Slot(self.slots[0].wiring, deepcopy(self.board.circuit.parts))
        self._sound_bench.path_ohm = self.slots[0].path_ohm

    def set_up(self):
        random = self.random_for("room")
        room = Room(random.uniform(14, 26), random.uniform(0, 3), 6 * 3600, random.random())
        for slot in self.slots:
            slot.room, slot.ambient_c = room, room(0)
        self.board.run(1)
        calibrate(self.board)
        self._calibration = [line for line in self.must("BACKUP").lines if line.startswith("CAL 1 ")]
        self._enter_calibration()
        for name, value in self.scenario.settings.items():
            self.set(name, value)
        for slot, job in zip(self.slots, self.scenario.jobs, strict=True):
            slot.watcher = self._watch
            if job:
                slot.insert(job.cell(slot.ambient_c))
        self.board.run(3)

    def _enter_calibration(self):
        """A rack's slots share their parts' errors here, so the first one's serves for all."""
        for number in range(1, len(self.slots) + 1):
            for line in self._calibration:
                self.must(line.replace("CAL 1 ", f"CAL {number} "))
        self.lasting.discard(excuses.MISCALIBRATED)

    def live(self):
        self.suffer(self._start_jobs)
        self._wait_for_the_end()
        for program in self._barred:
            random = self.random_for(program.id)
            for way in random.sample(_WAYS_BACK, len(_WAYS_BACK)):
                self._bring_back(program, way, random)

    def is_barred(self, cell):
        return any(program.cell is cell for program in self._barred)

    def _bring_back(self, program, way, random):
        """A rejected cell comes again under its id, after all that might make the board forget it."""
        slot, flash = random.choice(self.slots), self.board.flash
        for each in self.slots:
            each.remove()
        self.board.run(40)  # by then the flash has what it can take
        if way == "with its record damaged":
            flash.files.update({path: b"junk" for path in flash.files if path.startswith("data/cells/")})
        program.cell.temp_c = slot.ambient_c
        slot.insert(program.cell)
        if way == "after a reset":
            self.note_reset()
            self.board.power_cycle()
        self.board.run(random.choice((0.5, 3)))
        number = self.slots.index(slot) + 1
        self.send(f"CLEAR {number}")
        self.say(slot, f"{program.id} is back, {way}")
        unloadable = {"firmware.storage.*": MemoryError("on purpose")} if way == "with no memory" else {}
        self.board.imports.failing.update(unloadable)
        self.send(f"{random.choice(_CHARGES)} {number} {random.choice((str.lower, str.upper))(program.id)}")
        self.board.run(15)
        self.board.imports.failing.clear()
        self.send("OFF")
        self.outcome.tally["rejected cells brought back"] += 1

    def put_in(self, slot, cell, defect="", is_reversed=False):
        slot.remove()
        self.board.run(8)
        slot.insert(cell, is_reversed)
        self._defects[slot] = defect
        self.must_name.pop(slot, None)
        self.board.run(3)

    def _start_jobs(self):
        for slot, job in zip(self.slots, self.scenario.jobs, strict=True):
            if job:
                self._start(slot, "TEST" if slot in self.must_name else job.program)

    def _start(self, slot, name):
        number, cell_id = self.slots.index(slot) + 1, f"c{len(self.programs) + 1}"
        defect, settings = self._defects.get(slot, ""), dict(self.settings)
        program = verdicts.Program(
            name, cell_id, slot.cell, defect, settings, self.board.clock.seconds, slot.cell.soc
        )
        program.must_name = self.must_name.get(slot, "")
        self.programs.append(program)
        self._running[slot], self.limits[slot].charge = program, Charge()
        self._pulses[slot].found = program.pulses
        self._emptied.discard(slot)
        for case, where in self.first:
            self.note_trouble(case, where)
        program.excuses |= self.lasting
        reply = self.send(f"{name} {number} {cell_id}")
        self.say(
            slot,
            f"{name} {cell_id}, {slot.cell.capacity_mah:.0f} mAh at {slot.volts:.2f} V: {reply.text[:50]}",
        )
        if not reply.ok:
            self._running.pop(slot, None)
            program.was_refused = True
            if not (program.troubles or defect or "flat" in reply.text):
                self.violation(slot, f"a sound cell on a sound bench was refused: {reply.text[:30]}")

    def _watch(self, slot, seconds):
        self.limits[slot](slot, seconds)
        self._pulses[slot](slot, seconds)
        program = self._running.get(slot)
        if not (program and slot.cell):
            return
        if slot.load.driven:
            program.given_mah -= slot.amps * seconds / 3.6
            program.loaded_c = slot.cell.temp_c
            if slot.cell.soc < _EMPTY_SOC:
                self._emptied.add(slot)
        margin_c, settings = TOLERANCE_C + 1, self.settings
        is_mild = settings["cold_c"] + margin_c < slot.cell.temp_c < settings["charge_hot_c"] - margin_c
        if not (is_mild or program.defect):
            program.troubles.add("the cell's temperature")

    def note_trouble(self, case, slot):
        for where, program in self._running.items():
            if where is slot or case.is_shared:
                program.excuses.update(case.excuses)
                # A program that only measures a resistance has nothing to go on with.
                if not case.is_harmless or program.name not in _RESUMED and not case.comes_first:
                    program.troubles.add(case.name)

    def note_swap(self, slot):
        self._defects.pop(slot, None)  # the cell that takes its place is sound
        if slot in self._running:
            self._running[slot].is_mixed = slot not in self._emptied

    def note_reset(self):
        super().note_reset()
        for slot in self.slots:
            self.limits[slot].charge.forgiven_s += LOST_PER_RESET_S
        for slot, program in self._running.items():
            program.resets += 1
            is_new = self.board.clock.seconds - program.began_s < verdicts.JUST_BEGUN_S
            if (
                is_new
                or program.name not in _RESUMED
                or program.defect
                or self.is_excused(slot, excuses.UNSAVED)
            ):
                program.troubles.add("a reset")
            program.may_be_lost |= is_new
        for slot in self.slots:
            if self.is_excused(slot, excuses.UNSAVED):
                self.limits[slot].charge = Charge()
        for program in self.programs:
            program.may_be_lost |= excuses.UNSAVED in program.excuses and not program.is_saved

    def hear_result(self, result):
        for slot, program in list(self._running.items()):
            if program.id == result.get("id"):
                program.is_saved = "saved" not in result
                del self._running[slot]
                self._barred += [program] * (result["end"] in _BARS)

    def wait(self, seconds):
        """Once the programs are over, there is nothing more to wait for."""
        self.board.run(min(seconds, 5))
        end_s = self.board.clock.seconds + seconds - 5
        while self._running and self.board.clock.seconds < end_s - 0.01:
            self.board.run(min(300, end_s - self.board.clock.seconds), lambda: not self._running)
            if end_s - self.board.clock.seconds > 60:
                self._forget_the_idle()

    def _forget_the_idle(self):
        """A result that was lost in a reset is never announced."""
        for slot, program in list(self._running.items()):
            if program.resets:
                reply = self.send(f"STATUS {self.slots.index(slot) + 1}")
                if reply.ok and " step=" not in reply.text:
                    self._running.pop(slot, None)

    def _wait_for_the_end(self):
        self.wait(_LONGEST_S)
        if self._running:
            raise run.Stuck("a program never ends")

    def recover(self):
        """Every trouble has ended, and so has its excuse."""
        troubled = sorted({trouble.slot for trouble in self.scenario.troubles})
        self.first, self.must_name, self._defects = [], {}, {}
        for slot in self.slots:
            slot.remove()
            slot.charger.broken = False
        self.board.run(10)
        if troubled:
            self.restore_settings()
            self._enter_calibration()
            self.set("rated_mah", max(self.settings["rated_mah"], 600 * ("discharge_pct" in self.settings)))
        for number in troubled:
            self.slots[number].insert(replace(_SMALLEST, temp_c=self.slots[number].ambient_c))
        self.board.run(15)
        for number in troubled:
            self.must(f"CLEAR {number + 1}")
            self._start(self.slots[number], "TEST")
        self._wait_for_the_end()

    def check_stored(self):
        kept, tally = super().check_stored(), self.outcome.tally
        for program in self.programs:
            results = [result for result in kept if result.get("id") == program.id]
            if self.is_barred(program.cell):  # those of its second visit are judged by what the charger did
                results = results[:1]
            if len(results) > 1 or not (results or program.may_be_lost or program.was_refused):
                self.violation(None, f"lost or doubled: {len(results)} results of {program.id}")
            for result in results:
                tally["results"] += 1
                tally["results " + result["outcome"]] += 1
                tally["capacities checked"] += (
                    "soh" in result and excuses.MISCALIBRATED not in program.excuses
                )
                tally["resistances checked"] += (
                    "mohm" in result and excuses.MISCALIBRATED not in program.excuses
                )
                tally["tests finished"] += (
                    program.name in ("TEST", "SORT") and result["outcome"] != "not_measured"
                )
                for mistake in verdicts.mistakes(program, result, self._sound_bench):
                    self.violation(None, f"{mistake} ({program.id})")
            tally["tests begun"] += program.name in ("TEST", "SORT") and (
                bool(results) or not program.was_refused
            )


_SMALLEST = Cell(100, soc=0.9, new_ohm=0.01)
