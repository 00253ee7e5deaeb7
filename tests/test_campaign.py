"""A quick share of the fault campaign, and proof that it notices a missing protection."""

import __future__

import pytest

from campaign import play
from cellbench import sources


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_no_run_has_a_violation(first):
    assert {seed: run.violations for seed in range(first, first + 10) if (run := play(seed)).violations} == {}


@pytest.mark.parametrize(
    ("file", "old", "new", "violation"),
    [
        (
            "limits.py",
            '"discharge_max_ma", 100, _BRIEF',
            "99_000, 100, _BRIEF",
            "current is too high",
        ),
        (
            "recovery.py",
            "if not result or result.run in done:",
            "if True:",
            "0 results",
        ),
    ],
)
def test_a_protection_that_is_taken_out_is_missed(monkeypatch, file, old, new, violation):
    compiled = sources._compiled
    (path,) = (sources.ROOT / "firmware").rglob(file)
    text = path.read_text()
    assert old in text
    spoilt = compile(text.replace(old, new), file, "exec", __future__.annotations.compiler_flag)
    monkeypatch.setattr(sources, "_compiled", lambda wanted: spoilt if wanted == path else compiled(wanted))
    assert any(violation in text for seed in range(40) for text in play(seed, ["load shorted"]).violations)
