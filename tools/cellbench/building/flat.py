"""Lifts the modules outside the core into the firmware's own folder, each under a number.

A board keeps three names in RAM for every module that it has ever loaded, and each folder takes two blocks of
its flash. So `firmware.storage.box` becomes something like `firmware._71`. INDEX lets `system/crash.py` turn
that back.
"""

import ast
from collections.abc import Iterable

from cellbench.building.core import Trees

INDEX = "firmware/late.txt"

Names = dict[str, str]  # each lifted module's new one

_TOP = "firmware"
_KEPT = ("firmware.hal", "firmware.hal.esp32_radio", "firmware.hal.esp32_usb")  # an ESP32's, for its start
_FIRST = "firmware.startup.assembly"  # where `late_names` looks for it
_LINE_BYTES = 48  # of the index, so that a board can go straight to one


def names_for(modules: Iterable[str], packages: set[str]) -> Names:
    lifted = [each for each in sorted(modules) if each not in (*packages, *_KEPT) and each.count(".") > 1]
    lifted.sort(key=lambda module: module != _FIRST)
    return {module: f"{_TOP}._{number}" for number, module in enumerate(lifted)}


def index(names: Names) -> str:
    return "".join(f"{module.replace('.', '/')}.py".ljust(_LINE_BYTES - 1) + "\n" for module in names)


def flatten(trees: Trees, packages: set[str], names: Names) -> Trees:
    """The trees are changed in place. Those of the `packages` that are no longer needed are left out."""
    gone = packages - {_TOP, *_KEPT}
    importer = _Importer(gone, names)
    return {
        names.get(module, module): importer.visit(tree)
        for module, tree in trees.items()
        if module not in gone
    }


class _Importer(ast.NodeTransformer):
    def __init__(self, gone: set[str], names: Names) -> None:
        self._gone, self._names = gone, names

    def visit_Import(self, node: ast.Import) -> ast.stmt:
        node.names = [alias for alias in node.names if alias.name not in self._gone]
        return node if node.names else ast.copy_location(ast.Pass(), node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        source = node.module or ""
        node.names = [alias for alias in node.names if f"{source}.{alias.name}" not in self._gone]
        node.module = self._names.get(source, source)
        for alias in node.names:
            if lifted := self._names.get(f"{source}.{alias.name}"):
                node.module, alias.name, alias.asname = (
                    _TOP,
                    lifted.partition(".")[2],
                    alias.asname or alias.name,
                )
        return node if node.names else ast.copy_location(ast.Pass(), node)
