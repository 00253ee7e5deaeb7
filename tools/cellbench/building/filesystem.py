"""Makes a board's whole filesystem."""

import ast
import json
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import mpy_cross

from cellbench.building import (
    attributes,
    boot_only,
    core,
    flat,
    late_globals,
    late_names,
    late_texts,
    line_tables,
    name_order,
    needs,
    oled_driver,
    out_folder,
    overlays,
    own_selftest,
    own_settings,
    table_texts,
)
from cellbench.building.compact import as_source, compact, drop_class_labels, drop_what_never_runs
from cellbench.device.profiles import ON_BOARD, Profile, is_light
from cellbench.errors import Refusal
from cellbench.sources import ROOT

LIBRARY_LIST = "firmware/lib.txt"  # so that an update knows which files in lib/ are its own
# MicroPython looks for these two by name, as source.
_SCRIPTS = ("boot.py", "main.py")
START_UP = (*_SCRIPTS, *ON_BOARD)  # all that a board needs if the firmware is frozen in
# By how a key or a part begins in a profile.
_DRIVERS = {
    name: "hal." + name for name in "i2c oled button mux hc05 ds3231 ntc lm35 acs712 relay sink bleed".split()
}
_DRIVERS |= {"charger_status": "hal.tp4056", "opto": "hal.polarity", 'light"': "display.slot_lights"}
_USED_BY_MAIN = {"firmware.app", "firmware.hal.esp32_radio"}
_FOLDERS = ("firmware", "lib")
_TEXT_FILES = (LIBRARY_LIST, core.INDEX, flat.INDEX, table_texts.PATH)


class _Sources(NamedTuple):
    by_path: dict[Path, str]  # what is compiled, by its path on the board
    core_index: str  # of its lines
    late_modules: list[str]
    names: flat.Names  # that modules have on the board
    texts: bytes  # the tables' sentences, if they have been taken out


def build(profile: Profile, out: Path) -> list[Path]:
    """Returns the files. An earlier build in `out` is replaced; anything else there is refused."""
    earlier = _earlier_build(out)
    is_short_of_ram = needs.is_short_of_ram(profile)
    sources, index, late_modules, names, texts = _sources(
        _for_the_core(profile), is_lean="ble" in profile, is_short_of_ram=is_short_of_ram
    )
    if "oled" in profile:
        sources[Path("lib/ssd1306.py")] = oled_driver.fetch().read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in sources.items():
            _compile(text, name, folder)
        late_names.preload(folder, [names.get(module, module) for module in late_modules])
        if is_short_of_ram:
            (folder / table_texts.PATH).write_bytes(texts)
            late_names.fill_the_pool(folder)
            index = line_tables.thin(folder / "firmware" / "core.mpy", index)
        for script in _SCRIPTS:
            shutil.copyfile(ROOT / script, folder / script)
        for path_on_board in ON_BOARD:
            (folder / path_on_board).write_text(json.dumps(profile), encoding="ascii")
        libraries = sorted(f"lib/{path.name}" for path in (folder / "lib").iterdir())
        (folder / LIBRARY_LIST).write_text(" ".join(libraries), encoding="ascii")
        (folder / core.INDEX).write_bytes(index.encode())
        (folder / flat.INDEX).write_bytes(flat.index(names).encode())
        made = {out / path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
        out_folder.replace(earlier, {path: source.read_bytes() for path, source in sorted(made.items())})
    return sorted(path for path in out.rglob("*") if path.is_file())


def _for_the_core(profile: Profile) -> str:
    """The module that puts its kind of board together and, if RAM is short, its parts' drivers.

    Not Bluetooth LE's, which a board may fail to load and go on without.
    """
    text = json.dumps(profile) * needs.is_short_of_ram(profile)
    fitted = [f"firmware.{module}" for word, module in _DRIVERS.items() if f'"{word}' in text]
    return " ".join([core.LIGHT if is_light(profile) else core.TESTER, *fitted])


def _sources(for_the_core: str, is_lean: bool = False, is_short_of_ram: bool = False) -> _Sources:
    """A lean build lacks what its kind never loads: each file takes a block, and a Pico W has few."""
    kind, *fitted = for_the_core.split()
    # The drivers stay as they are written, since other programs may use them.
    sources = {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in ROOT.glob("lib/*.py")}
    paths = {_module(path.relative_to(ROOT)): path for path in sorted(ROOT.glob("firmware/**/*.py"))}
    trees = {module: ast.parse(path.read_text(encoding="utf-8")) for module, path in paths.items()}
    for tree in trees.values():
        drop_what_never_runs(tree)
        overlays.spell_out(tree)
    own_settings.keep(trees[own_settings.MODULE], is_light=kind == core.LIGHT)
    own_selftest.keep(trees[own_selftest.MODULE], is_light=kind == core.LIGHT)
    texts = table_texts.take_out(trees) if is_short_of_ram else b""
    used, boot, resident = core.used_by(trees, kind, fitted)
    drivers = {path.stem: ast.parse(text) for path, text in sources.items()}  # they call the firmware's bus
    done_at_boot = boot_only.find(used | drivers, boot, resident)
    compact(trees)
    attributes.shorten(trees, list(sources.values()))
    index = core.join(trees, kind, fitted)
    boot_only.let_go(trees, done_at_boot)
    late = core.loaded_late(trees)
    late_globals.shorten(
        trees,
        {module for module in trees if module not in late or paths[module].stem == "__init__"}
        | _USED_BY_MAIN,
    )
    late_texts.keep_apart([trees[module] for module in (*late, *boot)], trees[core.CORE])
    drop_class_labels(trees[core.CORE])
    name_order.put_the_commonest_first(trees[core.CORE])
    packages = {module for module, path in paths.items() if path.stem == "__init__"}
    names = flat.names_for(trees, packages)
    if is_lean:
        wanted = {*used, *_USED_BY_MAIN, core.CORE}
        wanted |= {module.rsplit(".", depth)[0] for module in wanted for depth in (1, 2)}
        trees = {module: tree for module, tree in trees.items() if module in wanted}
    for module, tree in flat.flatten(trees, packages, names).items():
        sources[Path(*module.split("."), *["__init__"] * (module in packages)).with_suffix(".py")] = (
            as_source(tree)
        )
    return _Sources(sources, index, late, names, texts)


def _module(path: Path) -> str:
    parts = path.with_suffix("").parts
    return ".".join(part for part in parts if part not in ("lib", "__init__"))


def _earlier_build(out: Path) -> list[Path]:
    is_build = (out / "firmware" / "app.mpy").is_file()

    def is_from_it(name: Path) -> bool:
        is_compiled = name.suffix == ".mpy" and name.parts[0] in _FOLDERS
        return is_build and (is_compiled or name.as_posix() in (*START_UP, *_TEXT_FILES))

    return out_folder.earlier_build(out, "a build for stock MicroPython", is_from_it)


def _compile(text: str, name: Path, tree: Path) -> None:
    target = tree / name.with_suffix(".mpy")
    target.parent.mkdir(parents=True, exist_ok=True)
    source = tree / name
    source.write_text(text, encoding="utf-8")
    # A traceback then names the module, whose name is in RAM anyway; a path would take more.
    arguments = ("-s", _module(name), "-o", str(target), str(source))
    process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    said = process.communicate()[0]
    source.unlink()
    if process.returncode:
        raise Refusal(f"mpy-cross could not compile {name}:\n{said.strip()}")
