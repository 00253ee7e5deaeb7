"""All off, in real Chromium: through the server, and straight to a board."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from cellbench.sim.models.cell import Cell
from support.bench import cause, insert, ok, switched_on
from support.browser import button
from support.cli import cellbench
from support.lines import Spoiler
from support.web import Running, eventually, free_port, serving

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.long]

OFF = "Everything is off."


def any_on(board):
    return any(slot.switched_on for slot in board.circuit.slots)


@pytest.mark.parametrize("in_another_window", [False, True])
def test_nothing_of_start_all_begins_after_all_off(page, cleanup, in_another_window):
    running = cleanup.enter_context(Running("pico-quad", 1))
    url = cleanup.enter_context(serving(boards=[running]))
    other = page.context.new_page() if in_another_window else page
    for each in (page, other):
        each.goto(url + "#/slots")
        expect(each.get_by_text("Next: Full test")).to_have_count(4)
    running.to_pc.once(b"OK slot=1 id", lambda line: b"")  # so that the other starts are still to come
    running.to_pc.once(b"ERR did not expect", lambda line: b"")
    button(page, "Start all").click()
    button(other, "All off").click()
    expect(other.get_by_text(OFF)).to_be_visible()
    sent = [line for _, line in running.to_board.seen if line.startswith(("OFF", "TEST"))]
    assert set(sent[sent.index("OFF") :]) == {"OFF"}
    assert not running.do(lambda board: board.run(20, lambda: any_on(board)))
    expect(button(page, "Start all")).not_to_have_attribute("aria-busy", "true")
    button(page, "Start all").click()
    expect(other.get_by_text(OFF)).to_be_hidden()


def test_the_words_follow_a_load_that_sticks(page, cleanup):
    running = cleanup.enter_context(Running("pico-bench", 3))
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    said = page.locator("#off")
    expect(page.locator(".card")).to_contain_text("Ready")
    button(page, "All off").click()
    expect(said).to_contain_text(OFF)
    running.do(lambda board: cause(board, "load stuck on"))
    expect(said).to_be_empty()
    button(page, "All off").click()
    expect(said).to_contain_text("slot 1: Not off. Remove the cell")
    running.do(lambda board: board.slot.remove())
    expect(said).to_contain_text(OFF)


@pytest.mark.parametrize("presses", [["All off"], ["Stop", "Stop it"]])
def test_an_off_that_the_server_did_not_hear_is_sent_when_it_is_back(page, cleanup, presses):
    running, http = cleanup.enter_context(Running("pico-bench", 3)), free_port()
    with serving(boards=[running], http=http) as url:
        page.goto(url + "#/slots")
        expect(page.locator(".card")).to_contain_text(re.compile("Ready.*Full test"))
        button(page, "Start").click()
        eventually(lambda: running.board.slot.switched_on)
        expect(button(page, "Stop")).to_be_visible()
    expect(page.locator("#server-lost")).to_be_visible()
    for name in presses:
        button(page, name).click()
    expect(page.locator("#off")).to_contain_text("NOT confirmed off")
    with serving(boards=[running], http=http):
        expect(page.locator("#off")).not_to_contain_text("NOT")
    assert not running.board.slot.switched_on


def test_a_server_that_restarts_learns_what_was_owed_and_cancels_what_was_waiting(page, cleanup):
    running, http = cleanup.enter_context(Running("pico-quad", 3)), free_port()
    cellbench("import", "mixed-box")  # so that a new id is questioned
    cards, slots = page.locator(".card"), running.board.circuit.slots
    page.set_viewport_size({"width": 1200, "height": 900})
    with serving(boards=[running], http=http) as url:
        page.goto(url + "#/slots")
        expect(cards.last).to_contain_text(re.compile("Ready.*Full test"))
        for slot in range(3):
            button(cards.nth(slot), "Start").click()
        expect(button(page, "Stop")).to_have_count(3)
        eventually(lambda: slots[2].switched_on)
        running.unplug()
        button(cards.first, "Stop").click()
        button(page, "Stop it").click()
        expect(page.locator("#off")).to_contain_text("slot 1: NOT confirmed off")
        cards.nth(3).get_by_placeholder("id").fill("NEW")
        button(cards.nth(3), "Start").click()
        expect(button(page, "It is a new cell")).to_be_visible()
    running.plugged = True
    with serving(boards=[running], http=http):
        eventually(lambda: not slots[0].switched_on)
        expect(cards.last).not_to_have_class(re.compile("stale"))
        button(page, "It is a new cell").click()
        expect(cards.nth(3)).to_contain_text("Not started")
    assert [slot.switched_on for slot in slots] == [False, True, True, False]
    page.set_viewport_size({"width": 390, "height": 800})


def test_the_direct_page_reads_off_back_over_a_bad_line(page, make_board, tmp_path):
    board, to_board, to_page = make_board("esp32-bench"), Spoiler(1), Spoiler(2)
    insert(board, Cell())
    board.radio.serial.listeners[:] = [lambda data: to_page.put(data, board.clock.seconds)]

    def until(holds):
        for _ in range(1500):
            board.radio.serial.type(to_board.take(board.clock.seconds))
            board.run(0.1)
            page.evaluate("bytes => wire.deliver(bytes)", list(to_page.take(board.clock.seconds)))
            if holds(page.inner_text("#off")):
                return
            page.wait_for_timeout(30)
        raise AssertionError(page.inner_text("body"))

    def sent(command):
        return sum(line.startswith(command) for _, line in to_board.seen)

    page.expose_function("toBoard", lambda data: to_board.put(bytes(data), board.clock.seconds))
    page.add_init_script(path=Path(__file__).parent / "support" / "devices.js")
    cellbench("page", "--out", tmp_path)
    page.goto((tmp_path / "index.html").as_uri())
    button(page, "Connect by USB or HC-05").click()
    until(lambda _: "Full test" in page.inner_text("#view"))

    button(page, "Settings").click()
    until(lambda _: button(page, "Check the wiring").is_visible())
    button(page, "Check the wiring").click()
    button(page, "Slots").click()
    button(page, "Start").click()
    button(page, "All off").click()
    until(lambda said: OFF in said)
    assert not any(line.startswith("TEST") for _, line in to_board.seen)

    ok(board, "CHARGE")
    until(lambda said: not said and switched_on(board) and board.run(1) is False)
    board.run(30)
    to_board.share = to_page.share = 0.05
    to_board.once(b"OFF", lambda _: board.power_cycle(0) or b"")
    button(page, "All off").click()
    until(lambda said: OFF in said)
    assert not board.run(20, lambda: switched_on(board))

    to_board.share = to_page.share = 0
    to_board.seen.clear()
    button(page, "All off").click()
    until(lambda _: sent("OFF") and sent("STATUS") >= 4)
    to_board.seen.clear()
    to_board.once(b"OFF")  # a second press, while the first is being read back, is lost
    button(page, "All off").click()
    until(lambda said: OFF in said and sent("OFF") > 1)

    cause(board, "load stuck on")
    button(page, "All off").click()
    until(lambda said: OFF in said or "Not off" in said)
    assert "Not off. Remove the cell" in page.inner_text("#off")
