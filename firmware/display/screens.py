"""The screens of a slot in which nothing is running."""

import framebuf

from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.display.live import degrees, volts
from firmware.display.text import COLUMNS, FOOT, LINE, WIDTH, capital, row
from firmware.tables.reasons import REJECTED
from firmware.text.messages import wrap
from firmware.text.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.bench.report import Report

_LARGE_TOP = 11
_LARGE_HEIGHT = 24


def _heading(screen: framebuf.FrameBuffer, left: str, right: str = "") -> None:
    row(screen, 0, left, right if len(left) + len(right) < COLUMNS else "")
    screen.hline(0, 9, WIDTH, 1)


def _body(screen: framebuf.FrameBuffer, lines: list) -> None:
    """Up to five lines, between the heading and the foot."""
    for number, line in enumerate(lines[:5]):
        screen.text(line, 0, 12 + number * (LINE if len(lines) < 5 else 8), 1)


def _large(screen: framebuf.FrameBuffer, text: str) -> None:
    """Centred, and as large as fits."""
    scale = max(1, min(_LARGE_HEIGHT // 8, WIDTH // (8 * len(text))))
    columns = bytearray(8 * len(text))
    framebuf.FrameBuffer(columns, len(columns), 8, framebuf.MONO_VLSB).text(text, 0, 0, 1)
    x, top = (WIDTH - len(columns) * scale) // 2, _LARGE_TOP + (_LARGE_HEIGHT - 8 * scale) // 2
    for column in columns:
        y = top
        while column:
            if column & 1:
                screen.fill_rect(x, y, scale, scale, 1)
            column >>= 1
            y += scale
        x += scale


def _idle(screen: framebuf.FrameBuffer, tester: Tester, title: str, program: str) -> None:
    channel = tester.channel
    cell, calibrated = channel.holder.cell, channel.calibration.calibrated()
    if cell:
        row(screen, 0, volts(channel.sample), degrees(channel.sample.clean_dc))
        _large(screen, "#" + cell.id)
        charge = f"About {channel.gauge.soc()}% full" if calibrated else "Not calibrated"
        row(screen, 37, f"Rated {cell.rating()} mAh" if cell.rating() else charge)
        row(screen, FOOT - LINE, "Hold: stop" if tester.run else "Press: " + program)
        if tester.run:
            return
    else:
        _heading(screen, title)
        _body(screen, ["", "Insert a cell", "" if calibrated else "Not calibrated"])
    row(screen, FOOT, "Hold: menu")


def message(screen: framebuf.FrameBuffer, title: str, text: str, foot: str = "", corner: str = "") -> None:
    _heading(screen, title, corner)
    lines = wrap(text)
    _body(screen, lines)
    if len(lines) > 5 and not foot:
        foot = lines[5]
    row(screen, FOOT, foot)


def resting(
    screen: framebuf.FrameBuffer, tester: Tester, fault: str, words: str, slot: str, program: str
) -> None:
    """A slot's fault, its result or its cell. `program` is what a press starts."""
    if fault:
        _fault(screen, tester, words, slot)
    elif tester.unread:
        outcome(
            screen, tester.result, words, "Press: " + (program if tester.result.end == "stopped" else "OK")
        )
    else:
        _idle(screen, tester, slot or "cellbench", program)


def _fault(screen: framebuf.FrameBuffer, tester: Tester, words: str, corner: str) -> None:
    bms, result = tester.channel.bms, tester.result
    is_stuck, lines = bms.fault.endswith("_stuck"), wrap(words)
    if tester.unread and result.end == bms.fault and not is_stuck:
        lines = ["Not measured:"] * (result.outcome == "not_measured") + lines + _evidence(result)
    _heading(screen, "REJECTED" if bms.fault in REJECTED else "FAULT", corner)
    _body(screen, lines)
    row(screen, FOOT, "Press: clear" if not bms.cause else "" if is_stuck else "Switches open")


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


def outcome(screen: framebuf.FrameBuffer, result: Result, words: str, foot: str) -> None:
    """`words` are those for why an estimate is withheld, or else for how it ended."""
    if result.report:
        _self_test(screen, result.report, result.end, foot)
        return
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
    _heading(screen, title, name)
    _body(screen, lines)
    row(screen, FOOT, foot)


def _capacity(result: Result) -> list[str]:
    lines = [f"{result.mah} mAh, {result.soh}%"]
    if result.rated_by:
        lines.append(f"of {result.rated_mah} " + ("assumed" if result.rated_by == "setting" else "rated"))
    if result.end not in ("done", "cutoff"):
        lines.append("Not stored")
    if "/" in result.trend:
        first_mah = max(1, int(result.trend.split("/")[0]))
        per_mille = ((result.mah or 0) - first_mah) * 1000 // first_mah
        lines.append(f"{'+' * (per_mille > 0)}{fixed(per_mille, 1)}% in {result.cycle} runs")
    lines.append(f"{result.mwh} mWh")
    if result.mohm is not None:
        lines.append(f"{result.mohm} milliohm")
    if result.weakest:
        lines.append(f"Weakest: group {result.weakest}")
    if result.peak_dc is not None:
        lines.append("Peak " + degrees(result.peak_dc))
    return lines


def _sorted(result: Result) -> list[str]:
    lines = [f"{result.capacity_mah} +-{result.error_mah} mAh", "By its " + result.capacity_by]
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


def _self_test(screen: framebuf.FrameBuffer, report: "Report", end: str, foot: str) -> None:
    for part, _, advice in report.to_mend():
        message(screen, "Check " + ("temp." if part == "temperature" else part[:10]), advice)
        return
    skipped = [part.replace("_", " ") for part, verdict, _ in report.findings if verdict == "skipped"]
    untried = " Not tried: " + ", ".join(skipped) if skipped else ""
    message(screen, "Self-test", ("No fault found." if end == "done" else "Stopped.") + untried, foot)
