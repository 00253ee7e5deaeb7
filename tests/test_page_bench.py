"""Working through a box in real Chromium, with a second window and the terminal beside it."""

import re
import shutil
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from cellbench.catalogue import store
from cellbench.files.lists import reading
from support.browser import button, drop, link, region
from support.cli import said
from support.web import serving

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.long]


@pytest.fixture
def url(cleanup):
    return cleanup.enter_context(serving("--port", "loop://"))


def beside(page, address):
    other = page.context.new_page()
    other.goto(address)
    return other


def days_ago(days):
    return (date.today() - timedelta(days)).isoformat()


def test_it_opens_on_the_first_step_and_readings_are_typed_without_a_pause(page, url):
    page.goto(url)
    home = beside(page, url)
    link(page, "Enter the voltages").click()
    page.keyboard.type("A1\n3.61\nA2\n0.3\n\nA3\n\n3,7\n")
    expect(region(page, "Before that")).to_contain_text("Recycle (found under 1.5 V)")
    expect(region(home, "Your box")).to_contain_text(re.compile("2 to test.*1 to recycle"))
    button(page, "Capacity").click()
    button(page, "+ Resistance").click()
    page.keyboard.type("a1\n2200\n55\nA3\n21000\n\n")
    expect(page.locator(".refused")).to_contain_text("Not recorded: A3")
    page.reload()
    button(page, "Type it again").click()
    page.keyboard.type("2100\n\n")
    expect(page.locator(".entries").first).to_contain_text("A3 To charge for a leak check")
    expect(page.locator(".entries").first).to_be_in_viewport()
    with store.opened() as catalogue:
        found = [(c.id, c.found_mv, c.capacity_mah, c.resistance_mohm) for c in catalogue.cells()]
    assert found == [("A1", 3610, 2200, 55), ("A2", 300, None, None), ("A3", 3700, 2100, None)]


def test_a_round_of_leak_checks_and_a_slip_in_it(page, url):
    for name in ("A1", "A2", "A3"):
        said("add", name, "capacity_mah=2000", "--date", days_ago(12))
        said("record", name, "charged_mv=4.18", "--date", days_ago(10))
    page.goto(url)
    link(page, "Begin the round").click()
    expect(region(page, "Waiting")).to_contain_text("3 cells due")
    page.keyboard.type("A1\n4.17\nA2\n3.17\n")
    expect(page.locator(".entries").first).to_contain_text("It is leaking")
    expect(page.locator("#alerts")).to_contain_text("Cell A2 is UNSAFE")
    button(page, "Undo").first.click()
    expect(page.get_by_label("Voltage a week later")).to_be_focused()
    page.keyboard.type("4.17\n")
    expect(region(page, "Waiting")).to_contain_text("1 cell due for a leak checkA3")
    expect(page.locator("#alerts")).not_to_contain_text("UNSAFE")
    link(page, "A2").click()
    expect(region(page, "Its story")).to_contain_text(re.compile("Id A2.*2000 mAh.*4.180 V.*10 mV lower"))
    assert "3.170" not in region(page, "Its story").inner_text()


def test_a_cells_page_follows_another_window_and_keeps_what_is_being_typed(page, url):
    said("import", reading.MADE_UP)
    page.goto(url + "#/cells?cell=105")
    page.get_by_text("Edit", exact=True).click()
    page.get_by_label("Note").fill("half a sen")
    other = beside(page, url + "#/cells")
    for name in ("105", "106"):
        other.get_by_label(f"Pick {name}").check()
    button(other, "Move to a lot").click()
    other.keyboard.type("Shed\n")
    expect(region(page, "Cell")).to_contain_text("Shed")
    page.keyboard.type("tence\n")
    expect(region(page, "Cell")).to_contain_text("half a sentence")
    with store.opened() as catalogue:
        assert [cell.id for cell in catalogue.cells() if cell.lot == "Shed"] == ["105", "106"]
    button(other, "Plot").click()
    other.locator("circle", has_text="105: 2268 mAh").dispatch_event("click")
    expect(region(other, "Cell")).to_contain_text("Cell 105")


