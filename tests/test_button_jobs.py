"""The whole job with one button and no PC."""

import json

import pytest

from cellbench.device import curves
from cellbench.sim.models.cell import Cell
from cellbench.sim.models.parts import Parts
from firmware.control import guide
from firmware.storage.sealed import seal
from firmware.text.messages import wrap
from support.bench import finish, insert, ok, start, switched_on
from support.boxes import heater, sorted_cell, stock
from support.finger import Finger


@pytest.fixture
def finger_on(screen, make_board):
    return lambda name="pico-bench", **options: Finger(make_board(name, oled=True, **options), screen)


@pytest.fixture
def finger(finger_on):
    return finger_on()


def setting(board, name):
    return ok(board, "GET " + name)[name]


class TestTheMenu:
    def test_it_has_the_usual_things_first_and_nothing_that_cannot_be_done(self, finger):
        finger.hold()
        assert finger.labels() == ["Calibrate", "Settings", "Past results", "Self-test", "Back"]
        finger.double()
        stock(finger.board, [sorted_cell(1)])
        insert(finger.board, Cell())
        finger.hold()
        assert finger.labels()[:7] == [
            *("Sort", "Leak check", "Cell's rating", "Find a cell", "Calibrate", "Tally", "Test")
        ]
        finger.pick("More programs")
        assert finger.labels() == ["Charge", "Discharge", "Store", "Resistance", "Back"]

    def test_quick_health_comes_with_its_curve_and_the_labs_tests_with_its_sink(self, finger_on):
        finger = finger_on("pico-lab")
        curve = {"version": 1, "values": curves.load("leaf") | {"method": "quick"}}
        finger.board.flash.files["data/quick"] = seal(json.dumps(curve)).encode()
        insert(finger.board, Cell())
        finger.choose("More programs")
        assert finger.labels()[4:] == ["Quick health", "C/3 test", "Direct test", "Back"]


class TestCalibrating:
    def test_the_voltage_takes_under_a_minute(self, finger_on, screen):
        finger = finger_on(parts=Parts(divider_gain=1.015))
        board = finger.board
        insert(board, Cell())
        began_s = board.clock.seconds
        finger.choose("Calibrate")
        assert "1/6" in screen() and "Measure its voltage" in screen()
        finger.hold()
        finger.enter(f"{board.slot.volts:.3f}")
        assert "2/6" in screen() and board.clock.seconds - began_s < 45
        finger.double()
        assert int(ok(board, "STATUS")["mv"]) == pytest.approx(board.slot.volts * 1000, abs=6)

    @pytest.mark.parametrize("name", ["pico-bench", "pico-lab", "pico-quad"])
    def test_to_its_end_with_the_fuse_out_for_minutes(self, finger_on, screen, name):
        finger = finger_on(name, parts=Parts.from_the_drawer(3))
        board, slot = finger.board, finger.board.slot
        ok(board, "SET autostart 0")
        cell = insert(board, Cell(soc=0.6))
        if name == "pico-quad":
            board.run(20)
            finger.hold()
        finger.choose("Calibrate")
        ok(board, "SET autostart 1")
        while "Hold:" in screen():
            if "in series" in screen():
                slot.remove()
                board.run(200)
                slot.insert(cell)
                board.run(5)
                finger.press()
                assert not board.run(5, lambda: switched_on(board))
                finger.hold()
                continue
            board.run(70 if "a minute" in screen() else 10)
            shown = f"{slot.volts - slot.amps * slot.parts.lead_ohm:.3f}"
            shown = f"{abs(slot.amps):.3f}" if "current" in screen() else shown
            shown = f"{slot.temp_c:.1f}" if "temperature" in screen() else shown
            finger.hold()
            finger.enter(shown)
        assert "Calibrated" in screen() and not switched_on(board) and not board.usb.results()
        finger.press()
        assert "% full" in screen()
        start(board, "DISCHARGE 1")
        board.run(10)
        assert int(ok(board, "STATUS 1")["ma"]) == pytest.approx(slot.amps * 1000, rel=0.015)

    def test_a_reading_that_cannot_be_right_is_refused_and_can_be_mended(self, finger, screen):
        insert(finger.board, Cell())
        finger.choose("Calibrate")
        finger.hold()
        finger.enter("2.800")
        assert "Not saved 2.800 volts, but the board reads" in screen()
        finger.press()
        finger.enter(f"{finger.board.slot.volts:.3f}")
        assert "2/6" in screen()

    @pytest.mark.parametrize("leave", [Finger.double, lambda finger: finger.board.run(605)])
    def test_whoever_leaves_it_leaves_no_current_on(self, finger, screen, leave):
        insert(finger.board, Cell())
        finger.choose("Calibrate")
        finger.press()
        finger.press()
        assert finger.board.run(5, lambda: switched_on(finger.board))
        leave(finger)
        assert not switched_on(finger.board) and "Calibrate" not in screen()
        assert "first" in finger.board.send("CAL SKIP").text

    def test_a_cell_that_is_swapped_while_its_voltage_is_entered_spoils_nothing(self, finger, screen):
        insert(finger.board, Cell())
        volts = finger.board.slot.volts
        finger.choose("Calibrate")
        finger.hold()
        finger.board.slot.remove()
        finger.board.run(8)
        insert(finger.board, Cell.found_at(3.9))
        finger.enter(f"{volts:.3f}")
        assert "Measure again" in screen() and "volt_gain=10000" in ok(finger.board, "CAL").lines

    @pytest.mark.parametrize(("name", "command"), [("pico-bench", "STOP"), ("pico-solar", "AUTO")])
    def test_it_says_when_a_command_has_taken_over(self, finger_on, screen, name, command):
        finger = finger_on(name)
        insert(finger.board, Cell())
        finger.choose("Calibrate")
        ok(finger.board, command)
        finger.board.run(2)
        assert "Interrupted" in screen()
        finger.hold()
        assert "Hold: menu" in screen()

    def test_a_power_cut_does_not_leave_a_light_off_for_good(self, finger_on):
        finger = finger_on("pico-solar")
        finger.choose("Calibrate")
        finger.board.run(3)
        finger.board.power_cycle()
        finger.board.run(5)
        assert ok(finger.board, "STATUS")["keeper"] == "paused"

    @pytest.mark.parametrize(("before", "mode"), [("AUTO", "auto"), ("OFF", "off")])
    def test_a_light_is_left_as_it_was(self, finger_on, screen, before, mode):
        finger = finger_on("pico-solar")
        ok(finger.board, before)
        finger.board.run(5)
        finger.choose("Calibrate")
        finger.board.run(100)
        finger.hold()
        finger.enter(f"{finger.board.slot.at_the_taps_wire_v(0):.3f}")
        assert "top of cell 2" in screen()
        finger.double()
        assert ok(finger.board, "STATUS")["mode"] == mode


