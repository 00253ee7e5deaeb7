"""At boot: takes up again what the board was doing, from what is on its flash."""

import binascii
import os

from firmware import VERSION
from firmware.bench.register import Register
from firmware.bench.result import Result
from firmware.bench.tester import Tester
from firmware.channel.channel import Channel
from firmware.storage.config import CALIBRATION_VERSION, Config
from firmware.storage.json_file import JsonFile
from firmware.storage.recorder import Recorder
from firmware.system.clock import Clock
from firmware.system.overlay import overlay

IDENTITY_VERSION = 1
_RECENT = 24  # more results than can finish between two saves of the state
_MAX_RESETS = 3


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
            if tester.result.cycles:
                async with overlay:
                    from firmware.bench import cycles
                cycles.repeat(tester, register)
            if recorder.state.keeper and "pack" in saved:
                recorder.state.keeper.restore(saved["pack"])
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, OverflowError):
        damage = _refuse(file, "is damaged: a running test was lost")
        problem, state = problem or damage, {}
    resuming = [tester for tester in testers if tester.run]
    # The reset is counted on flash before any switch closes, or a crash could repeat for ever.
    counted = bool(resuming) and await recorder.save_state()
    for tester in resuming:
        if tester.run and tester.run.resets > _MAX_RESETS:
            tester.finish("resets")
        elif problem or not counted or state.get("firmware") != VERSION:
            tester.finish("interrupted")
    if problem:
        for tester in testers:
            tester.channel.bms.trip("setup")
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
    channel = tester.channel
    channel.holder.expected = saved.get("cell")
    if saved.get("fault"):
        channel.bms.trip(str(saved["fault"]))
    result = _numbered(saved["result"]) if "result" in saved else None
    if not result or result.run in done:  # it may have finished just before the power went
        return
    async with overlay:
        from firmware.bench.steps.resume import Resume, same_cell
    async with overlay:
        from firmware.bench import programs
    result.resumed = (result.resumed or 0) + 1
    if result.program in programs.PROGRAMS:
        run = tester.begin(result, *programs.procedure(result, channel.slot))
    else:  # another version's, which is about to be ended
        run = tester.begin(result, (Resume,))
    if "settings" in saved:
        for name, default in config.defaults.items():
            run.settings[name] = int(saved["settings"].get(name, default))
        run.tighten(config.settings, config.chosen)
    programs.forecast(run)
    run.step = Resume(channel, tester.charger, result, run.settings)
    run.step.restore(saved["step"])
    run.step_number, run.ms, resets = [int(value) for value in saved["at"]]
    run.resets = resets + 1
    if channel.slot.charger_ma:  # a pack has no inquiries, and cannot be swapped
        run.resumed_doubt, run.traits = saved.get("doubt") or "", saved.get("traits")
    if run.traits:
        run.identity = same_cell(channel, result, run.traits)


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
