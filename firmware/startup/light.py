"""Puts together what only a solar light has."""

from firmware.bench.charger import Charger
from firmware.bench.tester import Tester
from firmware.channel import limits
from firmware.channel.limit import Limit
from firmware.control.board import Board
from firmware.control.power import Power
from firmware.hal.sleep import Sleep
from firmware.hal.slot import Slot
from firmware.hal.ticking_rtc import TickingRtc
from firmware.solar.bms import PackBms
from firmware.solar.bms_task import PackBmsTask
from firmware.solar.channel import PackChannel
from firmware.solar.keeper import Keeper
from firmware.storage.config import learned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.hal.hc05 import Hc05


def put_together(board: Board, slot: Slot, profile: dict, hc05: "Hc05 | None") -> PackBmsTask:
    if "ds3231" not in profile:
        board.clock.rtc = TickingRtc()
    settings = board.config.settings
    bms = PackBms([Limit(*row) for row in limits.SOLAR], settings, slot.move)
    channel = PackChannel(slot, settings, bms, board.events)
    channel.use_model(learned("model"))
    keeper = board.keeper = board.recorder.state.keeper = Keeper(channel, board.clock)
    keeper.warnings.has_bad_file = lambda: bool(board.problem)
    tester = Tester(channel, Charger(channel, []))
    power = Power(board, keeper, Sleep(profile, hc05), profile.get("aux_power"))

    def end_a_test_that_crashed() -> None:
        """If it is the test that fails at each sample, it never gets as far as noticing."""
        if tester.run and bms.fault == "crashed":
            tester.finish("crashed")

    channel.controllers = [keeper.update, end_a_test_that_crashed, tester.update, power.update]
    if slot.bleed:
        from firmware.solar.balancer import Balancer

        balancer = Balancer(keeper, slot.bleed)
        channel.controllers.append(balancer.update)
        board.more_status.append(balancer.status)
    board.testers.append(tester)
    return PackBmsTask(channel, board.crashes, power.doze)
