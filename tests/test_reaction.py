"""How soon the BMS opens a switch, whatever else the board is doing; and what it lets pass."""

import json

import pytest

from cellbench.sim.models.cell import Cell
from support import workload
from support.bench import INA226, force, insert, ok, seconds_to_open, start, stored, switched_on, wired

PHASES_S = [ms / 1000 for ms in range(0, 150, 7)]


def discharging(make_board, name, **options):
    board = make_board(name, **options)
    for slot in board.circuit.slots:
        slot.insert(Cell())
    board.run(3)
    start(board, "DISCHARGE 1")
    return board


@pytest.mark.parametrize(("name", "most_s"), [("pico-bench", 0.1), ("pico-lab", 0.1), ("pico-rack", 0.15)])
def test_a_limit_opens_the_switch_in_time_at_every_phase(make_board, name, most_s):
    board = discharging(make_board, name)
    for phase_s in PHASES_S:
        board.run(phase_s)
        board.slot.cell.temp_c = 60
        assert seconds_to_open(board) <= most_s
        board.slot.cell.temp_c = 25
        board.run(1)
        ok(board, "CLEAR 1")
        start(board, "DISCHARGE 1")


def seconds_to_confirm_heat(board, slot):
    """From the first hot reading to the open switch. The cell is then cool again."""
    probe, hot_s = slot.probes["temperature"], []
    slot.probes["temperature"] = lambda: hot_s.append(board.clock.seconds) or probe()
    slot.cell.temp_c = 60
    assert board.run(1, lambda: not slot.load.driven)
    slot.cell.temp_c, slot.probes["temperature"] = 25, probe
    board.run(1)
    return slot.load.driven_at_s - hot_s[0]


@pytest.mark.parametrize("number", [1, 5, 8])
def test_the_other_slots_wait_while_one_confirms_a_limit(make_board, number):
    """Processing a sample takes 6 ms here: half of a rack's would not fit between two readings."""
    board = discharging(make_board, "pico-rack")
    channel = board.processor.importer.module("firmware.channel.channel").Channel
    process = channel.process
    channel.process = lambda self: board.clock.sleep_ms(6) or process(self)
    slot = board.circuit.slots[number - 1]
    for phase_s in PHASES_S[::3]:
        ok(board, f"CLEAR {number}")
        board.send(f"DISCHARGE {number}")
        assert board.run(5, lambda: slot.load.driven)
        board.run(phase_s)
        assert seconds_to_confirm_heat(board, slot) <= 0.046


def test_what_is_done_by_the_clock_waits_while_a_limit_is_confirmed(make_board):
    """Just after a collection, a tick keeps a rack's listeners busy for 30 ms."""
    board = discharging(make_board, "pico-rack")
    events = board.processor.importer.module("firmware.system.events").Events
    tick, ticks_s = events.tick, []

    def slow_tick(self):
        ticks_s.append(board.clock.seconds)
        if board.slot.cell.temp_c > 50:  # if all were slow, the BMS's passes would fall into step with them
            board.clock.sleep_ms(30)
        tick(self)

    events.tick = slow_tick
    for phase in range(12):
        board.run(phase * 0.5)
        ticks_s.clear()
        assert board.run(1, lambda: ticks_s)
        board.run(ticks_s[0] + 0.455 - board.clock.seconds)  # to 45 ms before the next
        assert seconds_to_confirm_heat(board, board.slot) <= 0.046
        ok(board, "CLEAR 1")
        start(board, "DISCHARGE 1")


def test_no_job_counts_on_time_that_has_been_booked(board):
    module, begun = board.processor.importer.module("firmware.system.turns"), []
    turns = module.Turns()

    async def jobs():
        turns.ration(module.time.ticks_ms(), 82)
        await turns.book(50)
        for job_ms in (30, 40):
            await turns.take(job_ms)
            begun.append(job_ms)

    module.asyncio.create_task(jobs())
    board.run(1)
    assert begun == [30]
    turns.ration(module.time.ticks_ms(), 82)
    board.run(1)
    assert begun == [30, 40]


