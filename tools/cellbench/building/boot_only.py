"""Has a board let go of the code that only its boot needs, such as most `__init__` methods.

It goes by names alone, so it keeps too much and never too little: whatever has a name that is mentioned
by code that can run after the boot. What the boot itself does not just call, but stores, can run later too.
"""

import ast
from collections.abc import Iterable, Iterator

from cellbench.building.attributes import MICROPYTHONS
from cellbench.building.core import CORE, Trees

_ASSEMBLY = "firmware.startup.assembly"
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


def find(trees: Trees, boot: Iterable[str], resident: Iterable[str]) -> set[ast.AST]:
    """The definitions that can go. `boot` are the modules that are unloaded, and `resident` those to look in.

    Every other module in `trees` may run at any time.
    """
    boot, resident = set(boot), set(resident)
    later = _Later([node for tree in trees.values() for node in tree.body if isinstance(node, ast.ClassDef)])
    lasting = {each.name for tree in trees.values() for each, _ in _functions(tree) if _goes_on(each)}
    undecided: list[tuple[_Definition, ast.ClassDef | None]] = []
    for module, tree in trees.items():
        for function, owner in _functions(tree):
            if module in boot or module in resident or function.name == "__init__":
                later.add(_stored(function, lasting))
                undecided += [(function, owner)] * (module not in boot)
            else:
                later.add(ast.walk(function))
        later.add(_stored(tree, lasting))
        if module not in resident | boot:  # its top runs whenever it is loaded
            later.add(_outside_functions(tree))
    while needed := [each for each in undecided if later.needs(*each)]:
        for each in needed:
            undecided.remove(each)
            later.add(ast.walk(each[0]))
    classes = {each for each in later.classes if each.name not in later.names}
    return {function for function, _ in undecided} | classes


def let_go(trees: Trees, definitions: set[ast.AST]) -> None:
    """After `core.join`: the assembly ends by putting None in their place. `del` would free nothing."""
    methods, others = [], []
    for node in trees[CORE].body:
        if isinstance(node, ast.ClassDef):
            own = [each for each in node.body if each in definitions and isinstance(each, _FUNCTIONS)]
            methods += [f"{CORE}.{node.name}.{each.name}" for each in own]
        if node in definitions and isinstance(node, _Definition):
            others.append(f"{CORE}.{node.name}")
    (assemble,) = (each for each in trees[_ASSEMBLY].body if getattr(each, "name", "") == "assemble")
    assert isinstance(assemble, ast.AsyncFunctionDef) and isinstance(assemble.body[-1], ast.Return)
    for statement in ast.parse(f"import firmware; {' = '.join(methods + others)} = None").body:
        assemble.body.insert(-1, ast.increment_lineno(statement, assemble.body[-1].lineno - 1))


class _Later:
    """What the code that can run after the boot mentions."""

    def __init__(self, classes: list[ast.ClassDef]) -> None:
        self.classes = classes
        self.names: set[str] = set()
        self._made: set[str] = set()  # the classes of which it may make an object
        self._not_made: set[ast.AST] = {base for each in classes for base in each.bases}

    def add(self, nodes: Iterable[ast.AST]) -> None:
        for node in nodes:
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance":
                self._not_made.add(node.args[1])
            name = _name(node)
            if isinstance(node, ast.alias):
                self.names.add(node.name)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                self.names.add(node.value)
            elif name:
                self.names.add(name)
                if node not in self._not_made:
                    self._make(name)

    def needs(self, definition: _Definition, owner: ast.ClassDef | None) -> bool:
        if definition.name == "__init__":
            return owner is not None and owner.name in self._made
        return (
            definition.name.startswith("__")
            or definition.name in MICROPYTHONS
            or definition.name in self.names
        )

    def _make(self, name: str) -> None:
        if name not in self._made:
            self._made.add(name)
            for base in (base for each in self.classes if each.name == name for base in each.bases):
                self._make(ast.unparse(base).rpartition(".")[2])


def _functions(
    tree: ast.Module,
) -> Iterator[tuple[ast.FunctionDef | ast.AsyncFunctionDef, ast.ClassDef | None]]:
    for node in tree.body:
        if isinstance(node, _FUNCTIONS):
            yield node, None
        elif isinstance(node, ast.ClassDef):
            yield from ((each, node) for each in node.body if isinstance(each, _FUNCTIONS))


def _outside_functions(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _FUNCTIONS):
            yield child
            yield from _outside_functions(child)


def _stored(code: ast.AST, lasting: set[str]) -> Iterator[ast.AST]:
    """Of code that runs at boot: all of its inner functions, and all that it mentions but to call it.

    A call of one of the `lasting` begins something that goes on, unless it is awaited there and then.
    """
    is_a_module = isinstance(code, ast.Module)
    nodes = list(_outside_functions(code) if is_a_module else ast.walk(code))
    awaited = {node.value for node in nodes if isinstance(node, ast.Await)}
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    over = {each.func for each in calls if each in awaited or _name(each.func) not in lasting}
    for node in nodes:
        if isinstance(node, (*_FUNCTIONS, ast.Lambda)) and node is not code:
            yield from ast.walk(node)
        elif node not in over and not isinstance(node, ast.alias):
            yield node


def _goes_on(function: ast.AST) -> bool:
    """It is a task or a generator."""
    kinds = (ast.AsyncFunctionDef, ast.Yield, ast.YieldFrom)
    return any(isinstance(node, kinds) for node in ast.walk(function))


def _name(node: ast.AST) -> str:
    return str(getattr(node, "id", "") or getattr(node, "attr", ""))
