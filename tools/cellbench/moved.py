"""Keeps each module importable under every name that a release has given it, with the names that it had."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# Within `cellbench`: the name that still works, and where the module is. A package takes its modules along.
MOVED = {
    "backup": "device.backup",
    "cell": "files.cell",
    "connection": "device.connection",
    "curves": "device.curves",
    "demo": "cli.demo",
    "features": "analysis.features",
    "fit": "analysis.fit",
    "instrument": "analysis.instrument",
    "learn": "analysis.learn",
    "files.lists.quantities": "files.quantities",
    "files.lists.tables": "files.tables",
    "lists.quantities": "files.quantities",
    "lists.tables": "files.tables",
    "lists": "files.lists",
    "plots": "pages.plots",
    "profiles": "device.profiles",
    "protocol": "device.protocol",
    "reference": "pages.reference",
    "replay": "analysis.replay",
    "textfile": "files.textfile",
    "traces": "files.traces",
    "web.rewording": "web.refusals",
    "wiring": "device.wiring",
}


def keep_released_names(module: str) -> None:
    """What a release had in that module, and only programs of others still use, is in `released`."""

    def find(name: str) -> Any:
        # Python itself asks for names such as __path__, in the middle of an import.
        kept = {} if name[0] == "_" else import_module("cellbench.released").NAMES[module]
        if name not in kept:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return kept[name]

    vars(sys.modules[module])["__getattr__"] = find


def released_function(name: str) -> Callable[..., Any]:
    """Likewise, for a method."""
    return lambda *given, **named: getattr(import_module("cellbench.released"), name)(*given, **named)


class Finder(MetaPathFinder):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        for old, new in MOVED.items():
            if f"{name}.".startswith(f"cellbench.{old}."):
                real = find_spec(name.replace(f"cellbench.{old}", f"cellbench.{new}", 1))
                return real and ModuleSpec(name, _Alias(real), origin=real.origin)
        return None


class _Alias(Loader):
    """Both names give the very same module, so that its classes and its state exist once."""

    def __init__(self, real: ModuleSpec) -> None:
        self._real = real

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._real.name)

    def get_code(self, _name: str) -> CodeType:
        """For `python -m`."""
        code: CodeType = self._real.loader.get_code(self._real.name)  # type: ignore[union-attr]
        return code