def test_no_job_in_line_fills_the_room_that_another_has_just_made(board):
    module, done = board.processor.importer.module("firmware.system.turns"), []
    turns = module.Turns()
    turns.fit_to(100_000)
    turns.ration(module.time.ticks_ms(), 0)

    async def job(name, tidy):
        await turns.take(tidy=tidy)
        done.append(name)

    for name, tidy in (("count", True), ("save", False), ("draw", False)):
        module.asyncio.create_task(job(name, tidy))
    for _ in range(5):
        board.run(0.1)
        turns.ration(module.time.ticks_ms(), 30)
    assert done == ["count", "save", "draw"]


@pytest.mark.parametrize(
    ("name", "free_slot", "most_s"), [("pico-bench", None, 0.06), ("pico-rack", 2, 0.11)]
)
def test_no_command_or_screen_keeps_the_bms_from_its_readings(make_board, name, free_slot, most_s):
    """Each import, and each walk through the heap, takes as long as the slowest does on a Pico.

    Confirming a limit then takes 40 ms more.
    """
    board = make_board(name, oled=True)
    board.flash.files |= workload.used_flash()
    board.flash.folders |= {"data/results", "data/faults", "data/traces", "data/cells"}
    for slot in board.circuit.slots:
        slot.insert(Cell())
    board.power_cycle()
    board.run(3)
    start(board, "DISCHARGE 1")
    board.imports.stall_ms, board.flash.stall_ms = 35, 0
    times, probe, remove = [], board.slot.probes["temperature"], board.flash.remove
    board.slot.probes["temperature"] = lambda: times.append(board.clock.seconds) or probe()
    gc = board.processor.importer.module("firmware.system.turns").gc
    gc.collect, gc.mem_free = lambda: board.clock.sleep_ms(22), lambda: board.clock.sleep_ms(39) or 0
    board.flash.remove = lambda path: board.clock.sleep_ms(20) or remove(path)
    for command in workload.every_command(free_slot):
        board.send(command)
    board.double_press()
    board.run(2)
    assert board.slot.load.driven and board.send("RESULTS")["first"] == "1401"
    assert max(later - earlier for earlier, later in zip(times, times[1:], strict=False)) <= most_s


@pytest.mark.parametrize(("name", "most_s"), [("pico-bench", 0.05), ("pico-rack", 0.085)])
def test_a_new_setting_is_saved_and_applied_in_turns_of_their_own(make_board, name, most_s):
    """A Pico takes 45 ms to check and save its first setting, and 7 to apply that to each slot."""
    board = discharging(make_board, name)
    module = board.processor.importer.module
    record, channel = (
        module("firmware.storage.json_file").JsonFile,
        module("firmware.channel.channel").Channel,
    )
    save, tune, times, probe = record.save, channel.tune, [], board.slot.probes["temperature"]
    board.run(3)
    board.flash.stall_ms = 0
    record.save = lambda self, values: board.clock.sleep_ms(45) or save(self, values)
    channel.tune = lambda self: board.clock.sleep_ms(7) or tune(self)
    board.slot.probes["temperature"] = lambda: times.append(board.clock.seconds) or probe()
    board.imports.stall_ms = 35
    ok(board, "SET hot_c 50")
    board.run(0.2)
    assert max(later - earlier for earlier, later in zip(times, times[1:], strict=False)) <= most_s


@pytest.mark.parametrize("command", ["CHARGE", "DISCHARGE"])
@pytest.mark.parametrize(("pin", "volts"), [(26, 0), (26, 3.3), (27, 0.6), (28, 0), (28, 0.9)])
def test_a_dip_of_10_ms_trips_nothing_at_any_phase(board, command, pin, volts):
    insert(board, Cell())
    start(board, command)
    for phase_s in PHASES_S:
        board.run(0.5 + phase_s)
        undo = force(board, pin, volts)
        board.run(0.01)
        undo()
        assert switched_on(board)
    board.run(1)
    assert switched_on(board) and not board.usb.announcements


