"""The firmware's source with a manifest, for freezing into a MicroPython that the user builds.

Frozen code runs from the flash, so it takes far less RAM. The source is copied as it is written.
"""

import hashlib
import shlex
from pathlib import Path

from cellbench.building import oled_driver
from cellbench.building.out_folder import earlier_build
from cellbench.device.controllers import ControllerBoard
from cellbench.sources import ROOT
from firmware import VERSION

MANIFEST = "manifest.py"
_STAMP = "firmware/stamp.py"  # which `survey` reads on the board
_HEADING = "# Written by `cellbench build --frozen`, which writes over any change."


def version() -> str:
    """With a checksum of the source, since that changes more often than the number."""
    return f"{VERSION}+{_checksum()}"


def build(out: Path) -> list[Path]:
    """Returns the files. They serve every profile, so the OLED's driver is always among them."""
    texts = _sources() | {"lib/ssd1306.py": oled_driver.fetch().read_text(encoding="utf-8")}
    libraries = sorted(Path(name).name for name in texts if name.startswith("lib/"))
    texts[_STAMP] = f'"""Which source this is."""\n\nCHECKSUM = "{_checksum()}"\n'
    earlier = _earlier_build(out)
    out.mkdir(parents=True, exist_ok=True)
    for path in earlier:
        if path.name != MANIFEST:  # it marks the folder as a build, even one that is cut short
            path.unlink()
    for name, text in ({MANIFEST: _manifest(libraries)} | texts).items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(text.encode())
    return sorted(out / name for name in (MANIFEST, *texts))


def next_steps(out: Path, controller: ControllerBoard, board: str) -> str:
    """`board` is as it was given to --board."""
    port = "rp2" if controller.is_pico else "esp32"
    make = f"make -C ports/{port} BOARD={controller.image}"
    if controller.variant:
        make += f" BOARD_VARIANT={controller.variant}"
    manifest = shlex.quote(f"FROZEN_MANIFEST={(out / MANIFEST).resolve().as_posix()}")
    install = (
        f"Drag ports/rp2/build-{controller.image}/firmware.uf2 onto the Pico, as any MicroPython."
        if controller.is_pico
        else f"{make} deploy"
    )
    return (
        f"1. Get MicroPython's source and the tools that its ports/{port}/README.md lists. In that source:\n"
        "   make -C mpy-cross\n"
        f"   {make} submodules\n"
        f"   {make} {manifest}\n"
        f"2. {install}\n"
        f"3. cellbench flash --board {shlex.quote(board)}"
    )


def _sources() -> dict[str, str]:
    paths = sorted((*ROOT.glob("firmware/**/*.py"), *ROOT.glob("lib/*.py")))
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def _checksum() -> str:
    text = "".join(name + source for name, source in sorted(_sources().items()))
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _manifest(libraries: list[str]) -> str:
    """It leaves out the libraries of a stock image, which the firmware does not use, to spare the flash."""
    lines = [
        _HEADING,
        'freeze("$(PORT_DIR)/modules")  # MicroPython\'s own start-up, which mounts the flash',
        'include("$(MPY_DIR)/extmod/asyncio")',
        'package("firmware")',
    ]
    return "\n".join(lines + [f'module("{name}", base_path="lib")' for name in libraries]) + "\n"


def _earlier_build(out: Path) -> list[Path]:
    manifest = out / MANIFEST
    text = manifest.read_text(encoding="utf-8", errors="replace") if manifest.is_file() else ""

    def is_from_it(name: Path) -> bool:
        is_library = name.parent == Path("lib") and f'"{name.name}"' in text
        is_firmware = name.parts[0] == "firmware" and name.suffix == ".py"
        return text.startswith(_HEADING) and (is_library or is_firmware or name == Path(MANIFEST))

    return earlier_build(out, "a frozen build", is_from_it)
