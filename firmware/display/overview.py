"""All of a rack's slots at a glance, one to a line."""

from firmware.display.text import WIDTH, capital
from firmware.numbers import divide, fixed
from firmware.policy.reasons import FINISHED, REJECTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from framebuf import FrameBuffer

    from firmware.policy.tester import Tester

_SHORT = {"resistance": "Resist.", "discharge": "Drain", "selftest": "Wiring"}


def _words(tester: "Tester") -> tuple:
    channel, result = tester.channel, tester.result
    volts = fixed(divide(channel.sample.smooth_mv, 10), 2) + "V"
    if channel.bms.fault:
        return "REJECTED" if channel.bms.fault in REJECTED else "FAULT", ""
    if tester.step:
        state = tester.state()
        return _SHORT.get(state, capital(state)), volts
    if tester.unread:
        if "soh" in result:
            return capital(result["grade"]), str(result["mah"])
        return "REJECTED" if result["grade"] == "reject" else "Done" if result[
            "end"
        ] in FINISHED else "Stopped", ""
    return ("#" + channel.holder.cell.id[:7], volts) if channel.holder.cell else ("-", "")


def draw(screen: "FrameBuffer", testers: list, chosen: int) -> None:
    for index, tester in enumerate(testers):
        left, right = _words(tester)
        y, ink = index * 8, index != chosen
        screen.fill_rect(0, y, WIDTH, 8, not ink)
        screen.text(f"{index + 1} {left}", 0, y, ink)
        screen.text(right, WIDTH - 8 * len(right), y, ink)