def test_a_reading_entered_from_a_cells_page_is_that_cells(page, url):
    said("add", "A1")
    page.goto(url + "#/cells?cell=A1")
    link(page, "Enter a reading").click()
    expect(page.locator(".record")).to_contain_text("Cell A1")
    page.keyboard.type("2050\nA2\n1900\n")
    expect(page.locator(".entries").first).to_contain_text("A2 new")
    with store.opened() as catalogue:
        assert [(cell.id, cell.capacity_mah) for cell in catalogue.cells()] == [("A1", 2050), ("A2", 1900)]


def test_labels_are_a_few_tabs_away(page, url):
    said("import", reading.MADE_UP)
    page.goto(url + "#/cells")
    expect(link(page, "Labels")).to_be_visible()
    reached = []
    for _ in range(10):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.textContent"))
    assert "Labels" in reached


def test_a_14s20p_is_worked_on_a_phone_and_follows_the_terminal(page, url, tmp_path):
    rows = (f"Dell-{number},{2000 + number},60\n" for number in range(100, 390))
    (tmp_path / "box.csv").write_text("id,mAh,mOhm\n" + "".join(rows))
    said("import", tmp_path / "box.csv")
    said("pack", "--series", 14, "--parallel", 20, "--reserve", "wall")
    page.goto(url + "#/packs?pack=wall")
    expect(page.locator(".can")).to_have_count(280)
    page.keyboard.type("380\n")
    found = page.locator(".can[aria-pressed=true]")
    expect(found).to_contain_text("Dell-380")
    expect(found).to_be_in_viewport(ratio=1)
    expect(button(page, "Replace")).to_be_in_viewport()
    said("cell", "Dell-200", "flag=heater")
    button(page, "Replace Dell-200").click()
    button(page, "Change it").click()
    expect(page.get_by_text("takes the place of Dell-200")).to_be_in_viewport()
    expect(page.locator(".can.unfit")).to_have_count(0)
    link(page, "Check-ups").click()
    page.get_by_label("Group 1, V").focus()
    page.keyboard.type("3.9\n" * 5 + "1.2\n" + "3.9\n" * 8)
    expect(region(page, "Pack")).to_contain_text("Group 6 is flat")
    expect(region(page, "Check-ups").locator("circle")).to_have_count(14)
    expect(region(beside(page, url), "Packs in danger")).to_contain_text("Group 6 is flat")
    button(page, "Undo").click()
    expect(region(page, "Pack")).not_to_contain_text("flat")
    region(page, "Pack").get_by_role("link", name="History").click()
    expect(region(page, "History")).to_contain_text("Replaced Dell-200 with")


def test_a_plans_warning_and_a_refusal_are_cured_with_a_press(page, url):
    said("import", reading.MADE_UP)
    page.goto(url + "#/packs")
    page.get_by_label("Groups in series").fill("4")
    page.get_by_label("Cells in each").fill("40")
    page.keyboard.press("Enter")
    page.locator("#outcome").get_by_role("button", name="Plan 4S").click()
    page.get_by_role("link", name="Warnings:").click()
    worn = page.locator(".warning", has_text="Worn, under")
    worn.get_by_role("button", name="Plan without them").click()
    page.locator("#outcome").get_by_role("button", name="Plan 4S").click()
    expect(region(page, "Layout")).to_be_visible()
    expect(page.locator(".can.worn")).to_have_count(0)
    assert "--" not in page.inner_text("body")


def test_a_remembered_correction_is_forgotten_with_a_press(page, url, tmp_path):
    for name in "AB":
        (tmp_path / f"{name}.csv").write_text(f"id,mAh,x\n{name},2200,55\n")
    said("import", tmp_path / "A.csv", "--columns", "resistance=3")
    page.goto(url + "#/import")
    page.get_by_label("A list of cells, or logs").set_input_files(tmp_path / "B.csv")
    expect(page.get_by_label("Column 3 is")).to_have_value("resistance")
    button(page, "Read it afresh, and forget that").click()
    expect(page.get_by_label("Column 3 is")).not_to_have_value("resistance")
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("1 new")
    assert "as you last read" not in said("import", tmp_path / "B.csv", "--dry-run")


