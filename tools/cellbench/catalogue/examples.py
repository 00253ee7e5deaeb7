"""The catalogue's fully tested cells, as examples to learn a curve from."""

from typing import Any

from cellbench.analysis.example import Example
from cellbench.catalogue import store
from cellbench.errors import Refusal
from cellbench.files.cell import Cell

_WHOLE = ("falls_ma", "ir_ma", "ir_mv", "gitt_mv", "dap", "mohm")
_WITH_ITS_OWN_CUTOFF = ("direct", "reference")


def examples(rated_mah: int | None, cutoff_mv: int | None) -> list[Example]:
    """Each full test. What it did not measure itself comes from the same cell's last GITT, QUICK or IR."""
    with store.opened() as catalogue:
        cells = {cell.id: cell for cell in catalogue.cells()}
        tests = [test for test in catalogue.tests() if test.board and "groups" not in test.result]
    short: dict[str, dict[str, Any]] = {}
    for program, figure in (("ir", "mohm"), ("quick", "falls"), ("gitt", "dap")):
        for test in tests:
            if test.result["program"] == program and figure in test.result:
                short[test.cell] = short.get(test.cell, {}) | _measures(test.result)
    full = [
        t
        for t in tests
        if "soh" in t.result and rated_mah in (None, cells[t.cell].rated_mah)
        if t.result["program"] in _WITH_ITS_OWN_CUTOFF
        or t.result["program"] == "test"
        and cutoff_mv in (None, int(t.result["cutoff_mv"]))
    ]
    for option, found in (
        ("--rated-mah", {cells[t.cell].rated_mah for t in full}),
        ("--cutoff-mv", {t.result["cutoff_mv"] for t in full if t.result["program"] == "test"}),
    ):
        if len(found) > 1:
            raise Refusal(
                f"A curve is for one kind of cell and test. Choose one of "
                f"{', '.join(sorted(map(str, found)))} with {option}."
            )
    found_examples = []
    for test in full:
        rating = cells[test.cell].rated_mah or int(test.result["rated_mah"])
        own, borrowed = _measures(test.result), short.get(test.cell, {})
        # A quick test's falls go with the conditions of its own start.
        measures = own | borrowed if "falls" in borrowed and "falls" not in own else borrowed | own
        found_examples.append(
            Example(test.cell, int(test.result["mah"]) / rating * 100, measures | {"rated_mah": rating})
        )
    return found_examples


def with_a_listed_resistance() -> list[Cell]:
    """The cells whose latest resistance is from a list or was typed, where `examples` has a board's own."""
    with store.opened() as catalogue:
        is_listed = {test.cell: not test.board for test in catalogue.tests() if "mohm" in test.result}
        return [cell for cell in catalogue.cells() if is_listed.get(cell.id)]


def _measures(result: dict[str, str]) -> dict[str, Any]:
    measures: dict[str, Any] = {key: int(result[key]) for key in _WHOLE if key in result}
    measures |= {
        key[:-1] + "dc": round(float(result[key]) * 10) for key in ("ir_c", "gitt_c") if key in result
    }
    return measures | ({"falls": result["falls"]} if "falls" in result else {})
