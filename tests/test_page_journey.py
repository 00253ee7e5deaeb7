"""From the box to a pack in real Chromium, without the terminal."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from cellbench.catalogue import store
from cellbench.files.lists import reading
from support.bench import insert, ok, quick_settings, run, tiny
from support.browser import button, drop, link, region
from support.cli import said
from support.web import Running, eventually, serving

pytestmark = pytest.mark.xdist_group("browser")
BOX = reading.MADE_UP
MARKUP = "<img src=x onerror=boom()>"


def fetched(page, link, within=None):
    href = (within or page).get_by_role("link", name=link, exact=True).get_attribute("href")
    return page.request.get(page.url.partition("#")[0] + href[1:]).text()


@pytest.mark.long
def test_a_packs_groups_are_shown_from_a_log_and_from_a_board(page, cleanup):
    page.goto(cleanup.enter_context(serving("--port", "loop://")))
    button(page, "Cells").click()
    drop(page, "string.csv", (Path(__file__).parent / "data" / "pack_discharge.csv").read_text())
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("1 new, 0 changed")
    link(page, "See the cells").click()
    page.keyboard.type("string\n")
    expect(region(page, "Its story")).to_contain_text(
        "Group 1 ended the discharge. The groups' resistances are 565, 855, 1435, 1016 mΩ."
    )
    earlier = {"program": "test", "groups": "2", "soh": "90", "mah": "1800", "mwh": "13000", "weakest": "2"}
    assert page.evaluate("verdict", earlier).strip().endswith("of its rating. Group 2 is the weakest.")
    words = page.evaluate("verdict", earlier | {"ended_by": "1", "cells_mohm": "41/42"})
    assert "Group 1 ended the discharge" in words and "41, 42" in words
    assert "41, 42" in page.evaluate("verdict", {"program": "ir", "mohm": "83", "cells_mohm": "41/42"})


@pytest.mark.long
def test_a_box_becomes_a_reserved_pack_with_no_board(page, cleanup):
    page.goto(cleanup.enter_context(serving("--port", "loop://")))
    button(page, "Cells").click()
    expect(page.get_by_text("No cells yet")).to_be_visible()
    drop(page, "box.csv", BOX.read_text())
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("54 new, 0 changed")
    page.locator("textarea").fill("900\n950")
    page.get_by_label("Prefix").fill("P")
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("2 new")
    link(page, "See the cells").click()
    expect(page.get_by_text("Page 1 of 2")).to_be_visible()
    expect(page.get_by_text("56 cells, 56 tested")).to_be_visible()
    button(page, "mAh").click()
    expect(page.locator("table.cells .link").first).to_have_text("P1")
    page.get_by_text("Imports and removals").click()
    page.locator(".line", has_text="pasted text").get_by_role("button").click()
    expect(page.get_by_role("status").filter(has_text=re.compile(r"^54 cells.*mAh\.$"))).to_be_visible()
    page.get_by_text("Compare lots").click()
    expect(page.locator(".lot", has_text="Lenovo")).to_contain_text("396 mΩ (291 to 432), mean 377")

    page.keyboard.type("105\n")  # a hand scanner, with the focus anywhere
    detail = region(page, "Cell")
    expect(detail).to_contain_text("2268 mAh · 87 % of its 2600 mAh")
    page.get_by_text("Edit", exact=True).click()
    page.get_by_label("Note").fill(MARKUP)
    page.get_by_label("Add a flag").select_option("damaged")
    button(page, "Save").click()
    expect(detail.get_by_text(MARKUP)).to_be_visible()
    button(page, "Remove the flag").click()
    button(page, "The flag is wrong").click()
    page.locator(".alert", has_text="the flag damaged").get_by_role("button", name="Undo").click()
    expect(button(page, "Remove the flag")).to_be_visible()
    link(page, "All cells").click()
    page.get_by_label("Show").select_option("damaged")
    expect(page.locator("table.cells .link")).to_have_text(["105"])
    assert fetched(page, "Export CSV").count("\n") == 2
    assert "Capacity by lot" in fetched(page, "Full report")

    button(page, "Packs").click()
    page.get_by_label("What it must give").fill("14.4 V, 10 Ah, 4 A")
    page.keyboard.press("Enter")
    button(page, "Plan 4S6P").click()
    picture = region(page, "Pack")
    expect(picture).to_contain_text(re.compile("like resistance cost.*1 damaged.*Read its . warning"))
    ids = page.locator(".can b")
    planned = ids.all_inner_texts()
    ids.nth(0).click()
    ids.nth(23).locator("..").press("Enter")
    expect(ids).to_have_text([planned[23], *planned[1:23], planned[0]])
    page.reload()
    expect(ids).to_have_text([planned[23], *planned[1:23], planned[0]])
    page.get_by_label("Name of the pack").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(picture.get_by_role("heading")).to_contain_text(MARKUP + ", 4S6P")
    ids.nth(1).click()
    button(page, "Replace").click()
    button(page, "Change it").click()
    expect(page.locator("#outcome")).to_contain_text(
        f"takes the place of {planned[1]}: group 1, row 1, column 2"
    )
    link(page, "Build").click()
    drawing = fetched(page, "Build sheet")
    assert f">{planned[1]}<" not in drawing and drawing.count('class="cell"') == 24
    assert MARKUP not in fetched(page, "Labels")
    page.get_by_text("Make it larger").click()
    page.get_by_label("More cells in each group").fill("1")
    page.keyboard.press("Enter")
    button(page, "Add them").click()
    expect(picture.get_by_role("heading")).to_contain_text("4S7P")
    page.goto(page.url.partition("#")[0] + f"#cell={planned[0]}")
    expect(detail).to_contain_text(re.compile(f"In {re.escape(MARKUP)}.*Its pack, group 4"))


@pytest.mark.long
def test_a_typed_id_is_questioned_and_curves_are_laid_over_one_another(page, cleanup):
    def two_tests(board):
        board.usb.serial.listeners.append(board.usb.feed)
        quick_settings(board)
        for name in ("A1", "A2"):
            board.slot.remove()
            board.run(8)
            insert(board, tiny())
            run(board, f"TEST {name}")

    running = cleanup.enter_context(Running("pico-bench", 30))
    running.do(two_tests)
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    with store.opened() as catalogue:
        eventually(lambda: sum(bool(test.rows) for test in catalogue.tests()) == 2)
    page.get_by_placeholder("id", exact=True).fill("A3")
    button(page, "Start").click()
    expect(page.locator("#question")).to_contain_text("a slip for A1 or A2?")
    page.locator("#question").get_by_text("Cancel").click()
    assert not running.board.slot.switched_on
    button(page, "Start").click()
    button(page, "It is a new cell").click()
    expect(page.locator(".card")).to_contain_text(re.compile("Cell A3.*volts.*amps.*°C.*(seconds|minutes)"))
    button(page, "All off").click()

    button(page, "Cells").click()
    for name in ("A1", "A2"):
        page.keyboard.type(f"{name}\n")
        expect(page.get_by_role("heading", name=f"Cell {name}")).to_be_visible()
        button(page, "Add its curve").click()
    expect(region(page, "Curves").locator("polyline")).to_have_count(8)


@pytest.mark.long
def test_a_solar_board_gets_a_packs_settings_and_its_backup_undoes_that(page, cleanup, tmp_path):
    def rated_mah():
        return running.do(lambda board: ok(board, "GET rated_mah")["rated_mah"])

    running = cleanup.enter_context(Running("pico-solar", 5))
    running.do(lambda board: board.usb.serial.listeners.append(board.usb.feed))
    before = rated_mah()
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/slots")
    expect(page.locator(".card")).to_contain_text("Pack at")
    button(page, "Settings").click()
    (tmp_path / "backup.txt").write_text(fetched(page, "Save a backup"))
    button(page, "Cells").click()
    drop(page, "box.csv", BOX.read_text())
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("54 new")
    button(page, "Packs").click()
    page.get_by_text("Size a solar light").click()
    page.get_by_label("Lamp, W").focus()
    for typed in ("10", "2", "2,73", "4", "2"):
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_text("A panel of 8.74 W and a battery of 5.12 Ah")).to_be_visible()
    button(page, "Plan 4S3P").click()
    page.get_by_label("Name of the pack").fill("shed")
    page.keyboard.press("Enter")
    expect(region(page, "Pack")).to_contain_text("shed")
    link(page, "Build").click()
    page.get_by_role("button", name="Send the settings").click()
    button(page, "Send them").click()
    expect(page.get_by_text("has the settings")).to_be_visible()
    assert f"SET rated_mah {rated_mah()}\n" in fetched(page, "BMS settings") and rated_mah() != before
    button(page, "Settings").click()
    page.get_by_label("A backup").set_input_files(tmp_path / "backup.txt")
    button(page, "Restore").click()
    button(page, "Replace them").click()
    expect(page.get_by_text("the backup is restored")).to_be_visible()
    assert rated_mah() == before


@pytest.mark.long
def test_a_rack_starts_as_one_and_fits_a_phone_and_a_simulated_one_stays_apart(page, cleanup, home):
    running = cleanup.enter_context(Running("pico-rack", 5))
    page.goto(cleanup.enter_context(serving("--port", running.port)) + "#/slots")
    expect(page.locator(".state")).to_have_text(["Ready"] * 8)
    expect(page.get_by_text("its results stay out of the catalogue")).to_be_visible()
    button(page, "More of slot 3").click()
    page.locator(".card.open").get_by_placeholder("id", exact=True).fill("X3")
    button(page, "More of slot 3").click()
    page.get_by_label("Program for every slot").select_option("discharge")
    button(page, "Start all").click()
    expect(page.locator(".state")).to_have_text(["Discharge"] * 8)
    expect(page.locator(".card").nth(2)).to_contain_text("Cell X3")
    assert page.evaluate("document.documentElement.scrollHeight") < 1000
    button(page, "All off").click()
    with store.opened(home / "simulated.sqlite") as simulated, store.opened() as real:
        eventually(lambda: len(simulated.cells()) == 8)
        assert not real.cells()


def test_a_testers_logs_become_cells_with_their_curves(page, cleanup):
    samples = Path(__file__).parent / "data" / "logs"
    page.goto(cleanup.enter_context(serving("--port", "loop://")))
    button(page, "Cells").click()
    drop(page, "A7.csv", "time,voltage,current\n0,4100,1200\n1800,4000,1200\n3600,3900,1200\n")
    button(page, "The current is 'current': 1200 mAh").click()
    expect(page.get_by_text("It would give")).to_be_visible()
    page.get_by_label("A list of cells, or logs").set_input_files(
        [samples / "icharger.txt", samples / "neware.csv"]
    )
    button(page, "Import").click()
    expect(page.get_by_text("neware.csv: 1 cell, 1 tested, mean 1800 mAh")).to_be_visible()
    expect(page.get_by_text("read as Junsi iCharger")).to_be_visible()
    link(page, "See the cells").click()
    link(page, "icharger").click()
    expect(page.get_by_text("1800 mAh, from icharger.txt")).to_be_visible()
    button(page, "Add its curve").click()
    expect(region(page, "Curves")).to_be_visible()


@pytest.mark.long
def test_an_import_is_seen_and_corrected_first_and_its_fields_do_not_outlive_it(page, cleanup):
    page.goto(cleanup.enter_context(serving("--port", "loop://")) + "#/import")
    drop(page, "a.csv", f"id,mAh,x,note\nA,2200,55,{MARKUP}\n")
    page.get_by_label("Column 3 is").select_option("resistance")
    page.get_by_role("textbox", name="Lot").fill("Dell")
    expect(page.get_by_label("The first rows")).to_contain_text(f"A220055Dell{MARKUP}")
    with store.opened() as catalogue:
        assert not catalogue.cells()
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("1 new")
    drop(page, "b.csv", "id,mAh\nA,900\n")
    expect(page.get_by_text("already has a cell 'A'")).to_be_visible()
    expect(button(page, "Import")).to_be_disabled()
    button(page, "They are the same cells").click()
    expect(page.get_by_text("Cell A would change: mAh from 2200 to 900")).to_be_visible()
    page.get_by_label("Same cells").check()
    drop(page, "c.csv", "id,mAh\nB,1900\n")
    expect(page.get_by_label("Same cells")).not_to_be_checked()
    button(page, "Import").click()
    link(page, "See the cells").click()
    expect(page.get_by_text("2 cells, 2 tested")).to_be_visible()
    with store.opened() as catalogue:
        found = [(cell.capacity_mah, cell.resistance_mohm, cell.lot) for cell in catalogue.cells()]
    assert found == [(2200, 55, "Dell"), (1900, None, "")]


@pytest.mark.long
def test_a_file_is_not_imported_otherwise_than_it_was_shown(page, cleanup, tmp_path):
    page.goto(cleanup.enter_context(serving("--port", "loop://")) + "#/import")
    for name, mah in (("a.csv", 2200), ("b.csv", 1500)):
        (tmp_path / name).write_text(f"id,capacity\nE1,{mah}\n")
    page.get_by_label("A list of cells, or logs").set_input_files([tmp_path / "a.csv", tmp_path / "b.csv"])
    page.get_by_label("Same cells").check()
    button(page, "Import").click()
    expect(page.get_by_text("Not imported: 1 of 2 files")).to_be_visible()
    expect(page.get_by_text("Cell E1 would change: mAh from 2200 to 1500")).to_be_visible()
    with store.opened() as catalogue:
        assert catalogue.cell("E1").capacity_mah == 2200


@pytest.mark.long
def test_a_held_cell_is_answered_in_one_press(page, cleanup):
    said("import", Path(__file__).parent / "data" / "unread" / "list_notes.csv")
    page.goto(cleanup.enter_context(serving("--port", "loop://")) + "#/cells?cell=N4")
    expect(button(page, "It is harmless")).to_be_visible()
    button(page, "Flag it: heater").click()
    expect(button(page, "Remove the flag")).to_be_visible()
    expect(button(page, "It is harmless")).to_be_hidden()


@pytest.mark.long
def test_reload_and_back_keep_the_place_and_escape_cancels_a_question(page, cleanup):
    said("import", BOX)
    said("cell", "105", "note=célula")
    said("pack", "--series", 2, "--parallel", 2, "--reserve", "shed & co")
    page.goto(cleanup.enter_context(serving("--port", "loop://")))
    button(page, "Cells").click()
    page.get_by_label("Least mAh").first.fill("2,200 mAh")
    page.get_by_label("Search, or scan a label").fill("celula")
    links, detail = page.locator("table.cells .link"), region(page, "Cell")
    expect(links).to_have_text(["105"])
    links.click()
    expect(detail).to_be_visible()
    button(page, "Packs").click()
    link(page, "Open").click()
    expect(button(page, "Release its cells")).to_be_visible()
    page.reload()
    button(page, "Release its cells").click()
    page.keyboard.press("Escape")
    expect(page.locator("#question")).to_be_hidden()
    expect(button(page, "Release its cells")).to_be_focused()
    page.go_back()
    page.go_back()
    expect(detail).to_contain_text("Cell 105")
    page.go_back()
    expect(links).to_have_text(["105"])
    expect(page.get_by_label("Search, or scan a label")).to_have_value("celula")


@pytest.mark.long
def test_danger_stays_above_good_news(page, cleanup):
    page.goto(cleanup.enter_context(serving("--port", "loop://")))
    page.evaluate("alertUser('good', 'first'); alertUser('bad', 'heater'); alertUser('good', 'later')")
    page.evaluate("say('good', 'saved')")
    expect(page.locator(".alert p")).to_have_text(["heater", "later", "first", "saved"])


@pytest.mark.long
def test_a_view_waits_for_its_board_after_a_reload(page, cleanup):
    running = cleanup.enter_context(Running("pico-bench", 5))
    page.goto(cleanup.enter_context(serving(boards=[running])) + "#/settings")
    expect(page.locator("#view")).to_contain_text("keep_mah")
