"""All of a rack's slots at a glance, one to a line."""

from framebuf import FrameBuffer

from firmware.bench.tester import Tester
from firmware.display.text import WIDTH, capital
from firmware.tables.reasons import FINISHED, REJECTED
from firmware.text.numbers import divide, fixed

_SHORT = {"resistance": "Resist.", "discharge": "Drain", "selftest": "Wiring"}
_ENDS = {"first_check": "Noted", "too_soon": "Too soon"}


def _words(tester: Tester) -> tuple[str, str]:
    channel, result = tester.channel, tester.result
    volts = fixed(divide(channel.sample.smooth_mv, 10), 2) + "V"
    if channel.bms.fault:
        return "REJECTED" if channel.bms.fault in REJECTED else "FAULT", ""
    if tester.run:
        state = tester.state()
        return _SHORT.get(state, capital(state)), volts
    if tester.unread:
        if result.leaking:
            return "LEAKS", ""
        if result.verdict and result.capacity_mah is not None and result.grade != "reject":
            return capital(result.verdict), "~" * (result.soh is None) + str(result.capacity_mah)
        if result.soh is not None:
            return capital(result.grade), str(result.capacity_mah or result.mah)
        if result.grade == "reject":
            return "REJECTED", ""
        if result.outcome == "not_measured" and result.end not in ("stopped", "too_soon"):
            return "Not measured", ""
        return "Done" if result.end in FINISHED else _ENDS.get(result.end, "Stopped"), ""
    return ("#" + channel.holder.cell.id[:7], volts) if channel.holder.cell else ("-", "")


def draw(screen: FrameBuffer, testers: list[Tester], chosen: int) -> None:
    for index, tester in enumerate(testers):
        left, right = _words(tester)
        y, ink = index * 8, index != chosen
        screen.fill_rect(0, y, WIDTH, 8, not ink)
        screen.text(f"{index + 1} {left}", 0, y, ink)
        screen.text(right, WIDTH - 8 * len(right), y, ink)
