"""The report's tables of packs: what each one's latest tests say of its groups."""

from dataclasses import dataclass
from itertools import zip_longest

from cellbench.analysis import group_words
from cellbench.catalogue.store import Catalogue, Test


@dataclass(frozen=True)
class PackTable:
    test: Test
    groups: list[tuple[float | None, float | None]]  # each one's mAh and milliohms, where the test has them
    findings: list[str]


def of(catalogue: Catalogue) -> list[PackTable]:
    """The latest of each program, so that a 20 s IR does not hide the whole test before it."""
    latest: dict[tuple[str, str], PackTable] = {}
    for test in catalogue.pack_tests():
        mahs, mohms = (group_words.each_groups(test.result, key) for key in ("cells_mah", "cells_mohm"))
        table = PackTable(test, list(zip_longest(mahs, mohms)), group_words.findings(test.result))
        if table.groups or table.findings:
            latest[test.cell, test.result["program"]] = table
    return [latest[key] for key in sorted(latest)]