@pytest.mark.parametrize("folder", ["", "catalogue_of_release_2"])
def test_every_cell_and_pack_that_a_release_stored_has_its_page(page, cleanup, home, folder):
    home.mkdir(exist_ok=True)
    shutil.copy(Path(__file__).parent / "data" / "formats" / folder / "catalogue.sqlite", home)
    url = cleanup.enter_context(serving("--port", "loop://"))
    with store.opened() as catalogue:
        cells = catalogue.cells()
    page.goto(url)
    expect(region(page, "Your box")).to_contain_text(f"{len(cells)} cell")
    for cell in cells:
        page.goto(f"{url}#cell={quote(cell.id)}")
        expect(page.get_by_role("heading", name=f"Cell {cell.id}", exact=True)).to_be_visible()
        assert not re.search("undefined|NaN|null", page.inner_text("main"))
    for name in {cell.pack for cell in cells} - {""}:
        page.goto(f"{url}#/packs?pack={quote(name)}")
        if not any(cell.pack_group for cell in cells if cell.pack == name):
            page.get_by_label("Groups in series").fill("1")
            button(page, "Group it").click()
        expect(page.locator(".can")).to_have_count(sum(cell.pack == name for cell in cells))


def test_a_dropped_check_up_shows_its_danger_and_is_taken_back_after_a_reload(page, url):
    said("import", "laptop-cells")
    said("pack", "--series", 4, "--parallel", 3, "--reserve", "shed")
    page.goto(url + "#/packs?pack=shed&part=checkups")
    page.get_by_text("From a BMS's log").scroll_into_view_if_needed()
    drop(page, "days.csv", "Date,Group 1,Group 2,Group 3,Group 4\n2026-03-01,4.1,4.41,4.1,4.1\n")
    button(page.locator("#question"), "Record it").click()
    expect(page.get_by_text("Stop charging now")).to_be_in_viewport()
    expect(page.get_by_text("must not be used: safety in question")).to_have_count(1)
    page.reload()
    link(page, "Take a check-up back").click()
    expect(button(page, "Take it back")).to_be_in_viewport()
    button(page, "Take it back").click()
    expect(region(page, "Pack").locator(".bad")).to_have_count(0)


def test_what_is_half_typed_outlasts_a_look_elsewhere_but_not_its_use(page, url):
    page.goto(url + "#/import")
    page.get_by_label("Or paste").fill("".join(f"A{number} {2000 + number}\n" for number in range(4)))
    page.reload()
    button(page, "Import").click()
    expect(page.locator("#outcome")).to_contain_text("4 new")
    page.reload()
    expect(page.get_by_label("Or paste")).to_have_value("")
    page.goto(url + "#/packs?" + "plan=1&groups=" + quote('[["A0","A1"],["A2","A3"]]'))
    page.get_by_label("Name of the pack").fill("shed")
    link(page, "Build").click()
    button(page, "Reserve its cells").click()
    link(page, "Check-ups").click()
    page.get_by_label("Group 1, V").fill("3.91")
    link(page, "Layout").click()
    link(page, "Check-ups").click()
    page.get_by_label("Group 2, V").fill("3.92")
    page.keyboard.press("Enter")
    expect(region(page, "Check-ups")).to_contain_text("1 reading")
    page.reload()
    expect(page.get_by_label("Group 1, V")).to_have_value("")


def test_the_newest_verdict_stays_in_view_beside_refusals(page, url):
    page.goto(url + "#/enter?take=found_mv")
    page.get_by_placeholder("id", exact=True).focus()
    page.keyboard.type("A1\n37.1\nA2\n365\nA3\n372\nA4\n0.2\n")
    expect(page.get_by_text("Recycle (found under")).to_be_in_viewport(ratio=1)
    expect(page.locator(".refused").first).to_be_in_viewport()


def test_the_date_of_a_charge_is_not_that_of_the_week_later(page, url):
    page.goto(url + f"#/enter?take=charged_mv&date={days_ago(9)}")
    page.get_by_placeholder("id", exact=True).focus()
    page.keyboard.type("A1\n4.18\n")
    button(page, "A week later").click()
    page.keyboard.type("A1\n4.17\n")
    expect(page.locator(".entries").first).to_contain_text("It has passed its leak check")
