"""Gets the OLED's driver, `micropython-ssd1306`, which pip cannot install."""

import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import platformdirs
from filelock import FileLock

from cellbench.errors import Refusal

_PACKAGE = "micropython-ssd1306==0.3"
_FILE = "ssd1306.py"
_SHA256 = "fcdaff406b4c5cc56bc99a5cb1e85d58be2108b43d1bb50c432062323a48edb7"
_TIMEOUT_S = 300


def _folder() -> Path:
    root = os.environ.get("CELLBENCH_CACHE") or platformdirs.user_cache_dir("cellbench")
    return Path(root) / "ssd1306-0.3"


def _genuine(path: Path) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == _SHA256


def cached() -> Path | None:
    """The driver's file, if it has been fetched before."""
    path = _folder() / _FILE
    return path if _genuine(path) else None


def fetch() -> Path:
    """The driver's file. Only the first call needs the network."""
    if path := cached():
        return path
    path = _folder() / _FILE
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Two first runs of pipkin at once spoil each other's set-up.
        with FileLock(path.with_suffix(".lock")), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            command = [sys.executable, "-m", "pipkin", "--dir", scratch, "install", "--no-mp-org", _PACKAGE]
            done = subprocess.run(command, capture_output=True, text=True, timeout=_TIMEOUT_S)
            fetched = Path(scratch) / _FILE
            if _genuine(fetched):
                fetched.replace(path)
                return path
            said = (done.stderr or done.stdout).strip().splitlines() or ["nothing was installed"]
            cause = "its checksum is wrong" if fetched.exists() else said[-1]
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = str(error)
    raise Refusal(
        f"Could not fetch the OLED driver {_PACKAGE}: {cause}\n"
        f"Check the network and try again, or put that package's {_FILE} in {path.parent}."
    )
