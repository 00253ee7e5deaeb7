"""What every supervisor does with a finding, seen at a real BMS."""

import pytest

from firmware.channel.check import END, RETRY, TRIP, Finding
from firmware.channel.supervisor import Supervisor
from firmware.hal.sample import LOAD, OPEN
from units.fakes import Says, steady
from units.rigs import closed


def on_the_load():
    rig = closed()
    return rig, Supervisor(rig.bms, steady())


@pytest.mark.parametrize(
    ("action", "end", "latched"), [(TRIP, "", "contact"), (RETRY, "", "contact"), (END, "contact", "")]
)
def test_a_finding_that_stops_it_opens_the_switch_and_is_kept_for_the_log(action, end, latched):
    (rig, supervisor), finding = on_the_load(), Finding(action, "contact", "drop")
    assert supervisor.consult([Says(), Says(finding)]) == end and supervisor.last_finding is finding
    assert (rig.moves, rig.bms.latched_fault()) == ([LOAD, OPEN], latched)


def test_a_later_fault_takes_the_first_ones_place_only_if_it_explains_it():
    rig, supervisor = on_the_load()
    supervisor.stop("hot")
    supervisor.stop("removed")
    assert rig.bms.latched_fault() == "hot"
    supervisor.stop("warming", explains=True)
    assert rig.bms.latched_fault() == "warming"


def test_after_a_crash_the_switch_opens_before_its_place_is_looked_for():
    (rig, supervisor), moves_by_then = on_the_load(), []

    def place_of(error):
        moves_by_then.extend(rig.moves)
        return f"{error}:12"

    assert supervisor.crashed_at == ""
    supervisor.crashed(ValueError("run.py"), place_of)
    assert (moves_by_then, rig.bms.latched_fault(), supervisor.crashed_at) == (
        [LOAD, OPEN],
        "crashed",
        "run.py:12",
    )
