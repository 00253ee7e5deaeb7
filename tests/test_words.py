"""A person at a phone's serial terminal."""

import pytest

from cellbench.device.protocol import values
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.models.cell import Cell
from firmware.link import commands
from support.bench import cause, finish, insert, ok, quick_settings, start, switched_on, tiny
from support.boxes import heater, sorted_cell, stock


def names_in(reply):
    return [line.split()[0] for line in reply.lines[:-1]]


class TestSentences:
    def test_they_are_for_that_link_only_and_end_with_words_0_or_a_reset(self, any_board):
        board = any_board
        insert(board, Cell())
        assert board.radio.send("words").ok
        said = board.radio.send("STATUS").text
        assert (
            said.startswith("OK Slot 1: cell 1 is idle. 3.") and "Not calibrated" in said and "=" not in said
        )
        assert board.send("STATUS")["state"] == "idle"
        board.radio.send("WORDS 0")
        assert board.radio.send("STATUS")["state"] == "idle"
        board.radio.send("WORDS")
        board.power_cycle()
        board.run(4)
        assert board.radio.send("STATUS")["state"] == "idle"

    def test_a_whole_sort_is_told_without_a_key(self, board):
        quick_settings(board)
        ok(board, "SET keep_mah 60")
        insert(board, tiny())
        board.radio.send("WORDS")
        said = [board.radio.send(command).text for command in ("SORT 7", "STREAM 60")][:1]
        result = finish(board)
        board.run(2)
        said += [
            board.radio.send(command).text
            for command in ("RESULTS", "RESULTS 1", "CELL 7", "TALLY", "RATED 200")
        ]
        said += board.radio.announcements
        assert "SORT has begun in slot 1, on cell 7." in said[0] and "=" not in "".join(said)
        assert f"cell 7, SORT: it holds {result['capacity_mah']} mAh" in said[1]
        assert any("is discharging" in line and "to go" in line for line in said)
        assert any(
            line.startswith("! Result 1") and "Keep it. Bring it back in 7 days" in line for line in said
        )

    def test_a_fault_and_a_rack(self, make_board):
        board = make_board("pico-rack")
        insert(board, Cell())
        board.radio.send("WORDS")
        assert board.radio.send("DISCHARGE ALL").lines[1].startswith("Slot 2: No cell")
        board.run(5)
        board.slot.cell.temp_c = 60
        board.run(3)
        assert "! Slot 1: The cell is too hot. Let it cool." in board.radio.announcements
        lines = board.radio.send("STATUS").lines
        assert "too hot" in lines[0] and lines[1].startswith("Slot 2: no cell.")
        assert (
            lines[-1] == "OK Slots that are running: 0 of 8." and "too hot" in board.radio.send("FAULTS").text
        )

    def test_a_light(self, make_board):
        board = make_board("pico-solar")
        board.radio.send("WORDS")
        cause(board, "load never closes")
        board.radio.send("DISCHARGE")
        board.run(70)
        assert board.radio.send("STATUS").text.startswith("OK Slot 1: the pack is")
        assert "The lamp draws nothing" in board.radio.send("STATUS").text

    def test_what_is_meant_for_a_program_stays_as_it_is(self, board):
        lines = [board.send(command).text for command in ("BACKUP", "GET", "GET TABLE", "INFO", "TEST")]
        ok(board, "WORDS")
        assert [
            board.send(command).text for command in ("BACKUP", "GET", "GET TABLE", "INFO", "TEST")
        ] == lines

    def test_with_no_room_for_them_the_keys_come(self, board):
        ok(board, "WORDS")
        board.imports.failing["firmware.link.sentences"] = MemoryError()
        assert ok(board, "STATUS")["state"] == "idle"


@pytest.mark.parametrize("typed", [b"stop\n", b"STOP", b"Stop 1\r\n"])
def test_stop_is_off_even_on_a_locked_radio_and_with_no_line_end(board, typed):
    ok(board, "SET pin 1234")
    insert(board, Cell())
    start(board, "DISCHARGE")
    board.imports.failing["*"] = MemoryError()
    board.radio.serial.type(typed)
    assert board.run(0.2, lambda: not switched_on(board))


def test_but_asking_about_it_stops_nothing(board):
    insert(board, Cell())
    start(board, "DISCHARGE")
    assert "same as OFF" in ok(board, "HELP STOP").text and switched_on(board)


@pytest.mark.parametrize(
    ("command", "module", "is_tried_again"),
    [
        ("SET keep_mah 900", "tables.settings", True),
        ("GET", "link.setup", True),
        ("CAL ZERO", "link.calibrate", False),
    ],
)
def test_a_command_that_finds_no_room_for_a_moment_is_tried_again_if_that_is_harmless(
    command, module, is_tried_again
):
    with SimulatedBoard() as board:
        board.run(8)
        board.imports.failing["firmware." + module] = MemoryError()
        board.usb.serial.type(command.encode() + b"\n")
        board.run(0.2)
        board.imports.failing.clear()
        board.run(2)
        assert [reply.ok for reply in board.usb.replies] == [is_tried_again]


