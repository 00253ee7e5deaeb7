"""Installs conda-forge's MicroPython into this Python environment. It needs no conda. `make test` runs it."""

import asyncio
import os
import sys
from pathlib import Path

_VERSION = "micropython >=1.28,<1.30"
_FOLDER = Path(sys.prefix) / "micropython"
_LINK = Path(sys.executable).parent / "micropython"


async def _install():
    import rattler

    packages = await rattler.solve(
        ["conda-forge"], [_VERSION], virtual_packages=rattler.VirtualPackage.detect()
    )
    await rattler.install(packages, _FOLDER, show_progress=False)
    _LINK.unlink(missing_ok=True)
    _LINK.symlink_to((_FOLDER / "bin" / "micropython").resolve(strict=True))


if __name__ == "__main__":
    try:
        asyncio.run(_install())
    except Exception as error:  # no network, or no build for this platform: the other tests can still run
        print(f"MicroPython could not be had from conda-forge, so its tests cannot run: {error}")
    # rattler's threads can crash Python while it shuts down, and make would then delete what was installed.
    sys.stdout.flush()
    os._exit(0)
