"""Joins the modules that never leave the board's RAM into one, since each module costs about 400 bytes.

Their global names go into that one namespace, with a number added where two would clash, and every
import of them is rewritten. Each leaves a stub behind, so that it can still be imported by its own name.
"""

import ast
import builtins
from graphlib import TopologicalSorter

from cellbench.profiles import Profile

CORE = "firmware.core"

Trees = dict[str, ast.Module]


def resident(profile: Profile) -> list[str]:
    """The modules that such a board keeps from boot on."""
    names = "board clock link.session storage.config display.panel display.alarm".split()
    names += [f"hal.{name}" for name in "usb watchdog indicator slot sensors switches adc mosfet".split()]
    names += [f"hal.{name}" for name in ("i2c", "oled", "hc05") if name in profile]
    solar = "panel" in profile["slots"][0]
    names += (
        ["policy.pack.channel", "policy.pack.keeper"]
        if solar
        else ["policy.channel", "policy.bench_bms", "policy.tester"]
    )
    return ["firmware." + name for name in names]


def link(trees: Trees, roots: list[str]) -> None:
    """In place: `roots`, and all the firmware that they import at their top level, become CORE."""
    needs: dict[str, list[str]] = {}
    while roots:
        name, *roots = roots
        if name not in needs:
            needs[name] = [
                module for statement in trees[name].body for module, _, _ in _imported(statement, trees)
            ]
            roots += needs[name]
    imports = (
        node for name in needs for node in trees[name].body if isinstance(node, ast.Import | ast.ImportFrom)
    )
    taken = {
        *vars(builtins),
        *(alias.name for node in imports if not _imported(node, trees) for alias in node.names),
    }
    flat: dict[str, dict[str, str]] = {}
    for name in TopologicalSorter(needs).static_order():
        flat[name] = {defined: _free(defined, taken) for defined in _globals(trees[name])}
    for name, tree in trees.items():
        _Rewriter(trees, flat, name).rewrite(tree)
    trees[CORE] = ast.Module([statement for name in flat for statement in trees[name].body], [])
    for name, names in flat.items():
        public = [ast.alias(new, old) for old, new in names.items() if not old.startswith("_")]
        trees[name] = ast.Module([ast.ImportFrom(CORE, public, 0)], [])


def _imported(node: ast.AST, trees: Trees) -> list[tuple[str, str, str]]:
    """What a statement takes from the firmware: module, name (none for the whole module) and alias."""
    if not isinstance(node, ast.ImportFrom) or not (module := node.module or "").startswith("firmware"):
        return []
    return [
        (f"{module}.{a.name}", "", a.asname or a.name)
        if f"{module}.{a.name}" in trees
        else (module, a.name, a.asname or a.name)
        for a in node.names
    ]


def _globals(tree: ast.Module) -> list[str]:
    names = [
        node.name
        for node in tree.body
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
    ]
    for statement in tree.body:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            names += [
                n.id for n in ast.walk(statement) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
            ]
    return list(dict.fromkeys(names))


def _free(name: str, taken: set[str]) -> str:
    free = next(
        each for number in range(999) if (each := f"{name}_{number}" if number else name) not in taken
    )
    taken.add(free)
    return free


class _Rewriter(ast.NodeTransformer):
    def __init__(self, trees: Trees, flat: dict[str, dict[str, str]], name: str) -> None:
        self._trees, self._flat, self._in_core = trees, flat, name in flat
        self._names = dict(flat.get(name, {}))
        self._modules: dict[str, dict[str, str]] = {}  # by alias
        self._hidden: set[str] = set()  # local variables

    def rewrite(self, tree: ast.Module) -> None:
        for node in tree.body:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                node.name = self._names.get(node.name, node.name)
        self.visit(tree)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.ImportFrom]:
        imported, kept = _imported(node, self._trees), []
        for (module, name, alias), original in zip(imported, node.names, strict=False):
            if module not in self._flat:
                kept.append(ast.ImportFrom(node.module, [original], 0))
                continue
            if not name:
                self._modules[alias] = self._flat[module]
            elif self._in_core:
                self._names[alias] = self._flat[module][name]
            if not self._in_core:
                source, name = (CORE, self._flat[module][name]) if name else CORE.rsplit(".", 1)
                kept.append(ast.ImportFrom(source, [ast.alias(name, alias)], 0))
        return kept if imported else [node]

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id in self._modules.keys() - self._hidden:
            node.attr = self._modules[node.value.id][node.attr]
            return self._global(node.attr, node.ctx) if self._in_core else node
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.Name:
        return (
            self._global(self._names[node.id], node.ctx)
            if node.id in self._names.keys() - self._hidden
            else node
        )

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> ast.AST:
        outer, nodes = self._hidden, list(ast.walk(node))
        self._hidden = outer | {n.arg for n in nodes if isinstance(n, ast.arg)}
        self._hidden |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        self.generic_visit(node)
        self._hidden = outer
        return node

    visit_AsyncFunctionDef = visit_FunctionDef

    def _global(self, name: str, context: ast.expr_context) -> ast.Name:
        if name in self._hidden:
            raise ValueError(f"a local variable hides the global {name}: rename one")
        return ast.Name(name, context)
