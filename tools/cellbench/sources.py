"""Where the board's own files are, and how the PC imports them."""

import __future__

import builtins
import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, ParamSpec, TypeVar

_PACKAGED = Path(__file__).parent / "board"
# A wheel carries the files as data; a checkout has them at its top.
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2]
_SAME_ON_BOTH = ("array", "binascii", "errno", "io", "json", "math", "struct")
_GROUPS = ("tables", "text", "system")

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def expose_firmware() -> None:
    """Let `import firmware` find the board's package, for those of its modules that need no hardware."""
    spec = spec_from_file_location("firmware", ROOT / "firmware" / "__init__.py")
    if spec and spec.loader and "firmware" not in sys.modules:
        package = sys.modules["firmware"] = module_from_spec(spec)
        spec.loader.exec_module(package)


def firmware_module(name: str) -> ModuleType:
    """The module `firmware.<name>`, for a program that has the name only as text."""
    if name and not _find((ROOT,), "firmware." + name):  # one that a release had at the top, now in a folder
        folder = next((each for each in _GROUPS if _find((ROOT,), f"firmware.{each}.{name}")), "")
        name = f"{folder}.{name}" if folder else name
    return import_module("firmware" + ("." + name if name else ""))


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
        pico = SimpleNamespace(platform="rp2", implementation=SimpleNamespace(_machine="Pico with RP2040"))
        self.modules.setdefault("sys", pico).modules = self.modules
        self.before_load: Callable[[str], None] = lambda _: None  # where a fault can be raised
        self._folders = (ROOT, ROOT / "lib", *libraries)
        self._builtins = {**vars(builtins), **(own_builtins or {}), "__import__": self._import}

    def module(self, name: str) -> Any:
        if name not in self.modules:
            parent, _, child = name.rpartition(".")
            package = self.module(parent) if parent else None
            self.before_load(name)
            path = _find(self._folders, name)
            if path is None:
                if name not in _SAME_ON_BOTH:
                    raise ImportError(f"no module named {name!r}")
                return self.modules.setdefault(name, __import__(name))
            module = self.modules[name] = ModuleType(name)
            if path.name == "__init__.py":
                module.__path__ = []
            try:
                self._execute(path, vars(module))
            except BaseException:
                del self.modules[name]
                raise
            if package:
                setattr(package, child, module)
        return self.modules[name]

    def inside(self, function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
        """`function`, with the `import` statements in its body served from this namespace."""
        return FunctionType(function.__code__, function.__globals__ | {"__builtins__": self._builtins})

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
