"""Swaps the public attributes of the firmware's classes for a few short names.

Two attributes can share a name as long as no object has both.
"""

import ast
import io
import re
from collections.abc import Iterator
from itertools import count
from symtable import symtable

# These are also on objects that are not the firmware's, or are called from outside it.
_PYTHONS = (str, bytearray, int, list, dict, set, OSError, io.BytesIO, memoryview)
MICROPYTHONS = "active feed ilistdir locked mount open readfrom set show stat wait writeto writevto".split()

Family = set[str]  # the attributes of some classes that inherit from one another


def shorten(trees: dict[str, ast.Module], drivers: list[str]) -> dict[str, str]:
    """In place. The `drivers` are the texts of modules that stay as they are. Returns the new names."""
    families = _families(list(trees.values()))
    short: dict[str, str] = {}
    public = {name for family in families for name in family if not name.startswith("_")}
    for name in sorted(public - _kept(trees, drivers)):
        taken = {short.get(other) for family in families if name in family for other in family}
        short[name] = next(new for number in count() if (new := f"_a{number}") not in taken)
    for node in (node for tree in trees.values() for node in ast.walk(tree)):
        if isinstance(node, ast.Attribute):
            node.attr = short.get(node.attr, node.attr)
        elif isinstance(node, ast.ClassDef):
            for member, field in _members(node):
                setattr(member, field, short.get(getattr(member, field), getattr(member, field)))
    return short


def _members(of: ast.ClassDef) -> Iterator[tuple[ast.AST, str]]:
    """The nodes in a class's own body that hold a member's name, each with that field."""
    for statement in of.body:
        if isinstance(statement, (ast.FunctionDef, ast.AsyncFunctionDef)):
            yield statement, "name"
        else:
            for node in ast.walk(statement):
                if isinstance(node, ast.Name):
                    yield node, "id"


def _families(trees: list[ast.Module]) -> list[Family]:
    """Classes are matched by name alone, which can only make a family larger than it is."""
    families: dict[str, Family] = {}
    for node in (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        kin = [node.name] + [ast.unparse(base).rpartition(".")[2] for base in node.bases]
        joined = {getattr(member, field) for member, field in _members(node)}
        for each in ast.walk(node):
            if isinstance(each, ast.Attribute) and ast.unparse(each.value) == "self":
                joined.add(each.attr)
        earlier = [families[name] for name in kin if name in families]
        joined = joined.union(*earlier)
        kin += [name for name, family in families.items() if any(family is each for each in earlier)]
        families.update(dict.fromkeys(kin, joined))
    return list(families.values())


def _kept(trees: dict[str, ast.Module], drivers: list[str]) -> set[str]:
    """Names that have another meaning somewhere, or that a string may lead to."""
    kept = {name for kind in _PYTHONS for name in dir(kind)} | set(MICROPYTHONS)
    kept.update(re.findall(r"(?:\.|def )(\w+)", "\n".join(drivers)))
    for module, tree in trees.items():
        kept.update(module.split("."), symtable(ast.unparse(tree), module, "exec").get_identifiers())
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                kept.add(node.value)
    return kept
