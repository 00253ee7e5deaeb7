"""The programs that some tests need. Without one, those tests skip; in CI they fail."""

import os
import shutil
import sys
from pathlib import Path

import pytest


def _or_skip(path, why):
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(why)
    return path


def program(*names):
    paths = (shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin") for name in names)
    return _or_skip(next(filter(None, paths), None), names[0] + " is not installed")


def micropython():
    return _or_skip(
        shutil.which("micropython", path=str(Path(sys.executable).parent)),
        "MicroPython is not installed: `make test` gets it from conda-forge, and says why if it cannot",
    )
