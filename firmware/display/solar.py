"""The screen of a solar light."""

from framebuf import FrameBuffer

from firmware.display.live import degrees
from firmware.display.text import FOOT, WIDTH, row
from firmware.solar import states
from firmware.solar.keeper import Keeper
from firmware.text.numbers import divide, duration, fixed

_STATES = {
    states.CHARGING: "Charging",
    states.LIT: "Lamp on",
    states.FULL: "Charged",
    states.CHARGE_HELD: "Too cold",  # any other bar has a screen of its own
    states.LAMP_HELD: "Too cold",
    states.PAUSED: "Off to dawn",
    states.OFF: "Off",
}
_WARNINGS = {
    "panel": "Check panel wire",
    "no_lamp": "Check the lamp",
    "no_charge": "Check charger",
    "bad_file": "Check settings",
    "imbalance": "Cells unequal",
}


def draw(screen: FrameBuffer, keeper: Keeper) -> None:
    sample, soc, minutes = keeper.channel.sample, keeper.channel.gauge.soc(), keeper.light_left_min()
    row(screen, 0, _STATES.get(keeper.state, "Waiting"), f"{soc}%")
    screen.rect(0, 9, WIDTH, 5, 1)
    screen.fill_rect(0, 9, WIDTH * soc // 100, 5, 1)
    row(screen, 17, fixed(divide(sample.smooth_ma, 10), 2) + " A", degrees(sample.clean_dc))
    row(screen, 26, "Light", "not known" if minutes is None else duration(min(minutes, 59_940) * 60))
    low, high = (fixed(divide(mv, 10), 2) for mv in (sample.low_mv, sample.high_mv))
    row(screen, 35, "Cell", (low if low == high else low + "-" + high) + " V")
    warnings = [_WARNINGS.get(warning, "Check sensors") for warning in keeper.warnings.active]
    row(screen, 44, warnings[0] if warnings else "Needs sun" if keeper.needs_sun() else "Hold: menu")
    if keeper.mode() == "off":
        row(screen, FOOT, "Press: switch on")
    elif not keeper.needs_sun():
        row(screen, FOOT, "Press: lamp off" if keeper.state == states.LIT else "Press: lamp on")
    else:
        row(screen, FOOT, "Hold: menu")
