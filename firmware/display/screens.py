"""What the OLED shows."""

from firmware.display.text import bar, duration, heading, paragraph, row
from firmware.numbers import divide, fixed
from firmware.policy.reasons import FINISHED, WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from firmware.policy.channel import Channel
    from firmware.policy.sample import Sample
    from firmware.policy.steps.step import Step
    from firmware.policy.tester import Tester


def _volts(sample: "Sample") -> str:
    return fixed(divide(sample.smooth_mv, 10), 2) + " V"


def _degrees(dc: int | None) -> str:
    return "" if dc is None else fixed(dc, 1) + " C"


def _title(word: str) -> str:
    return word[0].upper() + word[1:]


def idle(screen: "FrameBuffer", channel: "Channel") -> None:
    heading(screen, "cellbench")
    if channel.holder.cell:
        row(screen, 2, _volts(channel.sample), _degrees(channel.sample.clean_dc))
        row(screen, 3, f"About {channel.gauge.soc()}% full")
        row(screen, 7, "Press: test")
    else:
        row(screen, 2, "Insert a cell")
    if not channel.calibration.calibrated():
        row(screen, 5, "Not calibrated")


def live(screen: "FrameBuffer", tester: "Tester", step: "Step") -> None:
    sample, left_s = tester.channel.sample, step.left_s()
    heading(screen, _title(step.name), f"{tester.step_number}/{tester.step_count}")
    row(screen, 2, _volts(sample), fixed(divide(sample.smooth_ma, 10), 2) + " A")
    row(screen, 3, f"{tester.moved_mah()} mAh", _degrees(sample.clean_dc))
    row(screen, 5, duration(left_s) + " left")
    bar(screen, 6, step.ms // 1000, step.ms // 1000 + left_s)
    row(screen, 7, "Press: stop")


def outcome(screen: "FrameBuffer", result: dict) -> None:
    if "soh" in result and result["end"] in FINISHED:
        heading(screen, _title(result["grade"]), f"{result['soh']}%")
        row(screen, 2, f"{result['mah']} mAh")
        row(screen, 3, f"{result['mwh']} mWh")
        if "mohm" in result:
            row(screen, 4, f"{result['mohm']} mOhm")
        if "peak_dc" in result:
            row(screen, 5, "Peak " + _degrees(result["peak_dc"]))
        if not result["calibrated"]:
            row(screen, 6, "Not calibrated")
    else:
        heading(screen, "Rejected" if result["grade"] == "reject" else _title(result["program"]))
        paragraph(screen, 2, WORDS[result["end"]])
        if result["mah"]:
            row(screen, 6, f"{result['mah']} mAh")
    row(screen, 7, "Press: test" if result["end"] == "stopped" else "Press: OK")


def message(screen: "FrameBuffer", title: str, text: str, press: str = "") -> None:
    heading(screen, title)
    paragraph(screen, 2, text)
    if press:
        row(screen, 7, "Press: " + press)
