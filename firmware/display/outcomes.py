"""The words on the screen of a result or a fault. They are freed before `screens` draws them."""

from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.display.live import degrees
from firmware.display.text import capital
from firmware.tables.reasons import REJECTED
from firmware.text.messages import wrap
from firmware.text.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.bench.report import Report

    Words = tuple[str, str, list[str], str]  # the heading and its corner, the lines, and the foot

_REMARKS = {
    "at_least": "Or more: cut off",
    "cold_cell": "Cold: reads low",
    "overfull": "Came overcharged",
    "too_strong": "Charged too fast",
}


def of_a_fault(tester: Tester, words: str, corner: str) -> "Words":
    bms, result = tester.channel.bms, tester.result
    is_stuck, lines = bms.fault.endswith("_stuck"), wrap(words)
    if tester.unread and result.end == bms.fault and not is_stuck:
        lines = ["Not measured:"] * (result.outcome == "not_measured") + lines + _evidence(result)
    foot = "Press: clear" if not bms.cause else "" if is_stuck else "Switches open"
    return "REJECTED" if bms.fault in REJECTED else "FAULT", corner, lines, foot


def _evidence(result: Result) -> list[str]:
    """The figures behind a rejection, or behind a charger that ends low."""
    if result.short_pct:
        return [f"mAh {result.short_pct}% short"]
    if result.grade != "reject" or result.shown_by == "record":
        return []
    if result.shown_by == "sag":
        return [f"{result.mohm} milliohm"]
    lines = [f"Warmed {degrees(result.rise_dc)}"] if result.rise_dc else []
    if result.fall_mv:
        return lines + [f"{result.fall_mv} mV in 4 min"]
    return lines or [f"Took {result.in_mah} mAh" if result.in_mah else f"Found: {result.found_mv} mV"]


def of_a_result(result: Result, words: str, foot: str) -> "Words":
    """`words` are those for why an estimate is withheld, or else for how it ended."""
    if result.report:
        return _self_test(result.report, result.end, foot)
    compared = result.program == "check" and result.end in ("done", "leaking", "too_soon")
    if compared or result.leaking and result.soh is not None:
        title, lines = _leak_check(result)
    elif (
        result.capacity_mah is not None
        and result.grade != "reject"
        and (result.verdict or result.soh is None)
    ):
        title, lines = capital(result.verdict or "estimate"), _sorted(result)
    elif result.soh is not None and result.grade != "reject":
        title, lines = capital(result.grade), _capacity(result)
    elif result.outcome == "not_measured" and result.end != "stopped":
        title, lines = "Not measured", wrap(words) if result.end != "done" else ["It is too empty."]
        lines += _evidence(result) or ([f"{result.mah} mAh so far"] if result.mah else [])
    elif result.end == "done":
        title, lines = _short_program(result, words)
    else:
        title = "Rejected" if result.grade == "reject" else capital(result.program)
        lines = wrap(words) + _evidence(result) + ([f"{result.mah} mAh"] if result.mah else [])
    if result.leaking and title != "Leaks":
        lines.insert(0, "LOSES CHARGE")
    if (result.mah or result.capacity_mah) and not result.calibrated:
        lines = lines[:4] + ["Not calibrated"]
    name = "#" + result.id if result.id else ""
    if len(title + name) >= 16:  # a long id gets a line of its own
        lines.insert(0, name)
    return title, name, lines, foot


def _capacity(result: Result) -> list[str]:
    lines = [f"{result.capacity_mah or result.mah} mAh, {result.soh}%"]
    if result.rated_by:
        lines.append(f"of {result.rated_mah} " + ("assumed" if result.rated_by == "setting" else "rated"))
    if result.error_mah:
        lines.append(f"+-{result.error_mah} mAh")
    if result.end not in ("done", "cutoff"):
        lines.append("Not stored")
    if "/" in result.trend:
        first_mah = max(1, int(result.trend.split("/")[0]))
        per_mille = ((result.mah or 0) - first_mah) * 1000 // first_mah
        lines.append(f"{'+' * (per_mille > 0)}{fixed(per_mille, 1)}% in {result.cycle} runs")
    lines += _remarks(result)
    if result.mohm is not None:
        lines.append(f"{result.mohm} milliohm")
    if result.weakest:
        lines.append(f"Weakest: group {result.weakest}")
    if result.ended_by and result.ended_by != result.weakest:
        lines.append(f"First empty: {result.ended_by}")
    if result.cells_mohm:
        lines += wrap(result.cells_mohm.replace("/", " ") + " mOhm")
    if result.charge_ma:
        lines.append(f"In at {result.charge_ma} mA")
    lines.append(f"{result.mwh} mWh")
    if result.peak_dc is not None:
        lines.append("Peak " + degrees(result.peak_dc))
    return lines


def _remarks(result: Result) -> list[str]:
    return [_REMARKS[word] for word in result.remarks.split("/") if word in _REMARKS]


def _sorted(result: Result) -> list[str]:
    lines = [f"{result.capacity_mah} +-{result.error_mah} mAh"]
    lines += _remarks(result) or ["By its " + result.capacity_by]  # the screen has no room for both
    if result.back_days:
        lines += ["Leak check it", f"in {result.back_days} days"]
    elif result.verdict == "recycle":
        lines += [f"Under {result.keep_mah} mAh"] + ["It is FULL"] * (result.capacity_by == "charge")
    return lines + ([] if result.mohm is None else [f"{result.mohm} milliohm"])


def _leak_check(result: Result) -> tuple[str, list[str]]:
    days = "Days unknown" if result.days is None else f"in {result.days} day" + "s" * (result.days != 1)
    lines = [f"{max(0, result.lost_mv or 0)} mV lower", days]
    if result.leaking:
        return "Leaks", lines + ["Recycle it."] + ([f"{result.mah} mAh"] if result.soh else [])
    if result.end == "too_soon":
        return "Too soon", lines + ["Wait a week."]
    return "No leak", lines + (["Trust this only", "after a week."] if result.days is None else [])


def _short_program(result: Result, words: str) -> tuple[str, list[str]]:
    lines = [] if result.mohm is None else [f"{result.mohm} milliohm"]
    if result.dap is not None:
        lines.append("Dap " + fixed(result.dap, 3))
    if result.dap_net is not None and result.est_soh is None and result.withheld == "no_curve":
        lines.append("Net " + fixed(result.dap_net, 3))
    if result.est_soh is not None:
        error = "error unknown" if result.est_error == "unmeasured" else f"+-{result.est_error} points"
        return "Estimate", [f"About {result.est_soh}%", error, capital(result.est_grade)] + lines
    if result.withheld and (result.falls or result.dap is not None):  # a resistance stands without one
        lines += ["No estimate:"] + wrap(words)
    return "Measured", lines + wrap(result.cells_mohm.replace("/", " "))


def _self_test(report: "Report", end: str, foot: str) -> "Words":
    for part, _, advice in report.to_mend():
        return "Check " + ("temp." if part == "temperature" else part[:10]), "", wrap(advice), ""
    skipped = [part.replace("_", " ") for part, verdict, _ in report.findings if verdict == "skipped"]
    untried = " Not tried: " + ", ".join(skipped) if skipped else ""
    return "Self-test", "", wrap(("No fault found." if end == "done" else "Stopped.") + untried), foot
