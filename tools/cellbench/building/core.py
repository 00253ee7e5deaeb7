"""Joins the modules that a board keeps loaded into one, since each module costs RAM of its own.

The core is their lines one after another. INDEX says where each begins, so that `system/crash.py` can turn
a line of the core back into a line of a file.
"""

import ast
import builtins
from collections.abc import Iterable, Iterator
from itertools import chain, count
from symtable import SymbolTable, symtable

from cellbench.errors import Refusal

CORE = "firmware.core"
INDEX = "firmware/core.txt"
TESTER, LIGHT = "firmware.startup.workbench", "firmware.startup.light"  # each puts one kind of board together

Trees = dict[str, ast.Module]  # by dotted module name
Names = dict[str, dict[str, str]]  # by module: what each name that it defines is called in the core

_APP = "firmware.app"
# Code that both kinds share imports these, but only where there are single cells.
_ONLY_A_TESTERS = "display.card display.finder display.overview display.tally link.legacy storage.box"
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def join(trees: Trees, kind: str = TESTER, fitted: Iterable[str] = ()) -> str:
    """Replaces those modules with CORE, and has the others import from that. Returns the text of INDEX.

    `kind` is TESTER or LIGHT. What only the other kind needs stays in files, and is never loaded.
    `fitted` are the drivers that this board is sure to load.
    """
    for tree in trees.values():
        _OneNameEach().visit(tree)
    members = _members(trees, [kind, *fitted])
    names = _names_in_core(trees, members)
    for module, tree in trees.items():
        if module in members:
            _Relinker(module, tree, names).visit(tree)
        _import_from_core(tree, names)
        _merge_imports(tree)
    # Their packages are still loaded at boot, so that no later import has to load two files.
    apart = set(trees) - set(members) - {module.rpartition(".")[0] for module in trees}
    packages = sorted(
        {module.rpartition(".")[0] for module in members} & {each.rpartition(".")[0] for each in apart}
    )
    core, index, lines = ast.parse("import " + ", ".join(packages)), "", 1
    for module in members:
        tree = ast.increment_lineno(trees.pop(module), lines)
        index += f"{lines} {module.replace('.', '/')}.py\n"
        core.body += tree.body
        lines = max([lines] + [statement.end_lineno or 0 for statement in tree.body])
    trees[CORE] = core
    return index


def used_by(trees: Trees, kind: str, fitted: Iterable[str] = ()) -> tuple[Trees, list[str], list[str]]:
    """Before `join`: the modules that this kind of board may load, its boot's, and those for the core."""
    for tree in trees.values():
        _OneNameEach().visit(tree)
    others = (
        [LIGHT] if kind == TESTER else [TESTER, *(f"firmware.{name}" for name in _ONLY_A_TESTERS.split())]
    )
    found = _imported_from(_APP, {module: tree for module, tree in trees.items() if module not in others})
    return (
        {module: trees[module] for module in found},
        _boot_modules(trees)[1:],
        _members(trees, [kind, *fitted]),
    )


def loaded_late(trees: Trees) -> list[str]:
    """After `join`: the modules that the core imports, and what those do, and so on."""
    return _imported_from(CORE, trees)[1:]


def _imported_from(first: str, trees: Trees) -> list[str]:
    found = [first]
    for module in found:  # which grows
        for statement in _imports(ast.walk(trees[module])):
            names = [statement.module, *(f"{statement.module}.{alias.name}" for alias in statement.names)]
            found += [name for name in names if name and name in trees and name not in found]
    return found


class _OneNameEach(ast.NodeTransformer):
    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        return [ast.copy_location(ast.ImportFrom(node.module, [alias], 0), node) for alias in node.names]


def _merge_imports(tree: ast.Module) -> None:
    """One statement for each source at a module's top, since each takes time to run."""
    first: dict[str | None, ast.ImportFrom] = {}
    for statement in _imports(tree.body):
        if first.setdefault(statement.module, statement) is not statement:
            first[statement.module].names += statement.names
            tree.body.remove(statement)


def _parts(statement: ast.ImportFrom) -> tuple[str, str, str]:
    """Of `from source import name as local`."""
    (alias,) = statement.names
    return statement.module or "", alias.name, alias.asname or alias.name


def _imports(nodes: Iterable[ast.AST]) -> list[ast.ImportFrom]:
    return [node for node in nodes if isinstance(node, ast.ImportFrom)]


def _module_of(statement: ast.ImportFrom, trees: Trees) -> str:
    source, name, _ = _parts(statement)
    return f"{source}.{name}" if f"{source}.{name}" in trees else source


