"""The slots' cards and a board's settings in real Chromium: each follows its board."""

import re

import pytest
from playwright.sync_api import expect

from cellbench.catalogue import store
from cellbench.workshop import checkups
from support.bench import insert, ok, quick_settings, run, tiny
from support.browser import button, link
from support.cli import said
from support.web import Running, eventually, serving

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.long]


def opened(page, cleanup, name, speed, view="slots", cell="healthy", scene=lambda _board: None):
    running = cleanup.enter_context(Running(name, speed, cell))
    running.do(lambda board: (board.usb.serial.listeners.append(board.usb.feed), scene(board)))
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/" + view)
    return running


def started(running):
    return [line for _, line in running.to_board.seen if line.startswith(("TEST", "SORT", "STORE"))]


def test_a_curve_lasts_over_a_reload(page, cleanup):
    opened(page, cleanup, "pico-bench", 30)
    button(page, "Start").click()
    line = page.locator("polyline").first
    expect(line).to_have_attribute("points", re.compile(r"(\S+ ){8}"))
    page.reload()
    assert line.get_attribute("points").count(" ") >= 8


def test_start_all_does_what_each_card_says_and_leaves_a_verdict_alone(page, cleanup):
    page.set_viewport_size({"width": 1200, "height": 900})
    running = opened(page, cleanup, "pico-quad", 5)
    cards = page.locator(".card")
    cards.nth(0).get_by_label("Program").select_option("ir")
    cards.nth(0).get_by_role("button", name="Start").click()
    expect(cards.nth(0)).to_contain_text("Done")
    cards.nth(1).get_by_label("Program").select_option("sort")
    button(page, "Start all").click()
    expect(page.locator("#outcome")).to_contain_text(
        "Started 3 cells. Left alone, since they have their verdict: slot 1"
    )
    assert started(running) == ["SORT 2", "TEST 3", "TEST 4"]
    page.set_viewport_size({"width": 390, "height": 800})


def test_what_was_typed_for_one_cell_is_not_applied_to_the_next(page, cleanup):
    def measured(board):
        quick_settings(board)
        insert(board, tiny())
        run(board, "TEST")

    def swap(board):
        board.slot.remove()
        board.run(8)
        insert(board, tiny())

    running = opened(page, cleanup, "pico-bench", 5, cell="none", scene=measured)
    mah, rating = page.locator(".readings dd").nth(3), page.get_by_placeholder("model or mAh")
    expect(mah).to_have_text(re.compile(r"\d+"))
    rating.fill("2000")
    running.do(lambda board: board.slot.remove())
    expect(page.locator(".card")).to_contain_text("Empty")
    running.do(swap)
    expect(mah).to_have_text("–")
    expect(rating).to_have_value("")
    rating.fill("ICR18650-26F")
    running.unplug()  # like a sleeping phone, the page does not see this swap, and the id stays the same
    running.do(swap)
    expect(page.locator(".card")).to_contain_text(re.compile(r"No reading for (7|8|9|1\d) s"))
    running.plugged = True
    expect(page.locator(".card")).to_contain_text("may have been changed while this page was away")
    expect(rating).to_have_value("")


def test_a_cell_that_only_the_catalogue_has_flagged_is_not_started_unasked(page, cleanup):
    said("add", "A2", "flag=heater")
    running = opened(page, cleanup, "pico-bench", 3)
    page.get_by_placeholder("id", exact=True).fill("a2")
    button(page, "Start").click()
    expect(page.locator("#question")).to_contain_text(re.compile("Cell A2 is UNSAFE: heater.*catch fire"))
    page.keyboard.press("Enter")
    expect(page.locator("#question")).to_be_hidden()
    assert not started(running)


def test_a_setting_shows_in_every_window_whoever_changes_it(page, cleanup):
    running = opened(page, cleanup, "pico-bench", 3)
    page.get_by_label("Program").select_option("sort")
    other = page.context.new_page()
    other.goto(page.url.replace("slots", "settings"))
    other.locator("#set-keep_mah").fill("1,800 mAh")
    other.keyboard.press("Enter")
    expect(page.locator(".card")).to_contain_text("1800 mAh or more")
    running.do(lambda board: board.radio.serial.type(b"SET keep_mah 1700\n"))
    expect(other.locator("#set-keep_mah")).to_have_value("1700")
    expect(page.locator(".card")).to_contain_text("1700 mAh or more")


def test_history_follows_a_board_that_comes_back(page, cleanup):
    running = opened(page, cleanup, "pico-bench", 5, "history")
    expect(page.get_by_role("heading", name="Results")).to_be_visible()
    running.unplug()
    expect(page.locator("#view")).to_contain_text("Not connected")
    assert "Errno" not in page.inner_text("body")
    running.do(lambda board: run(board, "IR"))
    running.plugged = True
    expect(page.get_by_role("row").filter(has_text="Resistance")).to_be_visible()


