"""Where the board's own files are, and how the PC borrows their pure-Python parts."""

import __future__

import builtins
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any

_PACKAGED = Path(__file__).parent / "board"
# A wheel carries the files as data; a checkout has them at its top.
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2]


@cache
def _compiled(path: Path) -> CodeType:
    # As on the board, annotations are never evaluated.
    flags = __future__.annotations.compiler_flag
    code: CodeType = compile(path.read_text(encoding="utf-8"), str(path), "exec", flags)
    return code


@cache
def _find(folders: tuple[Path, ...], name: str) -> Path | None:
    for folder in folders:
        base = folder.joinpath(*name.split("."))
        for path in (base / "__init__.py", base.with_suffix(".py")):
            if path.is_file():
                return path
    return None


class Importer:
    """Imports the board's modules into a namespace of their own.

    `provided` stands in for MicroPython's modules, so any number of boards can live in one process
    and none of them touches `sys.modules`.
    """

    def __init__(
        self,
        provided: Mapping[str, object] | None = None,
        own_builtins: Mapping[str, object] | None = None,
        libraries: tuple[Path, ...] = (),
    ) -> None:
        self.modules: dict[str, Any] = dict(provided or {})
        self.modules.setdefault("sys", SimpleNamespace(platform="rp2")).modules = self.modules
        self._folders = (ROOT, ROOT / "lib", *libraries)
        self._builtins = {**vars(builtins), **(own_builtins or {}), "__import__": self._import}

    def module(self, name: str) -> Any:
        if name not in self.modules:
            parent, _, child = name.rpartition(".")
            package = self.module(parent) if parent else None
            path = _find(self._folders, name)
            if path is None:
                if name not in _SAME_ON_BOTH:
                    raise ImportError(f"no module named {name!r}")
                return __import__(name)
            module = self.modules[name] = ModuleType(name)
            try:
                self._execute(path, vars(module))
            except BaseException:
                del self.modules[name]
                raise
            if package:
                setattr(package, child, module)
        return self.modules[name]

    def run_script(self, name: str) -> None:
        self._execute(ROOT / name, {"__name__": "__main__"})

    def _execute(self, path: Path, namespace: dict[str, Any]) -> None:
        namespace["__builtins__"] = self._builtins
        exec(_compiled(path), namespace)

    def _import(
        self,
        name: str,
        _globals: object = None,
        _locals: object = None,
        names: tuple[str, ...] | None = (),
        _level: int = 0,
    ) -> Any:
        module = self.module(name)
        for child in names or ():
            if not hasattr(module, child):
                self.module(f"{name}.{child}")
        return module if names else self.module(name.partition(".")[0])


_SAME_ON_BOTH = ("array", "binascii", "errno", "json", "math", "struct")


@cache
def firmware_module(name: str) -> Any:
    """A module of the firmware that needs no hardware, such as its table of settings."""
    return Importer().module("firmware" + ("." + name if name else ""))
