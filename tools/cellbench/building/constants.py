"""Puts the value of each small constant in the place of its name."""

import ast
import re
from collections.abc import Iterator

_CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]*")
_ARITHMETIC = (ast.Expression, ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)
_SHORT_TEXT = 10  # mpy-cross stores longer strings once for each use

Constants = dict[str, int | str]


def inline(trees: dict[str, ast.Module]) -> None:
    """Its definition goes too, unless it may be read as `module.NAME` or imported inside a function."""
    still_read = set()
    for tree in trees.values():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute):
                still_read.add(node.attr)
            elif isinstance(node, ast.ImportFrom) and node not in tree.body:
                still_read.update(alias.name for alias in node.names)
    constants: dict[str, Constants] = {}
    for name in trees:
        _inline(name, trees, constants, still_read)


class _Inliner(ast.NodeTransformer):
    def __init__(self, values: Constants) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if isinstance(node.ctx, ast.Load) and node.id in self._values:
            value = self._values[node.id]
            # A negative number is an operator and a constant, so that it gets its brackets.
            return ast.parse(repr(value), mode="eval").body
        return node


def _inline(
    name: str, trees: dict[str, ast.Module], constants: dict[str, Constants], still_read: set[str]
) -> Constants:
    if name in constants:
        return constants[name]
    values = constants[name] = {}
    kept: list[ast.stmt] = []
    for statement in trees[name].body:
        if isinstance(statement, ast.ImportFrom) and statement.module in trees:
            theirs = _inline(statement.module, trees, constants, still_read)
            values.update({a.asname or a.name: theirs[a.name] for a in statement.names if a.name in theirs})
            statement.names = [alias for alias in statement.names if alias.name not in theirs]
            if not statement.names:
                continue
        elif isinstance(statement, ast.Assign):
            found = dict(_defined(_Inliner(values).visit(statement)))
            values.update(found)
            if found and still_read.isdisjoint(found):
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
