"""Has the core's commonest names take the least room.

Compiled code refers to a name by its place in the module's table of names, which takes one byte for the
first 128 and two for the rest. The compiler fills that table in the order in which it meets them.
"""

import ast
import keyword
from collections import Counter
from collections.abc import Iterator

_IN_ONE_BYTE = 126  # the module's own name and `__name__` come first


def put_the_commonest_first(tree: ast.Module) -> None:
    """In place: a first statement mentions them, in a part of it that never runs."""
    uses = Counter(name for name in _names_in_functions(tree) if name.isidentifier())
    commonest = [name for name, _ in uses.most_common() if not keyword.iskeyword(name)][:_IN_ONE_BYTE]
    tree.body.insert(0, ast.parse("__name__ or __name__." + ".".join(commonest)).body[0])


def _names_in_functions(tree: ast.Module) -> Iterator[str]:
    """Each time that one is in the table. What is outside a function is freed once it has run."""
    for function in ast.walk(tree):
        if isinstance(function, (ast.FunctionDef, ast.AsyncFunctionDef)):
            nodes = list(ast.walk(function))
            local = {node.arg for node in nodes if isinstance(node, ast.arg)}
            yield from (function.name, *sorted(local))
            local |= {node.id for node in nodes if isinstance(node, ast.Name) and type(node.ctx) is ast.Store}
            for node in nodes:
                if isinstance(node, ast.Attribute):
                    yield node.attr
                elif isinstance(node, ast.Name) and node.id not in local:
                    yield node.id
