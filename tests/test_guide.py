"""The guide's commands work as they are printed, in their order."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from cellbench.sources import ROOT

GUIDE = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")
WITH_A_BOARD = ("### With a cellbench board", "### With a board")
WITH_NO_BOARD = ("### With a bought charger", "### With a multimeter")

pytestmark = pytest.mark.long


def follow(guide, skipping, tmp_path, cleanup):
    """What each command has printed, by its last word."""
    text = "".join(part for part in re.split(r"(?m)^(?=##)", guide) if not part.startswith(skipping))
    said, environment = {}, dict(os.environ)
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.S)).splitlines():
        program, *words = shlex.split(line)
        if program == "export":
            environment.update([words[0].split("=")])
            continue
        command, where = (
            [sys.executable, "-m", program, *words],
            {"cwd": tmp_path, "env": environment, "text": True},
        )
        if words[-1] == "&":
            board = cleanup.enter_context(subprocess.Popen(command[:-1], stdout=subprocess.PIPE, **where))
            cleanup.callback(board.kill)
            assert "Simulated" in board.stdout.readline()
        else:
            done = subprocess.run(command, capture_output=True, **where)
            assert done.returncode == 0, (line, done.stdout, done.stderr)
            said[words[-1]] = done.stdout
    return said


def test_a_box_is_sorted_on_a_simulated_board(tmp_path, cleanup):
    said = follow(GUIDE.partition("## 6. Plan")[0], WITH_NO_BOARD, tmp_path, cleanup)
    for words in ("cell 1: about", "keep.", "recycle.", "heats up", "too low"):
        assert words in said["SORT ALL rated=2200"]
    assert "Too soon" in said["CHECK 1 1"] and (tmp_path / "labels.html").exists()


def test_a_charger_and_a_multimeter_lead_to_a_watched_pack(tmp_path, cleanup):
    said = follow(GUIDE, WITH_A_BOARD, tmp_path, cleanup)
    assert "It is leaking" in said["2026-03-09"] and "2 due for a leak check" in said["due"]
    assert "4S4P" in said["lamp"] and "mode=auto" in said["STATUS"]
    assert "Group 3 leaks" in said["2026-05-01"]
    assert (tmp_path / "lamp.html").exists() and (tmp_path / "practice/catalogue.sqlite").exists()
