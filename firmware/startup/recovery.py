"""At boot: takes up again what the board was doing, from what is on its flash."""

import binascii
import os

from firmware import VERSION
from firmware.bench.program import Program, Request
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.run import Resuming
from firmware.bench.tester import Tester
from firmware.channel.channel import Channel
from firmware.storage import sealed
from firmware.storage.config import CALIBRATION_VERSION, Config
from firmware.storage.json_file import JsonFile
from firmware.storage.record_files import FILES
from firmware.storage.recorder import Recorder
from firmware.system.clock import Clock
from firmware.system.overlay import overlay

IDENTITY_VERSION = 1
_RECENT = 24  # more results than can finish between two saves of the state
_MAX_RESETS = 3  # in a row: then it may be the run itself that resets the board


async def load_settings(config: Config) -> str:
    """Like each loader here, it returns why the file could not be used, or ""."""
    async with overlay:
        from firmware.tables import settings
    is_a_light, problem = config.kind & settings.PACK, ""
    try:
        chosen = config.file.load()
        config.settings.update(settings.complete(config.kind, config.preset, chosen))
        config.chosen = chosen
    except ValueError as error:
        problem = _refuse(config.file, error)
    is_lost = bool(problem)
    config.sized.update(settings.sized(config.kind, config.preset, config.chosen))
    if is_a_light:
        async with overlay:
            from firmware.storage import spare_settings
        problem, is_lost = spare_settings.reconcile(config, problem, settings.complete)
    if is_lost:
        return problem + await recover_pin(config)
    async with overlay:
        from firmware.storage import pin_copy
    pin_copy.keep(config)
    return problem


async def recover_pin(config: Config) -> str:
    """For a boot without the settings. Returns what a person must be told, or ""."""
    async with overlay:
        from firmware.storage import pin_copy
    return "" if pin_copy.recover(config) else ". Radios are locked: SET pin on USB"


def load_calibration(config: Config, channel: Channel) -> str:
    file = config.calibrations[channel.number] = JsonFile(f"calibration{channel.number}", CALIBRATION_VERSION)
    try:
        channel.calibrate(file.load())
    except ValueError as error:
        return _refuse(file, error)
    return ""


async def load_state(
    recorder: Recorder, register: Register, clock: Clock, config: Config, problem: str
) -> str:
    """`problem` is one that has been met already. With any, every slot of a bench waits for a person."""
    testers, file = recorder.state.testers, recorder.state.file
    done = await _recent_runs(recorder, register, clock)
    try:
        state = file.load()
        _take_up(recorder, register, clock, state, done)
        for tester, saved in zip(testers, state.get("slots", [])):
            await _restore(tester, saved, done, config)
        await _take_up_the_records(recorder, register, state)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError):
        damage = _refuse(file, "is damaged: a running test was lost")
        problem, state = problem or damage, {}
        await _take_up_the_records(recorder, register, state)
    resuming = [tester for tester in testers if tester.run]
    # The reset is counted on flash before any switch closes, or a crash could repeat for ever.
    counted = bool(resuming) and not problem and await recorder.save_state()
    for tester in resuming:
        if tester.run and tester.run.resets > _MAX_RESETS:
            tester.finish("resets")
        elif problem or not counted or state.get("firmware") != VERSION:
            tester.finish("interrupted")
    if problem:
        for tester in testers:
            tester.channel.supervisor.stop("setup")
    recorder.count_room()
    return problem


def identity() -> str:
    """Names this board's numbering. It is new after the flash is erased, when ids begin at 1 again."""
    file = JsonFile("identity", IDENTITY_VERSION)
    try:
        return file.load()["uid"]
    except (ValueError, KeyError):
        uid = binascii.hexlify(os.urandom(4)).decode()
    try:
        file.save({"uid": uid})
    except OSError:
        pass
    return uid


def _refuse(file: JsonFile, why: object) -> str:
    file.refused = True
    return f"{file.path} {why}"


def _take_up(recorder: Recorder, register: Register, clock: Clock, state: dict, done: list[int]) -> None:
    clock.go_on_from(int(state.get("run_s", 0)))
    register.runs = max(register.runs, state.get("runs", 0))
    register.last_id = max(register.last_id, state.get("last_id", 0))
    recorder.state.days_from = max(1, state.get("days_from", 1))
    for row in state.get("unsaved", ()):
        result = _numbered(row)
        if result.run not in done:
            recorder.unsaved.append(result)
            recorder.changed = True
            done.append(result.run or 0)  # its slot may have been noted a moment before it ended


def _numbered(row: str) -> Result:
    result = Result(row)
    if not result.run:
        raise ValueError
    return result


async def _restore(tester: Tester, saved: dict, done: list[int], config: Config) -> None:
    tester.restore_slot(saved)
    result = _numbered(saved["result"]) if "result" in saved else None
    if not result or result.run in done:  # it may have finished just before the power went
        return
    try:
        program = await tester.program(result.program)
    except ValueError:  # another version's, or the wiring has changed. It has no step to go on with
        program, saved["at"] = Program(result.program, (Resuming,)), [2] + saved["at"][1:]
    result.curve, result.resumed = program.curve, (result.resumed or 0) + 1
    run = tester.begin(tester.new_run(program, result, Request()))
    await run.take_up(saved, config.defaults)
    run.tighten(config.settings, config.chosen)


async def _take_up_the_records(recorder: Recorder, register: Register, state: dict) -> None:
    records, last = recorder.records, recorder.results.last
    if not records:
        return
    filed_to, records.files, erased_to = [int(value) for value in state.get("cells") or (0, 0, 0)]
    records.filed_to = min(filed_to, last) if last >= 0 else filed_to
    records.has_lost_results = filed_to > records.filed_to
    records.is_behind = records.filed_to != last
    recorder.results.hide(erased_to)
    for result in recorder.unsaved:
        records.hear(result)
    try:
        numbers = [number for number in sealed.numbers_in(sealed.CELLS) if number < FILES]
    except OSError:  # the state says which there are
        numbers = []
    for number in numbers:
        records.files |= 1 << number
    records.inbox.woken.set()
    if numbers and not state:  # the count of ids is lost, and none may be given twice
        async with overlay:
            from firmware.storage.cell_file import CellFile
        for number in numbers:
            try:
                for row in CellFile(number).load(records.files).rows:
                    register.reserve(row.split(",")[0])
            except (ValueError, OSError):
                pass


async def _recent_runs(recorder: Recorder, register: Register, clock: Clock) -> list[int]:
    """Also brings the counters up to the journal's, in case the state is behind or lost."""
    async with overlay:
        from firmware.storage import reader
    runs, results = [], recorder.results
    try:
        await reader.survey(results)
        for entry in reader.rows(results, results.last - _RECENT, results.last):
            result = reader.as_result(entry[1]) if entry else None
            if result and result.run:
                runs.append(result.run)
                clock.go_on_from(result.run_s or 0)
                register.reserve(result.id)
        for journal in (recorder.faults, recorder.days):  # last, since no run depends on them
            await reader.survey(journal)
    except OSError:
        recorder.failing = True
    register.runs = max(runs + [0])
    return runs
