"""Leaves the other kind of board's rows out of the table of settings, which is the largest thing loaded late.

A tester never has a light's settings, nor a light a tester's, and a small heap has no room for them.
"""

import ast

MODULE = "firmware.tables.settings"


def keep(tree: ast.Module, is_light: bool) -> None:
    others = {"BENCH", "LAB", "RACK"} if is_light else {"PACK"}
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name("TABLE")], ast.Tuple() as table):
                table.elts = [row for row in table.elts if _boards(row) not in others]


def _boards(row: ast.expr) -> str:
    assert isinstance(row, ast.Tuple)
    return ast.unparse(row.elts[1])
