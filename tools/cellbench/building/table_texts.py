"""For a board that is short of RAM: moves the sentences of the three large tables into one file.

They are most of those tables, which are loaded whole, and often beside a screen or a listing. Each sentence
gives way to its place in the file, and the firmware's `system/table_texts.py` reads it from there.
"""

import ast

from cellbench.building.core import Trees

PATH = "firmware/texts.txt"


def take_out(trees: Trees) -> bytes:
    """In place, and before any name is shortened. Returns the file: a line for each sentence."""
    content = bytearray()

    def place_of(sentence: ast.expr) -> ast.expr:
        place = ast.copy_location(ast.Constant(len(content)), sentence)
        content.extend(ast.literal_eval(sentence).encode() + b"\n")
        return place

    words = _assigned(trees["firmware.tables.wording"], "WORDS")
    assert isinstance(words, ast.Dict)
    words.values = [place_of(sentence) for sentence in words.values]
    settings = [row for row in _rows(trees["firmware.tables.settings"]) if _leaves_a_choice(row)]
    for row in _rows(trees["firmware.link.commands"]) + settings:
        row.elts[-1] = place_of(row.elts[-1])
    return bytes(content)


def _leaves_a_choice(setting: ast.Tuple) -> bool:
    """Or its help is also its refusal, which the table must be able to give by itself."""
    lowest, highest = map(ast.literal_eval, setting.elts[-3:-1])
    return bool(lowest != highest)


def _rows(tree: ast.Module) -> list[ast.Tuple]:
    return [row for row in ast.iter_child_nodes(_assigned(tree, "TABLE")) if isinstance(row, ast.Tuple)]


def _assigned(tree: ast.Module, name: str) -> ast.expr:
    assignments = (each for each in tree.body if isinstance(each, ast.Assign))
    (value,) = (each.value for each in assignments if ast.unparse(each.targets[0]) == name)
    return value