def test_nor_does_one_that_an_ina226_shows_in_two_of_its_averages(make_board):
    board = discharging(make_board, wired(voltage=INA226, current=INA226))
    for phase_s in PHASES_S:
        board.run(0.5 + phase_s)
        board.slot.parts.lead_ohm += 4
        board.run(0.0376)
        board.slot.parts.lead_ohm -= 4
    assert not board.run(1, lambda: not switched_on(board))


def test_the_bms_needs_no_other_task(make_board):
    """Here the programs have stopped getting samples, without any error."""
    for wait_s, step in ((0.1, lambda board: force(board, 28, 0.6)), (1.3, lambda board: None)):
        board = discharging(make_board, "pico-bench")
        board.processor.importer.module("firmware.channel.channel").Channel.process = lambda _: None
        step(board)
        assert seconds_to_open(board) <= wait_s


@pytest.mark.parametrize(
    "before", [b"TEST\n", b"HELP\n" * 15 + b"TEST\n" + b"HELP\n" * 5, b"RESULTS\nCHARGE\n"]
)
def test_off_also_stops_what_the_commands_before_it_have_yet_to_start(board, before):
    insert(board, Cell())
    board.radio.serial.type(before + b"OFF\n")
    assert not board.run(20, lambda: switched_on(board))
    assert len(board.radio.replies) == before.count(b"\n") + 1
    assert [result["end"] for result in board.usb.results()] == ["stopped"]


@pytest.mark.parametrize(
    ("name", "before"),
    [
        ("pico-bench", "DISCHARGE"),
        ("pico-bench", "SELFTEST"),
        ("pico-bench", "CAL GUIDE\nCAL SKIP\nCAL SKIP"),
        ("pico-solar", "DISCHARGE"),
    ],
)
def test_and_what_another_link_has_asked_for(make_board, name, before):
    board = make_board(name)
    if "bench" in name:
        insert(board, Cell())
    ok(board, "OFF")
    board.imports.stall_ms = 30
    off = [b"OFF\n"]  # on USB, as soon as the radio's first reply begins
    board.radio.serial.listeners.append(lambda _: off and board.usb.serial.type(off.pop()))
    board.radio.serial.type(b"GET hot_c\n" * 5 + before.encode() + b"\n")
    assert not board.run(20, lambda: switched_on(board))
    assert board.radio.replies[-1].ok or board.radio.replies[-1].lines[-1].startswith("ERR stopped")


def test_but_not_what_comes_after_it(board):
    insert(board, Cell())
    board.radio.serial.type(b"TEST\nOFF\nCHARGE\n")
    assert board.run(5, lambda: switched_on(board))


def test_off_does_not_wait_for_a_slow_command(make_board):
    board = discharging(make_board, "pico-rack")
    board.usb.serial.type(b"BACKUP\n" * 10 + b"OFF\n")
    assert seconds_to_open(board) <= 0.01


def a_busy_rack(make_board, on_row):
    """`on_row` is told of each result that is written down, which takes a Pico 7 ms.

    Here it takes 11, so that the second half never fits before the BMS's next pass, wherever the first began.
    """
    board = make_board("pico-rack")
    for slot in board.circuit.slots:
        slot.insert(Cell())
    board.run(3)
    ok(board, "DISCHARGE ALL")
    board.run(8)  # past the saves that follow a start
    results = board.processor.importer.module("firmware.bench.result").Result
    row = results.row
    results.row = lambda result: on_row(result) or board.clock.sleep_ms(11) or row(result)
    return board


def test_the_bms_looks_while_a_whole_racks_state_is_noted(make_board):
    seen = []
    board = a_busy_rack(make_board, lambda _: seen.append("row "))
    probe = board.slot.probes["temperature"]
    board.slot.probes["temperature"] = lambda: seen.append("|") or probe()
    board.run(30)
    assert "row " in seen and max(part.count("row") for part in "".join(seen).split("|")) == 4


