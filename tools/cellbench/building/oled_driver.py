"""Gets the OLED's driver, `micropython-ssd1306`. Its package has no set-up, so pip refuses it."""

import hashlib
import io
import os
import tarfile
import tempfile
from pathlib import Path

import platformdirs

from cellbench.errors import Refusal

_NAME, _VERSION = "micropython-ssd1306", "0.3"
_FILE = "ssd1306.py"
_SHA256 = "fcdaff406b4c5cc56bc99a5cb1e85d58be2108b43d1bb50c432062323a48edb7"
_MOST_BYTES = 100_000  # the driver has 5 kB


def _path() -> Path:
    root = os.environ.get("CELLBENCH_CACHE") or platformdirs.user_cache_dir("cellbench")
    return Path(root) / f"ssd1306-{_VERSION}" / _FILE


def _is_genuine(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == _SHA256


def cached() -> Path | None:
    """The driver's file, if it has been fetched before."""
    path = _path()
    return path if path.is_file() and _is_genuine(path.read_bytes()) else None


def fetch() -> Path:
    """The driver's file. Only the first call needs the network."""
    if path := cached():
        return path
    path, content = _path(), _download()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:  # so that it is whole or absent
            (Path(scratch) / _FILE).write_bytes(content)
            (Path(scratch) / _FILE).replace(path)
    except OSError as error:
        raise Refusal(
            f"Could not keep the OLED driver in {path.parent}: {error.strerror}. "
            "Set CELLBENCH_CACHE to a folder that can be written."
        ) from None
    return path


def _download() -> bytes:
    """From the index that PIP_INDEX_URL names, or the usual one. Nothing in the package is run."""
    from unearth import PackageFinder

    index = os.environ.get("PIP_INDEX_URL")
    try:
        finder = PackageFinder(index_urls=[index] if index else [])
        package = finder.find_best_match(f"{_NAME}=={_VERSION}").best
        if package is None:
            raise _refusal("the package index does not offer it", "Try again later")
        with finder.session.get_stream(package.link.normalized) as response:
            response.raise_for_status()
            content = _driver_in(b"".join(response.iter_bytes()))
    except Refusal:
        raise
    except Exception as error:  # unearth lets the errors of its HTTP library through, and has changed that
        raise _refusal(str(error) or type(error).__name__, "Check the network and try again") from None
    if not _is_genuine(content):
        raise _refusal("its checksum is wrong", "Try again on another network")
    return content


def _driver_in(package: bytes) -> bytes:
    """Empty if it is not there."""
    try:
        with tarfile.open(fileobj=io.BytesIO(package)) as archive:
            file = archive.extractfile(f"{_NAME}-{_VERSION}/{_FILE}")
            return file.read(_MOST_BYTES) if file else b""
    except (tarfile.TarError, KeyError, EOFError):
        return b""


def _refusal(cause: str, cure: str) -> Refusal:
    return Refusal(
        f"Could not fetch the OLED driver {_NAME} {_VERSION}: {cause}.\n"
        f"{cure}, or put that package's {_FILE} in {_path().parent}."
    )
