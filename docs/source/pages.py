"""Photographs the web page in Chromium, with simulated boards behind it."""

import contextlib
import os
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from cellbench.sim.cells import KINDS
from support.bench import insert, ok, run
from support.browser import button, link, region
from support.cli import cellbench
from support.installed import program
from support.web import Running, serving

IMAGES = Path(__file__).parents[1] / "images"


def bench(board: Any) -> None:
    for command in ("CAL volt_gain 9909", "CAL LOAD 4.06", "SET first_id 41", "TIME 2026-12-21 08:00"):
        ok(board, command)
    board.slot.remove()
    board.run(8)
    insert(board, KINDS["worn"]())
    run(board, "TEST")


def rack(board: Any) -> None:
    slots = board.circuit.slots
    for number, slot in enumerate(slots):
        slot.cell.soc = 0.9 - number / 11
    slots[7].remove()
    board.run(8)
    for command in ("TEST 1", "DISCHARGE 2", "TEST 3", "DISCHARGE 4", "TEST 5", "TEST 6"):
        ok(board, command)


def fill_the_box() -> None:
    def ago(days: int) -> str:
        return (date.today() - timedelta(days)).isoformat()

    cellbench("import", "mixed-box")
    for number in range(101, 141):
        cellbench("record", number, "charged_mv=4.18", "--date", ago(9))
        if number > 108:
            cellbench("record", number, "later_mv=4.17")


def the_catalogue(page: Any, url: str) -> None:
    def photograph(name: str, height: int) -> None:
        page.set_viewport_size({"width": 900, "height": height})
        page.wait_for_timeout(1500)
        page.evaluate("scrollTo(0, 0)")
        page.screenshot(path=IMAGES / f"{name}.png")

    page.goto(url)
    photograph("home", 760)
    link(page, "Begin the round").click()
    region(page, "Waiting").wait_for()
    page.keyboard.type("101\n4.17\n102\n3.95\n103\n")
    photograph("enter", 660)
    button(page, "Dismiss").click()
    page.goto(url + "#cell=41")
    button(page, "Add its curve").click()
    photograph("cells", 960)
    button(page, "Packs").click()
    page.get_by_label("What it must give").fill("14.4 V, 10 Ah, 4 A")
    page.keyboard.press("Enter")
    page.locator(".shapes button").first.click()
    photograph("packs", 980)


if __name__ == "__main__":
    with contextlib.ExitStack() as stack:
        os.environ["CELLBENCH_HOME"] = stack.enter_context(tempfile.TemporaryDirectory())
        boards = [
            stack.enter_context(Running(name, 40)) for name in ("pico-rack", "pico-bench", "pico-solar")
        ]
        for running, scene in zip(boards, (rack, bench), strict=False):
            running.do(lambda board: board.usb.serial.listeners.append(board.usb.feed))
            running.do(scene)
        url = stack.enter_context(serving(boards=boards))
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=program("chromium"))
        wide = browser.new_page(viewport={"width": 1300, "height": 580})
        phone = browser.new_page(viewport={"width": 390, "height": 800}, color_scheme="dark")
        for page in (wide, phone):
            page.goto(url + "#/slots")
        wide.wait_for_timeout(15_000)
        wide.screenshot(path=IMAGES / "page.png")
        phone.locator(".board").nth(1).evaluate("board => board.scrollIntoView()")
        phone.screenshot(path=IMAGES / "phone.png")
        fill_the_box()
        the_catalogue(browser.new_page(viewport={"width": 900, "height": 800}), url)
