"""What a program found out about a cell. The steps fill it in, and `verdict` closes it."""

from firmware.system.entry import Entry

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.bench.report import Report

# fmt: off
_KEYS = (
    "slot", "id", "program", "end", "grade", "mah", "mwh", "mohm", "soh", "rated_mah", "peak_dc",
    "duration_s", "found_mv", "rest_mv", "revived", "calibrated", "resumed", "in_mah", "full_by", "cutoff_mv",
    "ir_s", "ir_ma", "ir_soc", "ir_dc", "lead_mohm", "run", "run_s", "time", "uah", "uwh", "ir_mv", "ir_pct",
    "cells_mohm", "falls", "falls_ma", "dap", "daps", "gitt_mv", "gitt_dc", "est_soh", "est_error",
    "est_grade", "withheld", "lost_mv", "days", "leaking", "typed", "volt_gain", "outcome", "part",
    "shown_by", "rise_dc", "fall_mv", "top_mv", "short_pct", "from_soc", "barred",
    "groups", "weakest", "cells_mah", "rated_by", "capacity_mah", "capacity_by", "error_mah", "verdict",
    "why", "counted_mah", "keep_mah", "back_days", "cycle", "cycles", "trend", "dap_net",
    "pardoned", "suspect", "missing_mah", "remarks", "charge_ma", "taper_ma", "ended_by",
)
# fmt: on


class Result(Entry):
    """A field takes RAM only once it has been set. Flags are 1 or 0."""

    KIND = "result"
    KEYS = _KEYS

    # Which cell, and which run.
    slot = 0
    program = ""
    id = ""
    typed: int | None = None  # a person gave the id
    run: int | None = None  # it names the trace. A trial or a self-test has none, and is not kept
    calibrated: int | None = None
    resumed: int | None = None  # how many times
    duration_s: int | None = None
    peak_dc: int | None = None
    # The verdict.
    end = ""
    outcome = ""  # measured, rejected or not_measured
    part = ""  # of the bench, to look at
    shown_by = ""  # the evidence against the cell, with its figures:
    rise_dc: int | None = None
    fall_mv: int | None = None  # in four minutes at rest
    barred = ""  # the verdict, this one or an earlier, for which it must not be charged
    pardoned: int | None = None  # a person has lifted that
    suspect: int | None = None  # it warmed, and the cause is still open. 0 once that has been looked into
    grade = ""
    soh: int | None = None
    rated_mah: int | None = None
    rated_by = ""  # given, record (of an earlier visit), or setting: then the grade only assumes it
    remarks = ""  # conditions that a reader should know of, with / between them. `wording` explains each
    # The capacity as a datasheet means it, with its whole error. Without `soh` it is an estimate.
    capacity_mah: int | None = None
    missing_mah: int | None = None  # of that: allowed for, since the cell was not exactly full
    capacity_by = ""  # charge or discharge
    error_mah: int | None = None
    # SORT's own.
    verdict = ""  # keep or recycle
    keep_mah: int | None = None
    why = ""  # it went that way
    counted_mah: int | None = None  # the estimate from the charge, even if a discharge followed
    back_days: int | None = None  # until its leak check
    # A test that repeats: which one this is, of how many, and the mAh of each so far.
    cycle: int | None = None
    cycles: int | None = None
    trend = ""
    # The cell as it came, and as it left.
    found_mv: int | None = None
    revived: int | None = None
    rest_mv: int | None = None
    volt_gain: int | None = None  # the calibration with which that was read
    lost_mv: int | None = None  # since it was last here
    days: int | None = None
    leaking: int | None = None
    # The charge.
    in_mah: int | None = None
    full_by = ""
    from_soc: int | None = None
    charge_ma: int | None = None  # where the program chose one: the current that it got
    taper_ma: int | None = None  # and how far that fell
    top_mv: int | None = None  # of a charge that fell short
    short_pct: int | None = None  # what that would take off a capacity
    # The discharge.
    mah: int | None = None
    mwh: int | None = None
    cutoff_mv: int | None = None  # only if it got there
    falls = ""  # in the first ten minutes
    falls_ma: int | None = None
    # Of a pack: its groups in series, the weakest counted from the minus end, and about what each holds.
    groups: int | None = None
    weakest: int | None = None
    ended_by: int | None = None  # the one that was empty first
    cells_mah = ""
    # The resistance, and what it was measured at.
    mohm: int | None = None
    cells_mohm = ""
    lead_mohm: int | None = None
    ir_pct: int | None = None  # the current that was asked for, in percent of C
    ir_s: int | None = None
    ir_ma: int | None = None
    ir_mv: int | None = None
    ir_soc: int | None = None
    ir_dc: int | None = None
    # GITT, in thousandths.
    dap: int | None = None
    dap_net: int | None = None  # without the step that the resistance makes
    daps = ""
    gitt_mv: int | None = None
    gitt_dc: int | None = None
    # The estimate from a curve, or why there is none.
    est_soh: int | None = None
    est_error = ""
    est_grade = ""
    withheld = ""
    # Only in a run that an earlier release saved: what is now counted on the worksheet.
    uah: int | None = None
    uwh: int | None = None
    # Not kept.
    curve = ""  # the name of the one that applies
    report: "Report | None" = None  # a self-test's

    def remark(self, word: str) -> None:
        if word not in self.remarks:
            self.remarks += "/" * bool(self.remarks) + word
