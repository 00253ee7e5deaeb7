"""Getting the OLED's driver, from a package index that these tests serve themselves."""

import io
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from cellbench.building import oled_driver
from support.cli import cellbench

PACKAGE = "micropython-ssd1306-0.3"


def packed(driver):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        member = tarfile.TarInfo(f"{PACKAGE}/ssd1306.py")
        member.size = len(driver)
        archive.addfile(member, io.BytesIO(driver))
    return content.getvalue()


@pytest.fixture(scope="module")
def genuine():
    return oled_driver.fetch().read_bytes()


class Index:
    def __init__(self, folder):
        self.package = folder / "micropython-ssd1306" / f"{PACKAGE}.tar.gz"
        self.package.parent.mkdir(parents=True)
        self._server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
        self.url = f"http://127.0.0.1:{self._server.server_port}/"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def index(genuine, tmp_path, monkeypatch):
    served = Index(tmp_path / "index")
    monkeypatch.setenv("PIP_INDEX_URL", served.url)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("CELLBENCH_CACHE", str(tmp_path / "cache"))
    yield served
    served.close()


def refusal(tmp_path):
    done = cellbench("build", "--board", "pico-bench", "--out", tmp_path / "out")
    assert done.exit_code == 1 and not (tmp_path / "out").exists() and not oled_driver.cached()
    return done.stderr


def test_it_is_fetched_once_and_again_if_the_copy_is_damaged(index, genuine):
    index.package.write_bytes(packed(genuine))
    oled_driver.fetch().write_bytes(genuine[:-1])
    assert oled_driver.fetch().read_bytes() == genuine
    index.close()
    assert oled_driver.fetch().read_bytes() == genuine


@pytest.mark.parametrize("spoil", [lambda driver: packed(driver + b"#"), lambda driver: packed(driver)[:300]])
def test_a_package_that_is_changed_or_cut_short_is_refused(index, genuine, tmp_path, spoil):
    index.package.write_bytes(spoil(genuine))
    assert "checksum is wrong" in refusal(tmp_path)


def test_an_index_without_it_is_not_called_a_fault_of_the_network(index, tmp_path):
    said = refusal(tmp_path)
    assert "does not offer it" in said and "network" not in said


def test_with_no_network_it_says_where_to_put_the_file(index, tmp_path):
    index.close()
    said = refusal(tmp_path)
    assert "Check the network" in said and str(tmp_path / "cache") in said


def test_a_cache_that_cannot_be_written_is_named(index, genuine, tmp_path):
    index.package.write_bytes(packed(genuine))
    (tmp_path / "cache").touch()
    assert "Set CELLBENCH_CACHE" in refusal(tmp_path)