def test_a_light_stays_automatic_unless_it_is_switched_off_and_then_says_so(page, cleanup):
    running = opened(page, cleanup, "pico-solar", 5)
    button(page, "Lamp on").click()
    button(page, "Lamp off").click()
    expect(button(page, "Lamp on")).to_be_visible()
    expect(button(page, "Automatic")).to_be_hidden()
    button(page, "Switch off").click()
    button(page, "Switch it off").click()
    expect(page.locator(".card")).to_contain_text("neither charges nor lights, until you press Automatic")
    button(page, "Automatic").click()
    expect(button(page, "Switch off")).to_be_visible()
    button(page, "Settings").click()
    button(page, "Calibrate").click()
    guide = page.locator(".guide")
    steps = int(re.search(r"of (\d+)", guide.inner_text())[1])
    for step in range(1, steps + 1):
        expect(guide).to_contain_text(f"step {step} of")
        assert "AUTO" not in guide.inner_text()
        button(page, "Skip" if button(page, "Skip").count() else "Next").click()
    expect(page.locator("#outcome")).to_contain_text("nothing was calibrated. The light is automatic again")
    eventually(lambda: running.do(lambda board: ok(board, "STATUS")).lines[-1].count("mode=auto"))


def test_all_off_in_another_window_keeps_a_light_off_whose_calibration_is_just_ending(page, cleanup):
    running = opened(page, cleanup, "pico-solar", 1, "settings")
    other = page.context.new_page()
    other.goto(page.url)
    expect(button(other, "Calibrate")).to_be_visible()
    expect(page.locator("#set-soc_min")).to_be_visible()
    button(page, "Calibrate").click()
    button(page, "End it").click()
    button(other, "All off").click()  # while the first OFF is still being read back
    expect(page.locator("#outcome")).to_contain_text("switched off meanwhile")
    assert "AUTO" not in [line for _, line in running.to_board.seen]
    button(page, "Slots").click()
    button(page, "Automatic").click()
    expect(button(page, "Switch off")).to_be_visible()
    button(page, "Settings").click()
    button(page, "Calibrate").click()
    button(page, "End it").click()
    expect(page.locator("#outcome")).to_contain_text("The calibration has ended")
    assert running.do(lambda board: ok(board, "STATUS"))["mode"] == "auto"


def test_a_calibration_takes_no_double_enter_and_is_not_lost(page, cleanup):
    running = opened(page, cleanup, "pico-bench", 3, "settings")
    button(page, "Calibrate").click()
    for step in (1, 2):
        expect(page.locator(".guide")).to_contain_text(f"step {step} of")
        button(page, "Skip").click()
    expect(page.locator(".guide")).to_contain_text("The load is on")
    button(page, "Cells").click()
    page.reload()
    expect(page.locator("#reminder")).to_contain_text("is not finished, and a current flows")
    link(page, "Go on").click()
    volts = running.do(lambda board: (board.run(70), board.slot.volts)[1])
    page.get_by_label("volts", exact=True).fill(f"{volts + 0.06:.3f}")  # the holder loses some
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator(".guide")).to_contain_text("All is off")
    page.keyboard.press("Enter")
    assert not running.do(lambda board: board.run(5, lambda: board.slot.switched_on))
    expect(page.locator(".guide")).to_contain_text("All is off")
    button(page, "End it").click()
    expect(page.locator("#outcome")).to_contain_text("1 reading kept")


def test_the_self_test_tells_each_check_as_it_happens(page, cleanup):
    opened(page, cleanup, "pico-bench", 3, "settings")
    button(page, "Check the wiring").click()
    report = page.locator(".self-test")
    expect(report).to_contain_text(re.compile("Flash: fine.*Checking"))
    expect(report).to_contain_text("Nothing has failed.")
    assert not re.search("=|SET|INFO", report.inner_text())


def test_a_light_whose_pack_is_in_danger_says_so_and_asks_before_it_is_switched_on(page, cleanup):
    said("import", "laptop-cells")
    said("pack", "--series", 4, "--parallel", 3, "--reserve", "shed")

    def scene(board):
        ok(board, "OFF")
        with store.opened() as catalogue:
            checkups.give_a_light(catalogue, "shed", board.send)

    running = opened(page, cleanup, "pico-solar", 5, scene=scene)
    expect(button(page, "Automatic")).to_be_visible()
    said("checkup", "shed", 3.8, 3.8, 1.2, 3.8)
    expect(page.locator(".card")).to_contain_text(re.compile("It runs the pack shed. Group 3 (is|was) flat"))
    for name in ("Automatic", "Lamp on", "Start"):
        button(page, name).click()
        expect(page.locator("#question")).to_contain_text("Do not charge the pack")
        page.keyboard.press("Escape")
    assert "mode=off" in running.do(lambda board: ok(board, "STATUS")).lines[-1]


def test_a_result_under_the_boards_own_number_names_the_cell_that_it_went_to(page, cleanup):
    said("add", "1", "found_mv=0.2")
    opened(page, cleanup, "pico-bench", 20)
    page.get_by_label("Program").select_option("ir")
    button(page, "Start").click()
    expect(page.locator("#alerts")).to_contain_text("this board's cell 1 is done")
    expect(page.locator(".card")).to_contain_text(re.compile(r"In the catalogue it is cell 1-\w+"))
