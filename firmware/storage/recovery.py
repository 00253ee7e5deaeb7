"""At boot: takes up again what the board was doing, from what is on its flash."""

import binascii
import os

from firmware import VERSION
from firmware.overlay import borrow
from firmware.storage import rows
from firmware.storage.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.board import Board
    from firmware.policy.tester import Tester

IDENTITY_VERSION = 1
_RECENT = 24  # more results than can finish between two saves of the state
_MAX_RESETS = 3


def recover(board: "Board") -> None:
    recorder = board.recorder
    board.uid = _identity()
    done = _recent_runs(board)
    try:
        state = recorder.state.load()
        for tester, saved in zip(board.testers, _take_up(board, state, done)):
            tester.restore(saved)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError):
        recorder.state.refused = True
        board.problem = board.problem or recorder.state.path + " is damaged: a running test was lost"
        state = {}
    resuming = [tester for tester in board.testers if tester.step]
    # The reset is counted on flash before any switch closes, or a crash could repeat for ever.
    counted = bool(resuming) and recorder.save_state()
    for tester in resuming:
        _judge(tester, counted and state.get("firmware") == VERSION and not board.problem)
    if board.problem:
        for tester in board.testers:
            tester.channel.bms.trip("setup")


def _take_up(board: "Board", state: dict, done: list) -> list:
    recorder = board.recorder
    board.clock.go_on_from(state.get("run_s", 0))
    recorder.runs = max(recorder.runs, state.get("runs", 0))
    recorder.last_id = max(recorder.last_id, state.get("last_id", 0))
    recorder.days_from = max(1, state.get("days_from", 1))
    for row in state.get("unsaved", ()):
        result = rows.unpack(rows.RESULT, row)
        if result["run"] not in done:
            recorder.unsaved.append(result)
            recorder.changed()
    slots = state.get("slots", [])
    for saved in slots:
        if "result" in saved:
            saved["result"] = rows.unpack(rows.RESULT, saved["result"])
            if saved["result"]["run"] in done:  # it finished just before the power went
                del saved["result"]
    return slots


def _judge(tester: "Tester", may_resume: bool) -> None:
    if tester.resets > _MAX_RESETS:
        tester.finish("resets")
    elif not may_resume:
        tester.finish("interrupted")


def _recent_runs(board: "Board") -> list:
    """Also brings the counters up to the journal's, in case the state is behind or lost."""
    recorder, reader, runs = board.recorder, borrow("storage.reader"), []
    try:
        reader.survey(recorder.results)
        for result in reader.entries(
            recorder.results, recorder.results.last - _RECENT, recorder.results.last
        ):
            if "run" in result:
                runs.append(result["run"])
                board.clock.go_on_from(result["run_s"])
                cell_id = result.get("id", "")
                if cell_id.isdigit() and len(cell_id) <= 5:
                    recorder.last_id = max(recorder.last_id, int(cell_id))
    except OSError:
        recorder.failing = True
    recorder.runs = max(runs + [0])
    return runs


def _identity() -> str:
    """Names this board's numbering. It is new after the flash is erased, when ids begin at 1 again."""
    record = Record("identity", IDENTITY_VERSION)
    try:
        return record.load()["uid"]
    except (ValueError, KeyError):
        uid = binascii.hexlify(os.urandom(4)).decode()
    try:
        record.save({"uid": uid})
    except OSError:
        pass
    return uid
