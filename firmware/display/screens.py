"""The screens of a slot in which nothing is running."""

import framebuf

from firmware.display.live import degrees, volts
from firmware.display.text import FOOT, LINE, WIDTH, body, capital, heading, row, wrap
from firmware.numbers import fixed
from firmware.policy.reasons import REJECTED, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.policy.tester import Tester

_LARGE_TOP = 11
_LARGE_HEIGHT = 24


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


def idle(screen: framebuf.FrameBuffer, tester: "Tester", title: str, program: str) -> None:
    channel = tester.channel
    cell, calibrated = channel.holder.cell, channel.calibration.calibrated()
    if cell:
        row(screen, 0, volts(channel.sample), degrees(channel.sample.clean_dc))
        _large(screen, "#" + cell.id)
        row(screen, 37, f"About {channel.gauge.soc()}% full" if calibrated else "Not calibrated")
        row(screen, FOOT - LINE, "Press: " + program)
        if tester.step:
            return
    else:
        heading(screen, title)
        body(screen, ["", "Insert a cell", "" if calibrated else "Not calibrated"])
    row(screen, FOOT, "Hold: menu")


def message(screen: framebuf.FrameBuffer, title: str, text: str, foot: str = "", corner: str = "") -> None:
    heading(screen, title, corner)
    lines = wrap(text)
    body(screen, lines)
    if len(lines) > 5 and not foot:
        foot = lines[5]
    row(screen, FOOT, foot)


def fault(screen: framebuf.FrameBuffer, tester: "Tester", problem: str, corner: str) -> None:
    bms = tester.channel.bms
    # A cell that made itself too hot is a reject, which matters more than the heat.
    code = (
        "heater" if bms.fault == "hot" and tester.unread and tester.result["end"] == "heater" else bms.fault
    )
    text = problem if code == "setup" else words(code)
    foot = "Switches open" if bms.cause else "Press: clear"
    title = "REJECTED" if code in REJECTED else "FAULT"
    message(screen, title, text, "" if code.endswith("_stuck") and bms.cause else foot, corner)


def _short_program(result: dict) -> tuple:
    if result["program"] == "check":
        return "No leak", [f"{max(0, result['lost_mv'])} mV lower"] + (
            [f"in {result['days']} days"] if "days" in result else []
        )
    lines = [f"{result['mohm']} milliohm"] if "mohm" in result else []
    if "dap" in result:
        lines.append("Dap " + fixed(result["dap"], 3))
    if "est_soh" in result:
        error = "error unknown" if result["est_error"] == "unmeasured" else f"+-{result['est_error']} points"
        return "Estimate", [f"About {result['est_soh']}%", error, capital(result["est_grade"])] + lines
    if result["program"] != "ir":
        lines += ["No estimate:"] + wrap(words(result["withheld"]))
    return "Measured", lines + wrap(result.get("cells_mohm", "").replace("/", " "))


def outcome(screen: framebuf.FrameBuffer, result: dict, foot: str) -> None:
    name = "#" + result["id"] if "id" in result else ""
    if "findings" in result:
        failed = [finding for finding in result["findings"] if finding[1] == "FAIL"]
        skipped = [finding[0] for finding in result["findings"] if finding[1] == "skipped"]
        if failed:
            message(screen, "Check " + failed[0][0][:10], failed[0][2])
        else:
            untried = " Not tried: " + ", ".join(skipped).replace("_", " ") if skipped else ""
            message(
                screen,
                "Self-test",
                ("No fault found." if result["end"] == "done" else "Stopped.") + untried,
                foot,
            )
        return
    if "damaged" in result:
        message(screen, f"Result {result['n']}", "It is damaged, and cannot be read.", foot)
        return
    if "soh" in result and result["grade"] != "reject":
        title = capital(result["grade"])
        lines = [f"{result['mah']} mAh, {result['soh']}%", f"{result['mwh']} mWh"]
        if "mohm" in result:
            lines.append(f"{result['mohm']} milliohm")
        if "peak_dc" in result:
            lines.append("Peak " + degrees(result["peak_dc"]))
        if result["end"] != "done":
            lines.append("Not stored")
    elif result["end"] == "done":
        title, lines = _short_program(result)
    else:
        title = "Rejected" if result["grade"] == "reject" else capital(result["program"])
        lines = wrap(words(result["end"]))
        if result["mah"]:
            lines.append(f"{result['mah']} mAh")
    if result.get("leaking") and result["end"] != "leaking":
        lines.insert(0, "LOSES CHARGE")
    if result["mah"] and not result["calibrated"]:
        lines.append("Not calibrated")
    if len(title + name) >= 16:  # a long id gets a line of its own
        lines.insert(0, name)
    heading(screen, title, name)
    body(screen, lines)
    row(screen, FOOT, foot)
