"""Puts together what only a solar light has."""

# What its programs are made of must be loaded, since they themselves are loaded late.
from firmware.bench.steps import check, discharge, resistance, settle  # noqa: F401
from firmware.control.board import Board
from firmware.control.power import Power
from firmware.display.light_panel import LightPanel
from firmware.hal.sleep import Sleep
from firmware.hal.slot import Slot
from firmware.hal.ticking_rtc import TickingRtc
from firmware.solar.bms_task import PackBmsTask
from firmware.solar.channel import PackChannel
from firmware.solar.keeper import Keeper
from firmware.solar.tester import PackTester
from firmware.storage import record_files  # noqa: F401
from firmware.storage.config import learned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.hc05 import Hc05


def put_together(board: Board, slot: Slot, profile: dict, hc05: "Hc05 | None") -> PackBmsTask:
    if "ds3231" not in profile:
        board.clock.rtc = TickingRtc()
    channel = PackChannel(slot, board.config.settings, board.events)
    channel.use_model(learned("model"))
    keeper = Keeper(channel, board.clock)
    keeper.warnings.has_bad_file = lambda: bool(board.problem)
    tester = PackTester(keeper, board.register)
    power = Power(board, keeper, Sleep(profile, hc05), profile.get("aux_power"))
    channel.controllers = [keeper.update, tester.update, power.update]
    if slot.bleed:
        from firmware.solar.balancer import Balancer

        balancer = Balancer(keeper, slot.bleed)
        channel.controllers.append(balancer.update)
        board.more_status.append(balancer.status)
    board.testers.append(tester)
    return PackBmsTask(channel, board.crashes, power.doze)


def panel_for(board: Board) -> LightPanel:
    (tester,) = board.testers
    assert isinstance(tester, PackTester)
    return LightPanel(board, tester.keeper)
