"""Properties of the gauge, the BMS and the journal, and parsers fed with anything."""

import json
from datetime import datetime, timedelta
from random import Random
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cellbench.sim.models.cell import Cell
from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.flash import Flash
from cellbench.sim.runtime.loop import Loop
from cellbench.sources import Importer
from firmware.channel.gauge import Gauge
from firmware.hal.sample import CHARGE, LOAD, OPEN
from firmware.link import commands
from firmware.storage.sealed import seal
from firmware.text import dates
from support.bench import insert, ok, run, start, switched_on, tiny
from support.rig import Rig, sample

quick = settings(
    derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)


@quick
@given(st.lists(st.tuples(st.integers(-3000, 3000), st.integers(1, 9000)), max_size=300))
def test_the_gauge_counts_exactly_and_stays_in_range(flows):
    gauge = Gauge(100)
    gauge.restart(100, 3800)
    for ma, dt_ms in flows:
        gauge.update(sample(ma=ma, dt_ms=dt_ms))
        assert 0 <= gauge.soc() <= 100
    assert abs(gauge.uah.into - gauge.uah.out - sum(ma * ms for ma, ms in flows) / 3600) < 100


_STRETCH = st.tuples(
    st.sampled_from([None, CHARGE, LOAD]),
    st.sampled_from([0, 2400, 3700, 3700, 3700, 4300, 4450]),
    st.sampled_from([None, 30, 250, 250, 250, 420, 550]),
    st.integers(1, 30),
    st.booleans(),
)


@quick
@given(st.lists(_STRETCH, max_size=30))
def test_the_bms_is_open_whenever_a_limit_has_been_passed_for_300_ms(stretches):
    rig = Rig()
    for wish, mv, dc, tenths, clear in stretches:
        if clear:
            rig.bms.clear()
        rig.run(tenths * 100, wish, mv=mv, temp_dc=dc, failed="" if dc else "sensor_temp")
        forbidden = {
            CHARGE: mv in (0, 4300, 4450) or dc != 250,
            LOAD: mv in (0, 2400, 4450) or dc in (None, 550),
            OPEN: False,
        }
        assert not (tenths >= 3 and forbidden[rig.bms.switch])
        assert not (rig.bms.fault and rig.bms.switch != OPEN)
    assert all(OPEN in pair for pair in zip(rig.moves, rig.moves[1:], strict=False))


@quick
@given(st.datetimes(datetime(2025, 1, 1), datetime(2099, 12, 31)))
def test_dates_agree_with_pythons(when):
    when = when.replace(microsecond=0)
    seconds = dates.seconds(*when.timetuple()[:6])
    assert datetime(2020, 1, 1) + timedelta(seconds=seconds) == when
    assert dates.text(seconds) == when.isoformat()


def journal_on(flash):
    """A journal, and a function that reads it: each number with its row, or "" if that is damaged."""
    clock = Clock()
    loop = Loop(clock, lambda _: None)
    gc = SimpleNamespace(collect=lambda: None)
    importer = Importer({"os": flash, "asyncio": loop, "time": clock, "gc": gc}, {"open": flash.open})
    journal, reader = (
        importer.module("firmware.storage.journal").Journal("j"),
        importer.module("firmware.storage.reader"),
    )
    loop.run(reader.survey(journal))
    return journal, lambda: [entry for entry in reader.rows(journal, 1, journal.last) if entry]


_ENTRY = st.fixed_dictionaries(
    {"id": st.from_regex(r"[0-9A-Z._-]{1,12}", fullmatch=True)}, optional={"mah": st.integers(-9, 9999)}
)


@quick
@given(
    st.lists(_ENTRY, min_size=1, max_size=8), st.integers(1, 20), st.integers(0, 9999), st.binary(max_size=40)
)
def test_a_journal_gives_back_each_entry_or_says_that_it_is_damaged(some, times, at, noise):
    flash = Flash(Clock(), Random(0))
    journal, read = journal_on(flash)
    written = [(number, f"{e['id']},{e.get('mah', '')}") for number, e in enumerate(some * times, 1)]
    for _, row in written:
        journal.append(SimpleNamespace(row=lambda row=row: row))
    assert read() == written
    content = flash.files["data/j/0"]
    at %= len(content)
    flash.files["data/j/0"] = content[:at] + noise + content[at + len(noise) :]
    found = journal_on(flash)[1]()
    assert [number for number, _ in found] == list(range(1, len(found) + 1))
    assert all(not row or (number, row) == written[number - 1] for number, row in found)
    assert sum(bool(row) for _, row in found) >= len(written) - 4


_WORDS = "1 2 0 -1 7 99999999999 1,5 . = ALL FROM ERASE GUIDE NEXT SKIP VOLT AMPS load_mohm pin 2026-1-1 0:0"


def nonsense(random):
    if random.random() < 0.2:
        return random.randbytes(random.choice([3, 30, 300]))
    words = [random.choice(commands.TABLE)[0], *random.choices(_WORDS.split(), k=random.randrange(4))]
    return " ".join(words).encode()


@pytest.mark.long
def test_no_line_raises_stalls_or_grows_the_heap(any_board):
    board, random, free = any_board, Random(1), []
    insert(board, Cell())
    for _ in range(4):
        for _ in range(300):
            board.radio.serial.type(nonsense(random) + b"\n")
            board.run(0.1)
        ok(board, "OFF")
        board.run(30)
        board.radio.send("STREAM 0")
        for command in ("GET", "CAL"):  # so that the same modules are in RAM each time
            board.radio.send(command)
        free.append(max(int(board.radio.send("INFO")["free_bytes"]) for _ in range(3)))
    assert free[-1] >= free[-2] - 512 and board.watchdog_resets == 0, free


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-5, 5000) | st.sampled_from(["", "test", "1,,test", "hot"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(
                "cutoff_mv volt_gain uid runs run_s last_id slots cell fault result at step unsaved".split()
            ),
            inner,
        )
    ),
)


@quick
@given(
    name=st.sampled_from(["settings", "calibration1", "state", "identity", "results/0"]),
    content=st.binary(max_size=60)
    | _JSON.map(lambda value: seal(json.dumps({"version": 1, "values": value})).encode()),
)
def test_no_stored_file_keeps_the_board_from_starting_safely(make_board, name, content):
    board = make_board()
    board.flash.folders.add("data/results")
    board.flash.files["data/" + name] = content
    board.slot.insert(Cell())
    board.power_cycle()
    assert not board.run(5, lambda: switched_on(board))
    for command in ("INFO", "RESULTS", "CLEAR"):
        ok(board, command)
    start(board, "CHARGE")
    board.ctrl_c()


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_trace_gives_its_other_rows(board, seed):
    insert(board, tiny())
    run(board, "DISCHARGE")
    rows = ok(board, "TRACE 1").lines[1:-1]
    content = bytearray(board.flash.files["data/traces/1"])
    content[Random(seed).randrange(10, len(content))] ^= 4
    board.flash.files["data/traces/1"] = bytes(content)
    reply = ok(board, "TRACE 1")
    assert reply["damaged"] != "0" and set(reply.lines[1:-1]) < set(rows)
