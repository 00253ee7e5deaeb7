"""The menu. The usual things come first, and what cannot be done now is left out."""

from firmware.bench.program import Request
from firmware.bench.tester import Tester
from firmware.control.board import Board
from firmware.display.page import Page
from firmware.storage.config import learned
from firmware.system.overlay import overlay

# What each line starts.
_PROGRAMS = {
    "Sort": "sort",
    "Test": "test",
    "Charge": "charge",
    "Discharge": "discharge",
    "Store": "store",
    "Resistance": "ir",
    "Quick health": "quick",
    "GITT": "gitt",
    "C/3 test": "reference",
    "Direct test": "direct",
    "Automatic": "auto",
    "Lamp on": "discharge",
    "Test the pack": "test",
}
_MORE = ("Charge", "Discharge", "Store", "Resistance", "Quick health", "GITT", "C/3 test", "Direct test")


async def open_menu(board: Board, tester: Tester) -> Page:
    records, cell = board.recorder.records, tester.channel.holder.cell
    of_the_box = ["Find a cell", "Tally"] if records and records.files else []
    if tester.run:
        return await _menu(board, tester, ["Stop"] + ["Cell's rating"] * (not tester.modes) + of_the_box)
    labels: list[str] = []
    tests = ["Test"] if cell and not tester.modes else []  # a press starts that anyway
    if tester.modes:
        labels = ["Automatic", "Lamp on", "All off", "Settings", "Resistance", "Test the pack"]
    elif cell:
        labels = ["Sort"] + ["Leak check"] * bool(of_the_box) + ["Cell's rating"]
    if len(board.testers) > 1 and any(each.channel.holder.cell and not each.run for each in board.testers):
        labels[1:1], tests = ["Sort all"], tests + ["Test all"]
    is_calibrated = tester.channel.calibration.calibrated()
    labels += of_the_box[:1] + ["Calibrate"] * (not is_calibrated) + of_the_box[1:] + tests
    if not tester.modes:
        labels += ["More programs"] * bool(cell) + ["Settings"]
    labels += ["Past results", "Self-test"] + ["Calibrate"] * is_calibrated
    return await _menu(board, tester, labels + ["Legacy off"] * board.config.settings.get("legacy", 0))


async def _menu(board: Board, tester: Tester, labels: list[str]) -> Page:
    async with overlay:
        from firmware.display.choice import Choice
    return Choice(labels, lambda at: _choose(board, tester, labels[at]))


async def _choose(board: Board, tester: Tester, label: str) -> Page | None:
    offs = board.offs
    if label in _PROGRAMS:
        await board.start(tester, Request(_PROGRAMS[label]), offs)
    elif label.endswith(" all"):
        await _start_all(board, _PROGRAMS[label[:-4]])
    elif label == "Stop":
        board.stop(tester)
    elif label == "All off":
        board.obey_off([tester])
    elif label == "Legacy off":
        async with overlay:
            from firmware.storage import new_settings
        await new_settings.change(board.config, board.testers, {"legacy": 0})
    elif label == "Self-test":
        async with overlay:
            from firmware.selftest.start import start
        await start(board, tester, offs)
    elif label == "More programs":
        return await _menu(board, tester, await _more_programs(tester))
    else:
        return await _page(board, tester, label)
    return None


async def _more_programs(tester: Tester) -> list[str]:
    """Those that this slot has the parts for, and the curve."""
    async with overlay:
        from firmware.bench.programs import lacking
    labels = [label for label in _MORE if not lacking(_PROGRAMS[label], tester.channel.slot)]
    return [
        label for label in labels if _PROGRAMS[label] not in ("quick", "gitt") or learned(_PROGRAMS[label])
    ]


async def _page(board: Board, tester: Tester, label: str) -> Page:
    if label == "Past results":
        async with overlay:
            from firmware.display.results import Results
        return Results(board)
    if label == "Calibrate":
        async with overlay:
            from firmware.display.calibration import Calibrating
        return Calibrating(board, tester)
    if label == "Tally":
        async with overlay:
            from firmware.display.tally import Tally
        return Tally(board)
    if label in ("Leak check", "Find a cell"):
        async with overlay:
            from firmware.display import finder
        return finder.DueFirst(board, tester) if label == "Leak check" else finder.Finder(board, None)
    async with overlay:
        from firmware.display import setup
    return setup.Settings(board) if label == "Settings" else setup.Ratings(board, tester)


async def _start_all(board: Board, program: str) -> None:
    offs = board.offs
    for tester in board.testers:
        if tester.channel.holder.cell and not tester.run:
            try:
                await board.start(tester, Request(program), offs)
            except ValueError:
                pass  # the slot shows its fault, or its verdict
