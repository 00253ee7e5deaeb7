"""Empties the other kind of board's self-test, since a self-test beside running tests needs the most RAM."""

import ast

MODULE = "firmware.selftest.switches"


def keep(tree: ast.Module, is_light: bool) -> None:
    others = "TesterSelftest" if is_light else "LightSelftest"
    (unused,) = (each for each in tree.body if isinstance(each, ast.ClassDef) and each.name == others)
    unused.body = [ast.copy_location(ast.Pass(), unused.body[0])]
