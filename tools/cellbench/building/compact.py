"""Rewrites the board's source so that it takes less RAM, just before it is compiled.

MicroPython keeps every name that it has ever loaded, at about 20 bytes each, and looks constants up
in a dictionary at each use. So type-checking imports go, constants are put in place, and private
names are swapped for a few short ones that all modules share. Public names stay as they are.
"""

import ast
import re
from collections.abc import Iterator

_CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]*")
_PRIVATE = re.compile(r"_[A-Za-z]\w*")
_ARITHMETIC = (ast.Expression, ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)
_SHORT_TEXT = 10  # mpy-cross stores longer strings once for each use

Constants = dict[str, int | str]


def compact(trees: dict[str, ast.Module]) -> None:
    """In place. The trees are by dotted module name."""
    constants: dict[str, Constants] = {}
    for name in trees:
        _inline(name, trees, constants)
    for family in _families(trees):
        short: dict[str, str] = {}
        for name in family:
            _shorten(trees[name], short)


def as_source(tree: ast.Module) -> str:
    """`a, b = x, y` makes no tuple in MicroPython, but with the brackets that Python would add it does."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and all(
            isinstance(side, ast.Tuple) for side in (*node.targets, node.value)
        ):
            target, node.value = (
                ast.Name(ast.unparse(side)[1:-1], ast.Load()) for side in (*node.targets, node.value)
            )
            node.targets = [target]
    return ast.unparse(ast.fix_missing_locations(tree))


class _Inliner(ast.NodeTransformer):
    def __init__(self, values: Constants) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if isinstance(node.ctx, ast.Load) and node.id in self._values:
            value = self._values[node.id]
            # A negative number is an operator and a constant, so that it gets its brackets.
            return ast.parse(repr(value), mode="eval").body
        return node


def _inline(name: str, trees: dict[str, ast.Module], constants: dict[str, Constants]) -> Constants:
    if name in constants:
        return constants[name]
    values = constants[name] = {}
    kept: list[ast.stmt] = []
    for statement in trees[name].body:
        if ast.unparse(statement).startswith(("TYPE_CHECKING = ", "if TYPE_CHECKING:")):
            continue
        if isinstance(statement, ast.ImportFrom) and statement.module in trees:
            theirs = _inline(statement.module, trees, constants)
            values.update({a.asname or a.name: theirs[a.name] for a in statement.names if a.name in theirs})
            statement.names = [alias for alias in statement.names if alias.name not in theirs]
            if not statement.names:
                continue
        elif isinstance(statement, ast.Assign):
            found = dict(_defined(_Inliner(values).visit(statement)))
            values.update(found)
            if found and all(key.startswith("_") for key in found):
                continue
        kept.append(statement)
    trees[name].body = [_Inliner(values).visit(statement) for statement in kept]
    return values


def _defined(statement: ast.Assign) -> Iterator[tuple[str, int | str]]:
    """The constants that a statement defines: all of its targets, or none."""
    target, value = statement.targets[0], statement.value
    both = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
    pairs = zip(target.elts, value.elts, strict=True) if both else [(target, value)]  # type: ignore[attr-defined]
    found = []
    for name, expression in pairs:
        tree = ast.fix_missing_locations(ast.Expression(expression))
        if not _CONSTANT.fullmatch(ast.unparse(name)) or not all(
            isinstance(n, _ARITHMETIC) for n in ast.walk(tree)
        ):
            return
        result = eval(compile(tree, "constant", "eval"))
        if not (type(result) is int or type(result) is str and len(result) <= _SHORT_TEXT):
            return
        found.append((ast.unparse(name), result))
    yield from found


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


def _shorten(tree: ast.Module, short: dict[str, str]) -> None:
    for node in ast.walk(tree):
        for field in ("id", "attr", "name", "arg"):
            name = getattr(node, field, None)
            if isinstance(name, str) and _PRIVATE.fullmatch(name) and not isinstance(node, ast.alias):
                setattr(node, field, short.setdefault(name, f"_{len(short)}"))
