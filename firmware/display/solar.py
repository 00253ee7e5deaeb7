"""The screen of a solar light."""

from framebuf import FrameBuffer

from firmware.display.live import degrees
from firmware.display.text import FOOT, WIDTH, duration, row
from firmware.numbers import divide, fixed
from firmware.solar.keeper import Keeper

_STATES = {"charge": "Charging", "discharge": "Lamp on"}


def draw(screen: FrameBuffer, keeper: Keeper) -> None:
    sample, soc, minutes = keeper.channel.sample, keeper.channel.gauge.soc(), keeper.light_left_min()
    resting = "Fault" if keeper.channel.bms.fault else "Waiting"
    row(screen, 0, "Off" if keeper.mode == "off" else _STATES.get(keeper.state(), resting), f"{soc}%")
    screen.rect(0, 9, WIDTH, 5, 1)
    screen.fill_rect(0, 9, WIDTH * soc // 100, 5, 1)
    row(screen, 17, fixed(divide(sample.smooth_ma, 10), 2) + " A", degrees(sample.clean_dc))
    row(screen, 26, "Light", "not known" if minutes is None else duration(min(minutes, 59_940) * 60))
    low, high = (fixed(divide(mv, 10), 2) for mv in (sample.low_mv, sample.high_mv))
    row(screen, 35, "Cell", (low if low == high else low + "-" + high) + " V")
    row(screen, 44, "Cells unequal" if keeper.imbalanced else "Needs sun" if keeper.empty else "")
    row(screen, FOOT, "Press: switch on" if keeper.mode == "off" else "Hold: menu")
