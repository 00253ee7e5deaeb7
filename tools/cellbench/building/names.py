"""Swaps the names that no other module can see for a few short ones, which all modules share."""

import ast
import builtins
import re
from collections.abc import Iterator
from symtable import symtable

_PRIVATE = re.compile(r"_[A-Za-z]\w*")
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


def shorten_private(trees: dict[str, ast.Module]) -> None:
    for family in _families(trees):
        short: dict[str, str] = {}
        for node in (node for name in family for node in ast.walk(trees[name])):
            for field in ("id", "attr", "name", "arg"):
                name = getattr(node, field, None)
                if isinstance(name, str) and _PRIVATE.fullmatch(name) and not isinstance(node, ast.alias):
                    setattr(node, field, short.setdefault(name, f"_{len(short)}"))


def shorten_parameters(trees: dict[str, ast.Module]) -> None:
    """All but those that some call passes by name, and those whose name has another meaning too."""
    by_name = {n.arg for tree in trees.values() for n in ast.walk(tree) if isinstance(n, ast.keyword)}
    for tree in trees.values():
        kept = {"self", *by_name, *vars(builtins), *symtable(ast.unparse(tree), "", "exec").get_identifiers()}
        kept.update(node.asname or node.name for node in ast.walk(tree) if isinstance(node, ast.alias))
        kept.update(node.name for node in ast.walk(tree) if isinstance(node, ast.ExceptHandler))
        for function in _outermost_functions(tree):
            short: dict[str, str] = {}
            for node in ast.walk(function):
                if isinstance(node, ast.arg) and node.arg not in kept:
                    node.arg = short.setdefault(node.arg, f"_p{len(short)}")
            for node in ast.walk(function):
                if isinstance(node, ast.Name):
                    node.id = short.get(node.id, node.id)


def _outermost_functions(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        yield from [child] if isinstance(child, _FUNCTIONS) else _outermost_functions(child)


def _families(trees: dict[str, ast.Module]) -> list[list[str]]:
    """Modules whose classes inherit from each other share their private attributes."""
    family = {name: {name} for name in trees}
    for name, tree in trees.items():
        bases = {
            ast.unparse(b) for node in ast.walk(tree) if isinstance(node, ast.ClassDef) for b in node.bases
        }
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module in trees:
                if bases.intersection(alias.asname or alias.name for alias in node.names):
                    joined = family[name] | family[node.module]
                    family.update(dict.fromkeys(joined, joined))
    return [list(members) for members in sorted({tuple(sorted(members)) for members in family.values()})]