def test_a_program_that_ends_meanwhile_is_kept_once_and_not_resumed(make_board):
    def stop_the_first(result):
        if result.slot == 4 and not stopped:
            stopped.append(board.flash.files["data/state"])
            board.usb.serial.type(b"OFF 1\n")

    stopped = []
    board = a_busy_rack(make_board, stop_the_first)
    assert board.run(30, lambda: stopped and board.flash.files["data/state"] != stopped[0])
    state = json.loads(board.flash.files["data/state"][9:])["values"]
    assert "result" in state["slots"][0] and len(state["unsaved"]) == 1
    board.power_cycle()
    board.run(10)
    assert [slot.load.driven for slot in board.circuit.slots] == [False] + [True] * 7
    assert [(result["slot"], result["end"]) for result in stored(board)] == [("1", "stopped")]


def held_up(board, ms, step):
    """A job takes that long, as when littlefs looks for a free block. `step` comes as it begins."""
    module, began = board.processor.importer.module("firmware.system.turns"), []

    async def job():
        await module.turns.take()
        began.append(board.clock.seconds)
        step()
        board.clock.sleep_ms(ms)

    module.asyncio.create_task(job())
    assert board.run(1, lambda: began)
    return began[0]


@pytest.mark.parametrize(("name", "job_ms", "most_s"), [("pico-bench", 80, 0.1), ("pico-rack", 120, 0.15)])
def test_after_a_job_that_overran_the_switch_opens_before_the_limit_is_confirmed(
    make_board, name, job_ms, most_s
):
    board = discharging(make_board, name)
    board.run(5)
    began_s = held_up(board, job_ms, lambda: setattr(board.slot.cell, "temp_c", 60))
    board.run(1)
    assert 0 < board.slot.load.driven_at_s - began_s <= most_s
    assert board.send("STATUS 1")["fault"] == "hot"


def test_a_limit_that_needs_the_current_is_then_confirmed_at_the_next_closing(make_board):
    board = discharging(make_board, "pico-lab")
    board.run(5)
    limits = board.processor.importer.module("firmware.channel.bms").Bms
    read = limits._read

    def with_a_short(bms, sample):
        sample.sensor_ma *= 9
        return read(bms, sample)

    began_s = held_up(board, 80, lambda: setattr(limits, "_read", with_a_short))
    board.run(1)
    assert board.slot.load.driven_at_s - began_s <= 0.1 and board.send("STATUS")["fault"] == "none"
    board.run(4)
    assert board.send("STATUS")["fault"] == "over_current" and not switched_on(board)


def test_and_a_spike_then_costs_a_pause_and_not_the_test(make_board):
    board = discharging(make_board, "pico-bench")
    board.run(5)
    undo = []
    held_up(board, 80, lambda: undo.append(force(board, 28, 0.9)))
    assert board.run(0.1, lambda: not switched_on(board))
    undo[0]()
    board.run(5)
    assert switched_on(board) and not board.usb.announcements


def test_a_job_does_not_come_on_top_of_the_work_on_the_samples(make_board):
    board = discharging(make_board, "pico-rack")
    channel = board.processor.importer.module("firmware.channel.channel").Channel
    process, times, probe = channel.process, [], board.slot.probes["temperature"]
    channel.process = lambda self: board.clock.sleep_ms(12) or process(self)
    board.slot.probes["temperature"] = lambda: times.append(board.clock.seconds) or probe()
    for _ in range(10):
        held_up(board, 70, lambda: None)
    assert (
        max(later - earlier for earlier, later in zip(times, times[1:], strict=False)) <= 0.115
    )  # 42 ms, and the job


def test_no_reply_is_written_while_a_limit_is_confirmed(make_board):
    board = discharging(make_board, "pico-bench")
    usb = board.processor.importer.module("firmware.hal.usb").Usb
    write = usb.write
    usb.write = lambda self, data: board.clock.sleep_ms(13) or write(self, data[:2])
    board.usb.serial.type(b"GET\n")
    board.run(0.3)
    assert not board.usb.replies and seconds_to_confirm_heat(board, board.slot) <= 0.044
