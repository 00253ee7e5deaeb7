"""STATUS and OFF: the commands that are always in RAM."""

from firmware.link.arguments import finish, take_slot
from firmware.numbers import fixed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.session import Session
    from firmware.policy.pack.keeper import Keeper
    from firmware.policy.tester import Tester


def line(tester: "Tester") -> str:
    channel, step = tester.channel, tester.step
    sample, fault, cell = channel.sample, channel.bms.fault, channel.holder.cell
    temp_c = "none" if sample.clean_dc is None else fixed(sample.clean_dc, 1)
    text = f"slot={channel.number} state={tester.state()} mv={sample.smooth_mv} ma={sample.smooth_ma}"
    text += f" temp_c={temp_c} mah={tester.moved_mah()} soc={channel.gauge.soc() if cell else 0}"
    text += " fault=" + (fault or "none")
    if hasattr(tester, "mode"):
        text += _of_a_pack(tester)  # type: ignore[arg-type]
    elif cell:
        text += " id=" + cell.id
    if step:
        text += f" program={tester.result['program']} step={tester.step_number} steps={len(tester.steps)}"
        text += f" step_s={step.ms // 1000} left_s={step.left_s()}"
    elif "end" in tester.result:
        text += " end=" + tester.result["end"]
    return text + f" calibrated={int(channel.calibration.calibrated())}"


def _of_a_pack(keeper: "Keeper") -> str:
    channel, minutes = keeper.channel, keeper.light_left_min()
    cells = "/".join(str(mv) for mv in channel.sample.cells_mv or [channel.sample.mv])
    text = f" mode={keeper.mode} cells_mv={cells} panel_mv={channel.sample.panel_mv}"
    text += (
        f" light_min={'unknown' if minutes is None else minutes} capacity_mah={channel.gauge.capacity_mah}"
    )
    limit = "empty" if keeper.empty else "full" if keeper.topped else "none"
    chip_percent = channel.slot.sensors.chip_percent
    if chip_percent and not channel.sample.failed:
        text += f" chip_soc={chip_percent()}"
    return text + f" limit={limit} warning={'imbalance' if keeper.imbalanced else 'none'}"


def status(session: "Session", words: list) -> list:
    tester = take_slot(session.board, words)
    finish(words)
    return ["OK " + line(tester)]


def off(session: "Session", words: list) -> list:
    # Whatever is wrong with the rest of the line, the wish to stop is clear.
    testers = session.board.testers
    named = [tester for tester in testers if words == [str(tester.channel.number)]]
    for tester in named or testers:  # every switch first: saving a result takes time
        tester.charger.stop()
    for tester in named or testers:
        try:
            tester.stop()
        except Exception:  # one slot's trouble must not leave the next one running
            tester.channel.bms.trip("crashed")
    return ["OK"] if named or not words else ["ERR no such slot, so every slot was switched off"]
