"""A board for `cellbench flash` that is a folder on the PC."""

import json
import subprocess
from dataclasses import replace

from cellbench.building import flash, survey
from cellbench.device import profiles
from cellbench.errors import Refusal
from support.installed import micropython


def files_in(tree):
    return {p.relative_to(tree).as_posix(): p.read_bytes() for p in tree.rglob("*") if p.is_file()}


RADIO = """
import sys
class Radio:
    def BLE(self):
        return self
    def active(self, on):
        self.memory = bytes({kib} * 1024 * on)
sys.modules["bluetooth"] = Radio()
"""


class FolderBoard:
    """Stands in for mpremote. The scripts run under real MicroPython; `copies_left` cuts the cable."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.copies_left, self.restarts = folder, 1000, 0
        self.machine, self.version, self.said_idle = "Raspberry Pi Pico with RP2040", (1, 25), True
        self.heap, self.radio_takes_kib = "2M", 50
        self.frozen = ".frozen"  # or the folder that stands in for what is frozen into its MicroPython
        take = survey.take
        monkeypatch.setattr(survey, "mpremote", self.mpremote)
        monkeypatch.setattr(flash, "_see_that_it_is_idle", lambda *_: self.said_idle)
        monkeypatch.setattr(
            survey, "take", lambda *a: replace(take(*a), machine=self.machine, version=self.version)
        )

    def mpremote(self, _port, *arguments, cwd=None):
        self.restarts += "reset" in arguments
        if "exec" in arguments:
            script = RADIO.format(kib=self.radio_takes_kib) + arguments[-1]
            script = script.replace('".frozen"', repr(str(self.frozen)))
            command = [micropython(), "-X", "heapsize=" + self.heap, "-c", script]
            return subprocess.check_output(command, cwd=self.folder, text=True)
        for name, content in files_in(cwd).items() if cwd else ():
            if "-r" in arguments or name in arguments:
                self.copies_left -= 1
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).write_bytes(content if self.copies_left else content[:5])
                if not self.copies_left:
                    raise Refusal("the cable fell out")

    def flash(self, board="pico-bench", force=False):
        """What it says."""
        said = []
        flash.flash(profiles.load(board), "port", force, said.append)
        return " ".join(said)

    def profile(self):
        return json.loads((self.folder / "profile.json").read_text())


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
