"""Gives the functions, classes and tables of the modules outside the core names that are in RAM anyway."""

import ast
from itertools import count
from symtable import SymbolTable, symtable

from cellbench.building.core import CORE, Trees, local_names


def shorten(trees: Trees, kept: set[str]) -> None:
    """After `core.join`. The `kept` modules are used from outside the build, or are packages."""
    names = {
        module: _new_names(module, tree) for module, tree in trees.items() if module not in kept | {CORE}
    }
    for module, tree in trees.items():
        own, whole = names.get(module, {}), {}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    local = alias.asname or alias.name
                    if f"{node.module}.{alias.name}" in names:
                        whole[local] = names[f"{node.module}.{alias.name}"]
                    elif alias.name in names.get(node.module or "", ()):
                        alias.name, alias.asname = names[node.module or ""][alias.name], local
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                node.attr = whole.get(node.value.id, {}).get(node.attr, node.attr)
            elif isinstance(node, ast.Name):
                node.id = own.get(node.id, node.id)
        for node in tree.body:
            if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)):
                node.name = own.get(node.name, node.name)
            elif isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    alias.asname = own.get(alias.asname or alias.name, alias.asname)


def _new_names(module: str, tree: ast.Module) -> dict[str, str]:
    """A name that a function or a class has too stays as it is."""
    table = symtable(ast.unparse(tree), module, "exec")
    classes = [child for child in table.get_children() if child.get_type() == "class"]
    inner = {*local_names(table), *(name for each in classes for name in _members(each))}
    plain = {alias.name for node in tree.body if isinstance(node, ast.Import) for alias in node.names}
    taken = {*inner, *table.get_identifiers()}
    short = (name for number in count() if (name := f"_{number}") not in taken)
    public = [name for name in table.get_identifiers() if name[0] != "_" and name not in inner | plain]
    defined = [
        name for name in public if table.lookup(name).is_assigned() or table.lookup(name).is_imported()
    ]
    return {name: next(short) for name in defined}


def _members(of: SymbolTable) -> list[str]:
    return [symbol.get_name() for symbol in of.get_symbols() if symbol.is_assigned()]
