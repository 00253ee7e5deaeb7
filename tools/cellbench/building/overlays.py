"""Turns each `async with overlay:` into two plain calls, which take a third of its bytecode.

The rest of that is for an exception. But a block holds one import, and if that fails there is nothing to
unload.
"""

import ast


def spell_out(tree: ast.Module) -> None:
    """In place, and before any name is shortened."""
    _Speller().visit(tree)


class _Speller(ast.NodeTransformer):
    def visit_AsyncWith(self, node: ast.AsyncWith) -> ast.AsyncWith | list[ast.stmt]:
        if ast.unparse(node.items[0]) != "overlay":
            return node
        (statement,) = node.body
        return [_call("__aenter__", node), statement, _call("__aexit__", statement)]


def _call(method: str, on_the_line_of: ast.stmt) -> ast.stmt:
    (call,) = ast.parse(f"await overlay.{method}()").body
    return ast.increment_lineno(call, on_the_line_of.lineno - 1)
