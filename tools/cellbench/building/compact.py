"""Makes the firmware's source take less RAM, just before it is compiled.

MicroPython keeps every name that it has ever loaded. So constants are put in place, what only the type
checker reads is dropped, and private names give way to a few short ones that all modules share.
Every statement stays on its line, so a board's error points into the source as it is written.
"""

import ast

from cellbench.building import constants, names
from cellbench.building.constants import Constants as Constants


def compact(trees: dict[str, ast.Module]) -> None:
    """In place. The trees are by dotted module name."""
    for tree in trees.values():
        drop_what_never_runs(tree)
        _add_an_object(tree)
    constants.inline(trees)
    names.shorten_private(trees)
    names.shorten_parameters(trees)


def drop_class_labels(tree: ast.Module) -> None:
    """MicroPython begins each class with two entries that nothing reads. Its methods can take their place.

    That needs a line, and one that begins with a method has none to spare.
    """
    for node in ast.walk(tree):
        if isinstance(node, ast.ClassDef) and isinstance(node.body[0], (ast.Pass, ast.Assign, ast.AnnAssign)):
            labels = ast.parse("del __module__, __qualname__").body[0]
            node.body.insert(0, ast.increment_lineno(labels, node.body[0].lineno - 1))


def as_source(tree: ast.Module) -> str:
    """Each statement is on the line on which it began."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            _drop_brackets(node)
    text = ast.unparse(ast.fix_missing_locations(tree))
    pairs = zip(_statements(ast.parse(text)), _statements(tree), strict=True)
    belongs_on = {written.lineno: original.lineno for written, original in pairs}
    lines: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if lines and belongs_on.get(number) == len(lines):  # one statement has become two
            lines[-1] += "; " + line.strip()
        elif line:
            lines += [""] * (belongs_on.get(number, 0) - 1 - len(lines)) + [line]
    return "\n".join(lines) + "\n"


def _statements(tree: ast.Module) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _drop_brackets(assignment: ast.Assign) -> None:
    """`a, b = x, y` makes no tuple in MicroPython, but with the brackets that Python would add it does."""
    sides = (*assignment.targets, assignment.value)
    if all(isinstance(side, ast.Tuple) for side in sides):
        bare: list[ast.expr] = [ast.Name(ast.unparse(side)[1:-1], ast.Load()) for side in sides]
        assignment.targets, assignment.value = bare[:-1], bare[-1]


def _add_an_object(tree: ast.Module) -> None:
    """A module with no constant objects points just past its table of them, and MicroPython then never frees
    whatever lies there: by bad luck, a whole module that was loaded late.
    """
    if tree.body and isinstance(tree.body[0], ast.Pass):  # where its docstring was
        tree.body[0] = ast.copy_location(ast.parse("[b'']").body[0], tree.body[0])


def drop_what_never_runs(tree: ast.Module) -> None:
    """Docstrings, annotations, and the imports that only they need."""
    used_before = _names_used(tree)
    for node in ast.walk(tree):
        if isinstance(node, (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)):
            if ast.get_docstring(node) is not None:
                node.body[0] = ast.copy_location(ast.Pass(), node.body[0])
        if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
            node.returns = None
        elif isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.AnnAssign):
            node.annotation = ast.Constant(0)
    tree.body = [
        s for s in tree.body if not ast.unparse(s).startswith(("TYPE_CHECKING =", "if TYPE_CHECKING:"))
    ]
    needless = used_before - _names_used(tree)
    for statement in list(tree.body):
        if isinstance(statement, ast.ImportFrom):
            statement.names = [each for each in statement.names if (each.asname or each.name) not in needless]
            if not statement.names:
                tree.body.remove(statement)


def _names_used(tree: ast.Module) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
