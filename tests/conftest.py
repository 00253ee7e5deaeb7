import contextlib
import copy
import functools
import os
import shutil
from pathlib import Path

import pytest

from cellbench.building import filesystem, oled_driver
from cellbench.device import profiles
from cellbench.sim.board import SimulatedBoard

pytest.register_assert_rewrite("support")

from support.browser import browser, page  # noqa: E402, F401 - fixtures
from support.installed import program  # noqa: E402
from support.real import RealBoard  # noqa: E402
from support.screen import ScreenReader  # noqa: E402
from support.solar import afresh  # noqa: E402


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("CELLBENCH_DATA"):
        pytest.skip("CELLBENCH_DATA does not name the folder of laboratory measurements")
    return Path(os.environ["CELLBENCH_DATA"])


@pytest.fixture(scope="session")
def uf2():
    if not os.environ.get("PICO_UF2"):
        pytest.skip("PICO_UF2 does not name a MicroPython image for the Pico")
    return os.environ["PICO_UF2"]


@pytest.fixture(scope="session")
def pico_w_uf2():
    if not os.environ.get("PICO_W_UF2"):
        pytest.skip("PICO_W_UF2 does not name a MicroPython image for the Pico W")
    return os.environ["PICO_W_UF2"]


@pytest.fixture(scope="session", autouse=True)
def shrink_the_source_once():
    """That is most of a build's time, and is the same for every board of a kind."""
    shrunk = functools.cache(filesystem._sources)  # noqa: SLF001
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(filesystem, "_sources", lambda *kind, **how: copy.deepcopy(shrunk(*kind, **how)))
        yield


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    tree = tmp_path_factory.mktemp("built")
    filesystem.build(profiles.load("pico-bench"), tree)
    return tree


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test touches the catalogue of whoever runs it."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CELLBENCH_HOME", str(folder))
    return folder


@pytest.fixture
def ngspice():
    program("ngspice")


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def make_board(cleanup):
    boards = []

    def make(*arguments, oled=False, **options):
        libraries = (oled_driver.fetch().parent,) if oled else ()
        boards.append(cleanup.enter_context(SimulatedBoard(*arguments, libraries=libraries, **options)))
        boards[-1].run(1)
        return boards[-1]

    yield make
    # The firmware survives its own exceptions, so they would otherwise go unseen.
    assert not [line for board in boards for line in board.usb.announcements if line.startswith("! error")]


@pytest.fixture
def board(make_board):
    return make_board()


@pytest.fixture
def light(make_board):
    """Makes a solar board on a level pack."""

    def make(profile="pico-solar", soc=0.5, sun=0.7, mah=None, settings=(), cells=(), **options):
        return afresh(make_board(profile, **options), soc, sun, mah, settings, **dict(cells))

    return make


@pytest.fixture
def screen(monkeypatch):
    """Call it for the words on the OLED. The test fails if any were ever clipped or drawn over."""
    reader = ScreenReader(monkeypatch)
    yield reader
    assert not reader.mistakes


@pytest.fixture
def real_board(built, tmp_path, cleanup):
    board = cleanup.enter_context(RealBoard(shutil.copytree(built, tmp_path / "board")))
    board.run(1)
    yield board
    assert not [line for line in board.usb.announcements if line.startswith("! error")]


@pytest.fixture(params=["board", "real_board"])
def any_board(request):
    """The test runs twice: in the simulator's Python, and under real MicroPython."""
    return request.getfixturevalue(request.param)
