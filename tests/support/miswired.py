"""What the self-test makes of a wiring mistake."""

import re
from random import Random

from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from firmware.text.messages import wrap

NAMED, POINTED_TO, MISSED, MISNAMED = "named", "pointed to", "missed", "misnamed"


def findings(name, mistake, seed):
    """(slot, part, verdict, advice), as far as the first slot that fails; and what it says to mend first."""
    random, found = Random(seed), []
    with SimulatedBoard(name, Parts.from_the_drawer(seed), seed) as board:
        for slot in board.circuit.slots:
            slot.insert(Cell(soc=random.uniform(0.15, 0.8), new_ohm=random.uniform(0.03, 0.07)))
        if mistake:
            mistake.make(board)
        board.power_cycle()
        board.run(random.uniform(4, 20))
        for number in range(1, len(board.circuit.slots) + 1):
            reply = board.send(f"SELFTEST {number}")
            lines = [
                (number, *m.groups()) for line in reply.lines if (m := re.match(r"(\w+)=(\w+) ?(.*)", line))
            ]
            found += lines
            assert not [line for line in board.usb.announcements if line.startswith("! error")]
            assert all(len(wrap(line[3])) <= 6 for line in lines if line[2] == "FAIL"), lines  # the OLED's
            if not reply.ok:
                first = reply["mend"].split(",")[0]
                return found, next(line for line in lines if line[1:3] == (first, "FAIL"))
    return found, None


def outcome(name, mistake, seed):
    """NAMED: the first thing to mend is this. POINTED_TO: it passes, but asks about this wire."""

    def means_it(slot, part, _verdict, advice):
        words = {part, *re.findall(r"\w+", advice.partition(":")[0] if part != "voltage" else advice)}
        return bool(words & set(mistake.marks)) and mistake.slot in (0, slot)

    found, first = findings(name, mistake, seed)
    if first:
        return (NAMED if means_it(*first) else MISNAMED), first
    return (POINTED_TO if any(means_it(*line) for line in found if line[2] != "ok") else MISSED), None