def test_each_step_of_the_guide_fits_above_what_the_button_does():
    texts = [step[3] for step in guide._STEPS] + [guide._LEAD_OF_A_PACK]  # noqa: SLF001
    assert [text for text in texts if len(wrap(text)) > 4] == []


class TestSettings:
    @pytest.mark.parametrize(
        ("name", "label", "typed", "stored"),
        [
            ("pico-bench", "Cut-off", "3.00", "cutoff_mv=3000"),
            ("pico-bench", "Keep from", "1800", "keep_mah=1800"),
            ("pico-bench", "Rating", "2600", "rated_mah=2600"),
            ("pico-solar", "Lamp time", "4.5", "light_min=270"),
            ("pico-solar", "Lamp off at", "20", "soc_min=20"),
            ("pico-solar", "Charge to", "100", "soc_max=100"),
        ],
    )
    def test_a_number_is_stepped_and_outlasts_a_reset(self, finger_on, screen, name, label, typed, stored):
        finger = finger_on(name)
        finger.choose("Settings", label)
        finger.enter(typed)
        assert screen.inverted[0].startswith(label) and typed in screen.inverted[0]
        finger.board.power_cycle()
        finger.board.run(3)
        assert stored in ok(finger.board, "GET").lines

    def test_one_that_is_out_of_bounds_or_cancelled_changes_nothing(self, finger, screen):
        finger.choose("Settings", "Cut-off")
        finger.enter("2.00")
        assert "It must be from 2.50 to 3.40 V." in screen()
        finger.press()
        finger.double()  # which is two steps
        assert screen().endswith("0.00")
        for _ in range(3):
            finger.hold()
        finger.double()
        assert setting(finger.board, "cutoff_mv") == "2800" and "Insert a cell" in screen()

    def test_what_starts_on_insertion(self, finger):
        finger.choose("Settings", "On insert", "Start sorting")
        finger.double()
        insert(finger.board, Cell())
        assert ok(finger.board, "STATUS")["program"] == "sort"

    def test_a_forgotten_pin_is_removed_with_its_copy(self, finger):
        board = finger.board
        ok(board, "SET pin 4321")
        finger.choose("Settings", "Remove the PIN", "Keep")
        assert not board.radio.send("SET keep_mah 1600").ok
        finger.pick("Remove the PIN", "Remove it")
        assert "Remove the PIN" not in finger.labels()
        board.flash.files["data/settings"] = b"damaged"
        board.power_cycle()
        board.run(3)
        assert board.radio.send("INFO")["locked"] == "0"

    @pytest.mark.parametrize("mah", ["6000", "4850", "850"])
    def test_a_cell_takes_any_rating(self, finger, screen, mah):
        insert(finger.board, Cell())
        finger.choose("Cell's rating", "Another")
        finger.enter(mah)
        assert f"Rated {mah} mAh" in screen()


