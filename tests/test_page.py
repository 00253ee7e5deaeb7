"""The web page in real Chromium, against the simulated firmware."""

import csv
import re
from pathlib import Path
from random import Random

import pytest
from playwright.sync_api import expect

from cellbench.catalogue import store
from cellbench.files import captures
from cellbench.sim.models.cell import Cell
from support.bench import cause, insert, ok, tiny
from support.browser import button
from support.cli import cellbench
from support.web import Running, eventually, free_port, serving

pytestmark = pytest.mark.xdist_group("browser")


@pytest.mark.long
def test_a_test_is_started_watched_overheated_and_logged(page, cleanup):
    running = cleanup.enter_context(Running("pico-bench", 30))
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    card = page.locator(".card")
    expect(card).to_contain_text("Ready")
    expect(card.get_by_label("Program")).to_have_value("test")
    card.get_by_placeholder("id").fill("A7")
    page.keyboard.press("Enter")
    expect(card).to_contain_text(re.compile("Cell A7Full test.*Step 2 of 7: charge"))
    expect(card.locator("polyline").first).to_have_attribute("points", re.compile(r"(\S+ ){3}"))
    expect(button(page, "Stop")).to_be_focused()

    running.do(lambda board: setattr(board.slot.cell, "temp_c", 48))
    expect(page.locator(".alert.bad").filter(has_text="too hot")).to_be_visible()
    running.do(lambda board: setattr(board.slot.cell, "temp_c", 25))
    button(page, "Clear fault").click()
    card.get_by_label("Program").select_option("discharge")
    button(page, "Start").click()
    eventually(lambda: running.board.slot.load.driven)
    button(page, "All off").click()
    expect(page.get_by_text("Everything is off.")).to_be_visible()
    assert not running.board.slot.switched_on

    button(page, "Settings").click()
    for typed, answer in (("9", "must be 2500 to 3400"), ("3000", "Saved.")):
        page.locator("#set-cutoff_mv").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_text(answer)).to_be_visible()
    expect(button(page, "All off")).to_be_in_viewport()
    assert b'"cutoff_mv": 3000' in running.board.flash.files["data/settings"]
    button(page, "Calibrate").click()
    page.get_by_label("volts", exact=True).fill(f"{running.board.slot.volts:.3f}")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Read the room's temperature.")).to_be_visible()

    button(page, "History").click()
    with page.expect_download() as download:
        button(page, "Save as CSV").first.click()
    with open(download.value.path()) as file:
        assert [(row["id"], row["end"]) for row in csv.DictReader(file)] == [
            ("A7", "hot"),
            ("A7", "stopped"),
        ]
    button(page, "Show").last.click()
    expect(page.locator("#view polyline")).to_have_count(3)  # volts, amps and degrees
    with store.opened() as catalogue:
        assert eventually(lambda: catalogue.cells())[0].flags == set()


@pytest.mark.long
def test_a_cell_is_sorted_by_its_model_and_stopping_takes_two_clicks(page, cleanup):
    running = cleanup.enter_context(Running("pico-bench", 60, "none"))
    running.do(lambda board: insert(board, tiny(soc=1.0)))
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    card = page.locator(".card")
    card.get_by_label("Program").select_option("quick")
    expect(card).to_contain_text("no estimate until a curve")
    card.get_by_label("Program").select_option("sort")
    rating = card.get_by_placeholder("model or mAh")
    rating.fill("apr18650m1a")
    button(page, "Start").click()
    expect(page.locator("#outcome")).to_contain_text("Not started. 1100 mAh when new. It is an LFP cell")
    rating.fill("ICR18650-26F")
    button(page, "Start").click()
    button(page, "Stop").click()
    page.keyboard.press("Escape")
    expect(card).to_contain_text(
        re.compile(r"Recycle: \d+ ± \d+ mAh, 4 % of its 2600 mAh. Measured by a discharge")
    )
    rating.fill("100")
    rating.blur()
    expect(card).to_contain_text(re.compile(r"\d\d+ % of its 100 mAh"))
    rating.fill("2600")  # so small a cell would not be charged
    rating.blur()
    expect(card).to_contain_text("4 % of its 2600 mAh")
    card.get_by_label("Program").select_option("charge")
    button(page, "Start").click()
    eventually(lambda: running.board.slot.switched_on)
    button(page, "Stop").dblclick()
    expect(page.locator("#question")).to_contain_text("Stop Charge of cell")
    assert running.board.slot.switched_on
    button(page, "Stop it").click()
    expect(card).to_contain_text("Stopped by you")


@pytest.mark.long
def test_a_leak_is_said_first_and_a_check_gives_its_millivolts_and_days(page, cleanup):
    def leak(board):
        cell = insert(board, tiny(soc=0.95))
        board.usb.serial.type(b"SET rest_min 1\nSET rated_mah 100\nCHECK B4\n")
        board.run(5)
        cell.soc = 0.83
        board.run(3)
        board.usb.serial.type(b"TEST B4\n")
        board.run(1800)

    running = cleanup.enter_context(Running("pico-bench", 3, "none"))
    running.do(leak)
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    card = page.locator(".card")
    card.get_by_label("Program").select_option("check")
    button(page, "Start").click()
    expect(card).to_contain_text(re.compile(r"Not measured.*Too soon to tell.*It lost \d+.mV in 0 days"))
    button(page, "History").click()
    page.get_by_role("row").filter(has_text="leaking").get_by_role("button").click()
    expect(
        page.get_by_text(re.compile(r"Recycle it. It lost 1\d\d.mV in 0 days. Its \d+ mAh"))
    ).to_be_visible()
    assert "xcellent" not in page.locator("body").inner_text()


