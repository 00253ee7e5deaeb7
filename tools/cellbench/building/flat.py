"""Lifts the modules of small packages into the firmware's own folder.

Each folder takes two blocks of the flash, of which a Pico W has 212, and its package takes RAM. So
`firmware.storage.box` becomes `firmware.storage__box`. `system/crash.py` turns such a name back.
"""

import ast

from cellbench.building.core import Trees

_TOP = "firmware"
# These have enough files to be worth a folder, in which one is found sooner. main.py imports from the first.
_KEPT = ("hal", "link", "display")


def name_of(module: str) -> str:
    top, *parts = module.split(".")
    return module if top != _TOP or not parts or parts[0] in _KEPT else f"{top}.{'__'.join(parts)}"


def flatten(trees: Trees, packages: set[str]) -> Trees:
    """The trees are changed in place. Those of the `packages` that are no longer needed are left out."""
    gone = {each for each in packages if each != _TOP and each.split(".")[1] not in _KEPT}
    importer = _Importer(gone)
    return {name_of(module): importer.visit(tree) for module, tree in trees.items() if module not in gone}


class _Importer(ast.NodeTransformer):
    def __init__(self, gone: set[str]) -> None:
        self._gone = gone

    def visit_Import(self, node: ast.Import) -> ast.stmt:
        node.names = [alias for alias in node.names if alias.name not in self._gone]
        return node if node.names else ast.copy_location(ast.Pass(), node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        source = node.module or ""
        node.names = [alias for alias in node.names if f"{source}.{alias.name}" not in self._gone]
        if source in self._gone:  # so these are modules
            for alias in node.names:
                lifted = name_of(f"{source}.{alias.name}").removeprefix(_TOP + ".")
                alias.name, alias.asname = lifted, alias.asname or alias.name
        node.module = _TOP if source in self._gone else name_of(source)
        return node if node.names else ast.copy_location(ast.Pass(), node)