class TestACell:
    @pytest.fixture
    def box(self, board):
        leaker = sorted_cell("b4", 0, program="check", end="leaking", leaking=1, lost_mv=200, days=9)
        vars(leaker).update(capacity_mah=None, soh=None, rest_mv=None, mohm=None)
        results = [sorted_cell(1, days_ago=8), sorted_cell(2, 900), heater(3), sorted_cell("b4"), leaker]
        return stock(board, [*results, sorted_cell(5, days_ago=2)])

    @pytest.mark.parametrize(
        ("typed", "known", "words"),
        [
            ("1", "fate=keep leak_check=due capacity_mah=2000", "is a keeper. It holds 2000 mAh."),
            (
                "#2",
                "fate=recycle leak_check=none capacity_mah=900",
                "It holds 900 mAh, which is under keep_mah.",
            ),
            ("3", "fate=unsafe leak_check=none", "must never be charged again. UNSAFE"),
            ("B4", "fate=recycle leak_check=leaking capacity_mah=2000", "It loses charge by itself."),
            ("5", "fate=keep leak_check=resting", "due in 5 days."),
        ],
    )
    def test_what_is_known_comes_with_its_last_result(self, box, typed, known, words):
        result, record = ok(box, "CELL " + typed).lines
        assert known in record and values(result)["id"] == values(record)["id"] == typed.lstrip("#").lower()
        assert values(result)["program"] == ("check" if typed == "B4" else "sort")
        ok(box, "WORDS")
        assert words in ok(box, "CELL " + typed).lines[-1]

    def test_its_fate_goes_by_todays_limit(self, box):
        ok(box, "SET keep_mah 800")
        assert ok(box, "CELL 2")["fate"] == "keep"

    def test_one_that_has_just_been_measured_and_one_that_is_only_in_the_holder(self, board):
        insert(board, Cell())
        assert ok(board, "CELL 1").lines == ["OK id=1 fate=open leak_check=none slot=1"]
        ok(board, "IR")
        mohm = finish(board)["mohm"]
        assert [values(line)["mohm"] for line in ok(board, "CELL 1").lines] == [mohm, mohm]

    @pytest.mark.parametrize(
        ("command", "words"), [("CELL 77", "knows no cell 77"), ("CELL", "as in CELL 7")]
    )
    def test_a_refusal_says_why(self, box, command, words):
        reply = box.send(command)
        assert not reply.ok and words in reply.text


class TestTheGuide:
    @pytest.mark.parametrize("form", ["{:.3f}", "{:.3f} V", "{:.2f}v", "CAL NEXT {:.3f}"])
    def test_a_bare_number_is_the_reading_and_the_steps_count_up(self, board, form):
        insert(board, Cell())
        board.run(5)
        steps = [ok(board, "CAL GUIDE"), ok(board, form.format(board.slot.volts).replace(".", ","))]
        assert "volt_gain=10000" not in ok(board, "CAL").lines
        steps += [ok(board, word) for word in ("25", "skip", "next", "SKIP")]
        assert [(step["step"], step["steps"]) for step in steps] == [(str(n), "6") for n in range(1, 7)]

    def test_but_not_where_none_is_asked_for_nor_from_another_link_nor_past_the_pin(self, board):
        insert(board, Cell())
        assert not board.send("3.8").ok
        for command in ("CAL GUIDE", "SKIP", "SKIP", "SKIP"):
            ok(board, command)
        assert "takes no reading" in board.send("3.8").text and not board.run(5, lambda: switched_on(board))
        assert "unknown command" in board.radio.send("3.8").text
        board.radio.send("CAL GUIDE")
        ok(board, "SET pin 1234")
        assert "locked" in board.radio.send("3.8").text


@pytest.mark.parametrize("end", [lambda board: ok(board, "STOP"), lambda board: board.run(610)])
def test_once_the_guide_is_stopped_or_left_a_number_switches_nothing_on(board, end):
    insert(board, Cell())
    for command in ("CAL GUIDE", "SKIP", "SKIP"):
        ok(board, command)
    end(board)
    assert "unknown command" in board.send("7").text and not board.run(5, lambda: switched_on(board))


def test_after_a_guide_that_was_stopped_cells_start_by_themselves_again(board):
    for command in ("SET autostart 1", "CAL GUIDE", "STOP"):
        ok(board, command)
    insert(board, Cell())
    assert ok(board, "STATUS")["program"] == "test"


class TestHelp:
    @pytest.mark.parametrize(
        ("name", "has", "lacks"),
        [
            ("pico-bench", "SORT CELL UNLOCK", "AUTO DAYS GITT DIRECT SLOW"),
            ("pico-lab", "SORT GITT DIRECT", "AUTO DAYS"),
            ("pico-solar-pcb", "AUTO DAYS TEST IR", "SORT CELL QUICK RATED DIRECT UNLOCK"),
        ],
    )
    def test_it_lists_this_boards_commands_and_words_first(self, make_board, name, has, lacks):
        board = make_board(name)
        reply = ok(board, "HELP")
        assert "sentences" in reply.lines[0] and names_in(reply)[:3] == ["WORDS", "STATUS", "TEST"]
        assert set(has.split()) <= set(names_in(reply)) and not set(lacks.split()) & set(names_in(reply))
        assert len(names_in(ok(board, "help all"))) == len(commands.TABLE)

    @pytest.mark.parametrize(
        ("typed", "meant"),
        [
            ("statsu", "STATUS"),
            ("tets", "TEST"),
            ("result", "RESULTS"),
            ("calibrate", "CAL"),
            ("discharg 1", "DISCHARGE"),
            ("HELP chek", "CHECK"),
            ("SET cutof_mv 3000", "cutoff_mv"),
            ("GET keep", "keep_mah"),
            ("CAL GIUDE", "GUIDE"),
            ("leak", "CHECK"),
            ("xylophone", None),
            ("DAY", None),
        ],
    )
    def test_an_unknown_word_gets_the_nearest_suggested_and_not_obeyed(self, any_board, typed, meant):
        reply = any_board.send(typed)
        assert not reply.ok and (
            f"did you mean {meant}?" in reply.text if meant else "mean" not in reply.text
        )
