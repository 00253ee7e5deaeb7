"""What it takes to start a program. It is loaded only for that."""

from firmware.bench.program import Program, Request
from firmware.bench.result import Result
from firmware.bench.run import objection
from firmware.bench.tester import Tester
from firmware.bench.traits import CALIBRATES, CHARGES
from firmware.tables.reasons import Refused


def start(tester: Tester, program: Program, request: Request) -> Result:
    """Raises ValueError, with the reason, if it cannot begin."""
    channel, cell = tester.channel, tester.channel.holder.cell
    if channel.bms.fault:
        raise Refused(channel.bms.fault)
    tester.need_idle()
    if cell and cell.bar() and program.traits & CHARGES and not request.pardon:
        raise Refused(cell.refusal())
    reason = objection(channel, channel.settings, program.traits)
    is_a_finding = reason in ("too_low", "too_high") and not request.is_trial  # and so a result too
    if reason and not is_a_finding:
        raise Refused(reason)
    result = _new_result(tester, program, request)
    if cell:
        cell.calibrating = request.is_trial or cell.calibrating and program.traits & CALIBRATES > 0
    tester.begin(tester.new_run(program, result, request))
    if reason:
        result.found_mv = channel.sample.clean_mv
        tester.finish(reason)
        raise Refused(reason)
    return result


def _new_result(tester: Tester, program: Program, request: Request) -> Result:
    channel, cell, result = tester.channel, tester.channel.holder.cell, Result()
    result.slot, result.program, result.curve = channel.number, program.name, program.curve
    result.calibrated, result.revived, result.ir_pct = (
        int(channel.calibration.calibrated()),
        0,
        request.ir_pct,
    )
    result.id, result.typed = (request.cell_id, 1) if request.cell_id else (cell.id if cell else "", None)
    if request.cycles > 1:
        result.cycle, result.cycles = 1, request.cycles
    if result.id:
        _claim(tester, result.id)
    if not request.is_trial:
        result.run, tester.guide_step = tester.register.new_run(), 0
        tester.register.reserve(result.id)
    return result


def _claim(tester: Tester, cell_id: str) -> None:
    """No id runs in two slots. One that another slot has only made up, and not yet used, gives way."""
    for other in tester.others():
        cell = other.channel.holder.cell
        if other.run and other.result.id.lower() == cell_id.lower():
            raise ValueError(f"id_in_use: cell {other.result.id} is running in slot {other.channel.number}")
        if cell and cell.id == cell_id != other.result.id and not cell.is_back:
            cell.name("")
