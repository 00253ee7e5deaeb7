"""Keeps the short texts of modules that are loaded late out of MicroPython's pool of names.

mpy-cross makes a name of every string of up to ten characters, and a board never lets go of a name. A string
inside a tuple stays an object, and is freed with its module.
"""

import ast

_LONGEST_NAME = 10


def keep_apart(late: list[ast.Module], resident: ast.Module) -> None:
    """In place. A text that is a name in the `resident` code anyway costs nothing, and stays as it is."""
    names: set[object] = {node.value for node in ast.walk(resident) if isinstance(node, ast.Constant)}
    for tree in (resident, *late):
        names |= {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    for tree in late:
        _Wrapper(names).visit(tree)


class _Wrapper(ast.NodeTransformer):
    def __init__(self, names: set[object]) -> None:
        self._names = names

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if not isinstance(node.value, str) or len(node.value) > _LONGEST_NAME or node.value in self._names:
            return node
        return ast.copy_location(
            ast.Subscript(ast.Tuple([node], ast.Load()), ast.Constant(0), ast.Load()), node
        )

    def visit_Tuple(self, node: ast.Tuple) -> ast.AST:
        is_constant = all(isinstance(each, (ast.Constant, ast.Tuple, ast.Load)) for each in ast.walk(node))
        return node if is_constant else self.generic_visit(node)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        return node