@pytest.mark.long
def test_the_three_outcomes_and_starting_a_rejected_cell_anyway(page, cleanup):
    def spoil(board):
        cell = insert(board, Cell(soc=0.85, leak_ma=500))
        board.usb.serial.type(b"CHARGE H\n")
        board.run(1500)
        cell.temp_c = 25
        board.run(5)

    running = cleanup.enter_context(Running("pico-bench", 20, "none"))
    running.do(spoil)
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    card = page.locator(".card")
    expect(card).to_contain_text(re.compile(r"Rejected.*It warmed by \d.*it lost \d+.mV in four minutes"))
    button(page, "Clear fault").click()
    card.get_by_label("Program").select_option("charge")
    with store.opened() as catalogue:
        eventually(lambda: any(cell.is_unsafe for cell in catalogue.cells()))
    button(page, "Start").click()
    button(page, "I am sure: start it").click()
    expect(card).to_contain_text("rejected before")
    running.do(lambda board: cause(board, "charger has no supply"))
    expect(card).to_contain_text("Never do that for a cell that you felt get hot")
    card.get_by_label("start anyway").check()
    button(page, "Start").click()
    button(page, "The rejection was wrong").click()
    expect(card).to_contain_text(
        re.compile(r"Not measured.*The charger gives nothing.*no mark against the cell")
    )
    with page.expect_download() as download:
        page.get_by_role("link", name="Save a capture").click()
    assert captures.read(Path(download.value.path())).rows
    button(page, "History").click()
    expect(page.get_by_role("row").filter(has_text="not measured: charger")).to_be_visible()


@pytest.mark.long
def test_stale_data_looks_stale_and_the_page_reconnects(page, cleanup):
    running, http = cleanup.enter_context(Running("pico-solar", 30)), free_port()
    card = page.locator(".card")
    with serving(boards=[running], http=http) as url:
        page.goto(url + "#/slots")
        expect(card).to_contain_text("cell 4")
        running.do(lambda board: board.usb.serial.write(b"! setup <img src=x onerror=alert(1)>\n"))
        expect(page.locator("#alerts")).to_contain_text("<img src=x")
        running.unplug()
        expect(card).to_have_class(re.compile("stale"))
        button(page, "All off").click()
        expect(page.get_by_text("NOT confirmed off")).to_be_visible()
        running.plugged = True
    expect(page.get_by_text("The server does not answer")).to_be_visible()
    with serving(boards=[running], http=http):
        expect(card).not_to_have_class(re.compile("stale"))
        button(page, "History").click()
        expect(page.get_by_role("heading", name="Days")).to_be_visible()


@pytest.mark.long
@pytest.mark.parametrize("way", ["Connect by USB or HC-05", "Connect by Bluetooth LE"])
def test_straight_to_a_board_with_replies_cut_anywhere(page, make_board, tmp_path, way):
    board, random, sent = make_board("esp32-bench"), Random(1), bytearray()
    port = board.ble if "LE" in way else board.radio
    assert board.processor.bluetooth.connect()
    insert(board, Cell())
    ok(board, "SET pin 4711")
    port.serial.listeners[:] = [sent.extend]
    sent += b"ow_mv=3000\r\nOK count=3\r\n"  # the end of a reply to somebody else

    def until(locator, text=""):
        for _ in range(3000):
            board.run(0.3)
            pieces = []
            while sent:
                pieces.append(list(sent[: random.choice([1, 2, 7, 20])]))
                del sent[: len(pieces[-1])]
            page.evaluate("pieces => pieces.forEach((piece) => wire.deliver(piece))", pieces)
            if locator.filter(has_text=text).first.is_visible():
                return
            page.wait_for_timeout(20)
        raise AssertionError(page.inner_text("body"))

    page.expose_function("toBoard", lambda data: port.serial.type(bytes(data)))
    page.add_init_script(path=Path(__file__).parent / "support" / "devices.js")
    cellbench("page", "--out", tmp_path)
    page.goto((tmp_path / "index.html").as_uri())
    button(page, way).click()
    until(page.locator(".card"), re.compile("Ready.*Full test"))
    button(page, "Start").click()
    until(page.locator("dialog"))
    page.get_by_label("PIN", exact=True).fill("4711")
    page.keyboard.press("Enter")
    until(page.locator(".card"), "Step 2 of 7")
    until(page.locator(".card:has(polyline)"))
    page.evaluate("() => { wire.plugged = false; wire.drop(); }")
    until(page.locator(".card.stale"))
    cause(board, "temperature sensor unplugged")
    page.evaluate("wire.plugged = true")
    until(page.locator(".alert.bad"), "No believable temperature")
    button(page, "All off").click()
    until(page.locator(".alert.good"), "Everything is off.")
    assert page.evaluate("wire.resets") == 0