def _members(trees: Trees, wanted: list[str]) -> list[str]:
    """What the `wanted` and the boot's modules import at their tops: each after all that it imports."""
    ordered: list[str] = []

    def add(module: str) -> None:
        if module in trees and module not in ordered:
            for statement in _imports(trees[module].body):
                add(_module_of(statement, trees))
            ordered.append(module)

    boot = _boot_modules(trees)
    for module in (*boot, *wanted):
        add(module)
    packages = {name.rpartition(".")[0] for name in trees}
    return [module for module in ordered if module not in boot and module not in packages]


def _boot_modules(trees: Trees) -> list[str]:
    """The app, and what it unloads again by `__name__`, and what that does. These stay apart."""
    found = [_APP]
    for module in found:  # which grows
        nodes, text = list(ast.walk(trees[module])), ast.unparse(trees[module])
        found += [
            _module_of(each, trees) for each in _imports(nodes) if f"{_parts(each)[2]}.__name__" in text
        ]
    return found


def _names_in_core(trees: Trees, members: list[str]) -> Names:
    """They take the names of attributes, since those are in RAM anyway. An exception keeps its own."""
    tables = {module: symtable(ast.unparse(trees[module]), module, "exec") for module in members}
    taken = {*vars(builtins), CORE.partition(".")[0]}
    for module, table in tables.items():
        taken.update(local_names(table))
        joined = [each for each in _imports(trees[module].body) if _module_of(each, trees) in members]
        imported = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_imported()}
        taken.update(imported - {_parts(each)[2] for each in joined})
    names: Names = {module: {} for module in members}
    nodes = (node for module in members for node in ast.walk(trees[module]))
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute) and "__" not in node.attr}
    spare = chain(sorted(attributes), (f"_{number}" for number in count()))
    short = (name for name in spare if name not in taken)
    for module, table in tables.items():
        classes = [child for child in table.get_children() if child.get_type() == "class"]
        # In a class's body, one of its private attributes could hide a short name.
        long = {name for each in classes for name in each.get_identifiers()} | _exceptions(trees[module])
        for name in (symbol.get_name() for symbol in table.get_symbols() if symbol.is_assigned()):
            if name not in long:
                names[module][name] = next(short)
            else:
                names[module][name] = f"_g{len(taken)}" if name in taken or name[0] == "_" else name
            taken.add(names[module][name])
    return names


def _exceptions(tree: ast.Module) -> set[str]:
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    return {each.name for each in classes if any(ast.unparse(base).endswith("Error") for base in each.bases)}


def local_names(table: SymbolTable) -> Iterator[str]:
    for child in table.get_children():
        if child.get_type() == "function":
            yield from (symbol.get_name() for symbol in child.get_symbols() if symbol.is_local())
        yield from local_names(child)


class _Relinker(ast.NodeTransformer):
    """Has one member use the core's names: for its own things, and in place of its imports of others."""

    def __init__(self, module: str, tree: ast.Module, names: Names) -> None:
        self._new = dict(names[module])  # by `name` or `module.name`
        for statement in list(tree.body):
            if isinstance(statement, _DEFINITIONS):
                statement.name = self._new[statement.name]
            elif isinstance(statement, ast.ImportFrom):
                source, name, local = _parts(statement)
                if f"{source}.{name}" in names:
                    self._new |= {f"{local}.{old}": new for old, new in names[f"{source}.{name}"].items()}
                    tree.body.remove(statement)
                elif source in names:
                    self._new[local] = names[source][name]
                    tree.body.remove(statement)
        changed = {old.split(".")[0] for old, new in self._new.items() if old != new}
        if hidden := changed.intersection(local_names(symtable(ast.unparse(tree), module, "exec"))):
            raise Refusal(f"In {module}, a local name hides the global `{min(hidden)}`. Rename one of them.")

    def visit_Name(self, node: ast.Name) -> ast.Name:
        return ast.Name(self._new.get(node.id, node.id), node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        new = self._new.get(ast.unparse(node))
        return ast.Name(new, node.ctx) if new else self.generic_visit(node)


def _import_from_core(tree: ast.Module, names: Names) -> None:
    package, _, core = CORE.rpartition(".")
    modules = {}  # those that are imported whole, by their local names
    for statement in _imports(ast.walk(tree)):
        source, name, local = _parts(statement)
        if f"{source}.{name}" in names:
            modules[local] = names[f"{source}.{name}"]
            statement.module, statement.names = package, [ast.alias(core, local)]
        elif source in names:
            statement.module, statement.names = CORE, [ast.alias(names[source][name], local)]
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in modules:
            node.attr = modules[node.value.id][node.attr]
