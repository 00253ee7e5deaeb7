"""Photographs the web page in Chromium, with simulated boards behind it."""

import contextlib
import os
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from cellbench.sim.cells import KINDS
from support.bench import insert, ok, run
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
        wide = browser.new_page(viewport={"width": 1300, "height": 408})
        phone = browser.new_page(viewport={"width": 390, "height": 800}, color_scheme="dark")
        for page in (wide, phone):
            page.goto(url)
        wide.wait_for_timeout(15_000)
        wide.screenshot(path=IMAGES / "page.png")
        phone.locator(".board").nth(1).evaluate("board => board.scrollIntoView()")
        phone.screenshot(path=IMAGES / "phone.png")
