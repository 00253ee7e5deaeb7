"""A program written for a release goes on working."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from cellbench.moved import MOVED

RELEASED = [line.split() for line in (Path(__file__).parent / "data" / "public_names.txt").open()]


def test_every_released_name_imports_from_where_it_did():
    assert len(RELEASED) > 70
    missing = [
        f"{module}.{name}"
        for module, *names in RELEASED
        for name in names
        if not hasattr(import_module(module), name)
    ]
    assert missing == []


@pytest.mark.parametrize("old", [*MOVED, "lists.reading"])
def test_a_moved_module_exists_once(old):
    module = import_module("cellbench." + old)
    assert module.__name__ != "cellbench." + old and module is import_module(module.__name__)


def test_an_old_name_works_as_a_programs_first_import_and_with_dash_m():
    script = "from cellbench.lists.reading import PUBLISHED, read; print(len(read(PUBLISHED).cells))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "63"
    assert subprocess.run([sys.executable, "-m", "cellbench.traces"]).returncode == 0


def test_a_module_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("cellbench.lists.nothing")
