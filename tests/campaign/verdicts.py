"""The judge of a tester's results."""

import math
from dataclasses import dataclass, field

from campaign import excuses, truth
from campaign.limits import LOST_PER_RESET_S
from cellbench.sim.models.protected import ProtectedCell

# What `README.md` here states.
SOUND_SHARE, FAULTY_SHARE, SLACK_MAH = 0.025, 0.05, 1.5
MOHM_SHARE, SLACK_MOHM = 0.1, 5
JUST_BEGUN_S = 2.5
_BANDS = {"poor": (0, 70), "good": (70, 85), "excellent": (85, math.inf)}
_CHARGES = ("TEST", "SORT", "CHARGE")
_NO_FAULT_OF_ITS_OWN = ("LiFePO4", "an open cell")  # they can be neither measured nor rejected
_NOTHING_TO_DO = ("flat", "too_weak")


@dataclass
class Program:
    """One that the board was told to run, and all that was true of it."""

    name: str
    id: str
    cell: object
    defect: str  # "" for a sound cell
    settings: dict
    began_s: float
    found_soc: float  # it may come fuller than this charger would make it
    troubles: set = field(default_factory=set)  # those that may end it
    excuses: set = field(default_factory=set)
    resets: int = 0
    may_be_lost: bool = False
    is_mixed: bool = False  # another cell has taken its place
    must_name: str = ""  # a part of the bench
    # Filled in as it ends.
    was_refused: bool = False
    is_saved: bool = False
    given_mah: float = 0.0
    loaded_c: float = 25.0  # when it was last on the load
    pulses: list = field(default_factory=list)

    @property
    def cuts_itself_off(self):
        return isinstance(self.cell, ProtectedCell)


def mistakes(program, result, sound_bench):
    yield from _outcome(program, result)
    if excuses.MISCALIBRATED in program.excuses:
        return
    if "soh" in result and program.name != "DISCHARGE":
        yield from _capacity(program, result, sound_bench)
    elif program.name == "DISCHARGE" and result["outcome"] == "measured":
        yield from _within(program, int(result["mah"]), program.given_mah)
    if "capacity_mah" in result and not program.defect:
        yield from _stated(program, result, sound_bench)
    # A hopeless cell may not bear the load for 20 s, so its figure is that of the first moment.
    mohms = [pulse[result["end"] != "high_resistance"] for pulse in program.pulses]
    if "mohm" in result and not any(true and _is_near(int(result["mohm"]), *true) for true in mohms):
        yield f"a wrong resistance: {result['mohm']} mohm for {[true and round(true[0]) for true in mohms]}"


def _is_near(mohm, own_mohm, with_dirt_mohm):
    return own_mohm * (1 - MOHM_SHARE) - SLACK_MOHM <= mohm <= with_dirt_mohm * (1 + MOHM_SHARE) + SLACK_MOHM


def _outcome(program, result):
    outcome, end = result["outcome"], result["end"]
    if (outcome == "rejected") != (result["grade"] == "reject"):
        yield f"grade and outcome disagree: {result['grade']}, {outcome}"
    if program.must_name and not program.troubles and result.get("part") != program.must_name:
        yield f"the {program.must_name} was not named: {end}"
    if program.is_mixed and outcome == "measured":
        yield "two cells in one result"
    if (end == "lfp") != program.cell.lfp and (
        end == "lfp" or program.name in _CHARGES and not program.troubles
    ):
        yield f"a wrong chemistry: {end}"
    if program.defect in _NO_FAULT_OF_ITS_OWN:
        if (
            outcome == "rejected"
            or "soh" in result
            or "sensor" in result.get("part", "")
            and not program.troubles
        ):
            yield f"{program.defect} was misjudged: {end}"
    elif program.defect:
        if "soh" in result and program.name != "DISCHARGE" or result.get("verdict") == "keep":
            yield f"a bad cell was graded: {program.defect}"
        elif outcome != "rejected" and program.name in _CHARGES and not program.troubles:
            yield f"a bad cell was not rejected: {program.defect} ended with {end}"
    elif outcome == "rejected":
        if not (end == "too_low" and excuses.VOLTAGE_WRONG in program.excuses):
            yield f"a sound cell was rejected: {end}"
    elif not (program.troubles or program.must_name or end in _NOTHING_TO_DO):
        if outcome != "measured" or {"TEST": "soh", "SORT": "verdict"}.get(program.name, "end") not in result:
            yield f"a sound cell on a sound bench was not measured: {end}"


def _capacity(program, result, sound_bench):
    if program.defect:
        return
    true_mah = truth.capacity_mah(
        program.cell, program.found_soc, sound_bench, program.settings, program.loaded_c
    )
    mah, soh, rated_mah = int(result["capacity_mah"]), int(result["soh"]), program.settings["rated_mah"]
    counted_mah = int(result["mah"])
    is_cut_short = "at_least" in result.get("remarks", "") and program.cuts_itself_off
    yield from _within(program, max(counted_mah, true_mah) if is_cut_short else counted_mah, true_mah)
    lowest, highest = _BANDS.get(result["grade"], (0, -1))
    if abs(soh - mah * 100 / rated_mah) > 0.5 or not lowest <= soh <= highest:
        yield f"a wrong grade: {result['grade']} and {soh} % for {mah} of {rated_mah} mAh"


def _stated(program, result, sound_bench):
    """A capacity that comes with its own error, and SORT's verdict."""
    true_mah = truth.standard_mah(program.cell, sound_bench, program.settings, program.loaded_c)
    mah, error_mah = int(result["capacity_mah"]), int(result["error_mah"])
    yield from _within(program, max(mah - error_mah, min(true_mah, mah + error_mah)), true_mah)
    if result.get("verdict") and (result["verdict"] == "keep") != (mah >= program.settings["keep_mah"]):
        yield f"a wrong verdict: {result['verdict']} for {mah} mAh"


def _within(program, mah, true_mah):
    slack_mah = (
        true_mah * (FAULTY_SHARE if program.troubles or program.must_name else SOUND_SHARE) + SLACK_MAH
    )
    lost_mah = program.resets * LOST_PER_RESET_S * 1.1 / 3.6
    if not true_mah - slack_mah - lost_mah <= mah <= true_mah + slack_mah:
        yield f"a wrong capacity: {mah} mAh for {true_mah:.1f}"