class TestTheBox:
    @pytest.mark.parametrize("name", [str, "B{}".format])
    def test_any_of_500_cells_is_found_in_about_a_dozen_gestures(self, finger, screen, name):
        stock(finger.board, [sorted_cell(name(number), 1500 + number) for number in range(1, 501)])
        for number in (1, 2, 9, 10, 137, 250, 251, 388, 499, 500):
            finger.choose("Find a cell")
            finger.gestures = 0
            finger.find(name(number))
            assert finger.gestures <= 10 and f"{1500 + number} mAh" in screen()
            finger.hold()
            assert f"Good #{name(number)} {1500 + number} mAh, 80%" in screen()
            finger.double()

    def test_those_that_are_due_are_offered_first_and_then_are_due_no_more(self, finger, screen):
        board = stock(finger.board, [sorted_cell(n, days_ago=9 if n in (1, 40) else 2) for n in range(1, 61)])
        for cell_id, offer, soc, verdict in (
            ("1", "one of 2 due", 0.57, "No leak"),
            ("40", "#40, due", 0.2, "Leaks"),
        ):
            insert(board, Cell(soc=soc))
            finger.gestures = 0
            finger.choose("Leak check")
            assert offer in screen()
            finger.find(cell_id, is_due=True)
            assert "Leak check due" in screen()
            finger.hold()
            assert finger.gestures <= 6 and finish(board)["id"] == cell_id
            board.run(2)
            assert f"{verdict} #{cell_id}" in screen() and "in 9 days" in screen()
            board.slot.remove()
            board.run(8)
        assert ok(board, "TALLY").text.startswith("OK keep=59 recycle=1 unsafe=0 open=0 due=0 ")

    def test_a_returned_cell_that_has_started_by_itself_is_judged_as_it_came(self, finger, screen):
        stock(finger.board, [sorted_cell(1, days_ago=9, rest_mv=3830)])
        ok(finger.board, "SET autostart 1")
        insert(finger.board, Cell.found_at(3.69))
        finger.board.run(60)
        finger.hold()
        finger.choose("Leak check")
        finger.find("1", is_due=True)
        finger.hold()
        assert finish(finger.board)["end"] == "leaking"

    def test_one_that_reads_far_higher_than_it_was_left_passes_nothing(self, board):
        stock(board, [sorted_cell(2, days_ago=9)])
        insert(board, Cell.found_at(4.1))
        ok(board, "CHECK #2")
        result = finish(board)
        assert (result["end"], result["outcome"], result.get("leaking")) == ("higher", "not_measured", None)
        assert (ok(board, "CELL 2")["leak_check"], ok(board, "CELL 2")["rest_mv"]) == ("due", "3800")

    def test_a_slip_is_taken_back_by_a_double_press(self, finger, screen):
        stock(finger.board, [sorted_cell(number) for number in range(1, 21)])
        finger.choose("Find a cell")
        first = screen()
        finger.hold()
        assert "11 to 15" in screen()
        finger.double()
        assert screen() == first

    def test_the_tally_counts_each_kind_and_lists_it(self, finger, screen):
        results = [
            sorted_cell(n, 900 if n % 10 == 0 else 2000, days_ago=8 if n < 6 else 3) for n in range(1, 61)
        ]
        stock(finger.board, [*results, heater(61), sorted_cell(62, days_ago=None)])
        finger.choose("Tally")
        assert finger.labels() == ["Kept 55", "To recycle 6", "Unsafe 1", "Due 5", "Maybe due 1", "Back"]
        finger.pick("To recycle")
        assert "10 20 30 40 50 60 Press: back" in screen()
        finger.press()
        finger.pick("Kept")
        listed = []
        while not screen.inverted:
            listed += [int(word) for word in screen().split() if word.isdigit()]
            finger.press()
        assert listed == [n for n in range(1, 61) if n % 10] + [62]

    def test_an_unsafe_cell_says_so_after_its_result_is_erased(self, finger, screen):
        stock(finger.board, [heater(1), *(sorted_cell(number) for number in range(2, 60))])
        ok(finger.board, "RESULTS ERASE 50")
        insert(finger.board, Cell())
        finger.choose("Leak check")
        finger.find("1")
        assert "UNSAFE #1" in screen() and "heats up" in screen() and "Hold:" not in screen()


class TestIds:
    def swap(self, board, number=1):
        board.circuit.slots[number - 1].remove()
        board.run(8)
        board.circuit.slots[number - 1].insert(Cell())
        board.run(3)
        return ok(board, f"STATUS {number}")["id"]

    def test_a_cell_that_leaves_untested_uses_none_up(self, board):
        assert [self.swap(board) for _ in range(3)] == ["1", "1", "1"]
        for command, next_id in (("IR", "2"), ("RATED 2600", "3")):
            ok(board, command)
            ok(board, "OFF")
            board.run(2)
            board.power_cycle()
            assert self.swap(board) == next_id

    def test_nor_on_a_rack_where_a_later_one_was_tested_first(self, make_board):
        board = make_board("pico-quad")
        assert [self.swap(board, number) for number in (1, 2, 3)] == ["1", "2", "3"]
        ok(board, "IR 3")
        assert [self.swap(board, number) for number in (1, 4, 2)] == ["1", "4", "2"]

    def test_one_that_is_started_as_it_goes_in_uses_its_own(self, board):
        board.slot.insert(Cell())
        board.run(0.6)
        ok(board, "DISCHARGE")
        board.run(5)
        ok(board, "OFF")
        assert (board.usb.results()[0]["id"], self.swap(board)) == ("1", "2")
