"""`cellbench flash`: against a folder under real MicroPython, and with real mpremote on the emulated Pico."""

import shutil
import socket
import subprocess
import sys

import pytest

from cellbench.building import flash
from cellbench.device import profiles
from cellbench.errors import Refusal
from support.installed import micropython


def files_in(tree):
    return {p.relative_to(tree).as_posix(): p.read_bytes() for p in tree.rglob("*") if p.is_file()}


class FolderBoard:
    """Stands in for mpremote. The scripts run under real MicroPython; `copies_left` cuts the cable."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.copies_left, self.identity = folder, 1000, ["rp2", [1, 25]]
        survey = flash._survey
        monkeypatch.setattr(flash, "_mpremote", self.mpremote)
        monkeypatch.setattr(flash, "_see_that_it_is_idle", lambda *_: None)
        monkeypatch.setattr(flash, "_survey", lambda *arguments: self.identity + survey(*arguments)[2:])

    def mpremote(self, _port, *arguments, cwd=None):
        if "exec" in arguments:
            return subprocess.check_output([micropython(), "-c", arguments[-1]], cwd=self.folder, text=True)
        for name, content in files_in(cwd).items():
            if "-r" in arguments or name in arguments:
                self.copies_left -= 1
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).write_bytes(content if self.copies_left else content[:5])
                if not self.copies_left:
                    raise Refusal("the cable fell out")

    def flash(self):
        flash.flash(profiles.load("pico-bench"), "port", False, lambda _: None)


@pytest.fixture
def folder_board(tmp_path, monkeypatch):
    return FolderBoard(tmp_path, monkeypatch)


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def test_an_install_that_was_cut_short_is_repeated_and_keeps_what_is_not_ours(folder_board, built, tmp_path):
    theirs = {"data/settings": b"kept", "lib/mine.py": b"kept"}
    put(tmp_path, theirs | {"main.py": b"blink", "lib/ina226.py": b"would hide ours"})
    folder_board.copies_left = 30
    with pytest.raises(Refusal):
        folder_board.flash()
    assert not (tmp_path / "main.py").exists()
    put(tmp_path, {"firmware/old/gone.mpy": b"", "lib/gone.mpy": b"", "firmware/lib.txt": b"lib/gone.mpy"})
    folder_board.flash()
    assert files_in(tmp_path) == files_in(built) | theirs | {"main.py.old": b"blink"}


@pytest.mark.parametrize(
    ("identity", "cause"), [(["rp2", [1, 22]], "needs 1.25"), (["esp32", [1, 25]], "is esp32")]
)
def test_the_wrong_micropython_is_refused_untouched(folder_board, tmp_path, identity, cause):
    folder_board.identity = identity
    with pytest.raises(Refusal, match=cause):
        folder_board.flash()
    assert not files_in(tmp_path)


def test_real_mpremote_updates_a_running_emulated_pico(uf2, built, tmp_path):
    emulated = pytest.importorskip("support.emulated", reason="the emulator extra is not installed")
    old = shutil.copytree(built, tmp_path / "old")
    put(old, {"firmware/stale.mpy": b"x", "lib/ina219.mpy": b"old"})
    (old / "firmware/link/lock.mpy").unlink()
    bench = emulated.EmulatedBench(uf2, old)
    assert bench.send("SET rest_min 7").ok
    switch = bench.start("DISCHARGE")

    def cellbench_flash(*options):
        with socket.create_server(("127.0.0.1", 0)) as server:
            server.settimeout(0.2)
            port = f"socket://127.0.0.1:{server.getsockname()[1]}"
            command = [
                sys.executable,
                "-m",
                "cellbench",
                "flash",
                "--board",
                "pico-bench",
                "--port",
                port,
                *options,
            ]
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
            ) as process:
                while process.poll() is None:
                    try:
                        with server.accept()[0] as client:
                            bench.pico.serve(client)
                    except TimeoutError:
                        pass
                return process.stdout.read()

    assert "--force" in cellbench_flash() and bench.pico.is_high(switch)
    assert "Installed" in (said := cellbench_flash("--force")), said
    bench.pico.run(4)
    assert {
        name: data for name, data in bench.pico.files().items() if not name.startswith("data/")
    } == files_in(built)
    assert bench.send("GET rest_min")["rest_min"] == "7" and "end=stopped" in bench.send("RESULTS").text
