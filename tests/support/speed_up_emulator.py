"""Compiles the emulator afresh, so that it runs about eight times as fast. `make benchmark` runs it.

rp2040py's wheel spends most of its time in Python's bookkeeping around each instruction. The changes here
take that out, and leave what is emulated alone. They are made for the one version that pyproject.toml pins.
"""

import re
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

from unearth import PackageFinder

_BUS, _LOOP = "src/rp2040py/native/_rp2040.pyx", "src/rp2040py/native/_simulator.pyx"
_CORE = "src/rp2040py/native/_cortex_m0_core"
# Each is a file, a pattern, and what takes its place.
_CHANGES = (
    # Memory is reached through a pointer, and not through a view that is counted at each access.
    (_BUS, r"read_uint16_le\((self\.\w+), ([^()]+)\)", r"(<unsigned short*>&\1[\2])[0]"),
    (_BUS, r"read_uint32_le\((self\.\w+), ([^()]+)\)", r"(<unsigned int*>&\1[\2])[0]"),
    (_BUS, r"write_uint32_le\((self\.\w+), ([^(),]+), (\w+)\)", r"(<unsigned int*>&\1[\2])[0] = \3"),
    # Only an alarm stops a run, so Python is asked about that only after one. It is also asked every
    # 256 instructions, for whether a PIO has started: only a Pico W's radio uses one.
    (
        _LOOP,
        r"while (i < \w+) and not simulator\.stopped:",
        r"""cdef bint has_pio = True
    cdef double due_nanos = 0
    while \1:
        if clock._nanos_counter >= due_nanos or i & 255 == 0:
            if simulator.stopped:
                break
            has_pio = not (pios[0].stopped and pios[1].stopped)
        due_nanos = 0 if core.waiting or clock._next_alarm is None else clock._next_alarm.nanos""",
    ),
    (_LOOP, r"for pio in pios:", "if not has_pio:\n            i += 1\n            continue\n        \\g<0>"),
    (_LOOP, r"(TIME_CHECK_INTERVAL =) 256", r"\1 8192"),
    # A branch's condition is worked out in C.
    (
        _CORE + ".pyx",
        r"def check_condition\(self, .*:",
        "cdef bint check_condition(self, unsigned int cond):",
    ),
    (_CORE + ".pxd", r"( +)cpdef reset", r"\1cdef bint check_condition(self, unsigned int cond)\n\g<0>"),
    # This build is for one Python, so it need not keep to the slower interface that all of them share.
    ("setup.py", r"sys\.version_info >= _ABI3_FLOOR", "False"),
)


def _source(scratch):
    finder = PackageFinder(no_binary=["rp2040py"])
    package = finder.find_best_match("rp2040py==" + version("rp2040py")).best
    return finder.download_and_unpack(package.link, scratch / "source")


def _pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"], check=True)


def _speed_up(scratch):
    source = _source(scratch)
    for name, pattern, replacement in _CHANGES:
        text, count = re.subn(pattern, replacement, (source / name).read_text(encoding="utf-8"))
        if not count:
            raise ValueError(f"{name} has no {pattern}")
        (source / name).write_text(text, encoding="utf-8")
    _pip("wheel", source, "--wheel-dir", scratch)
    (wheel,) = scratch.glob("*.whl")
    # A module that does not compile is left out in silence, and its stand-in is far slower.
    with zipfile.ZipFile(wheel) as archive:
        compiled = [name for name in archive.namelist() if name.endswith((".so", ".pyd"))]
    if len(compiled) != len(list(source.glob("src/rp2040py/native/*.pyx"))):
        raise ValueError("it needs a C compiler and Python's headers")
    _pip("install", "--force-reinstall", wheel)


if __name__ == "__main__":
    try:
        with tempfile.TemporaryDirectory() as folder:
            _speed_up(Path(folder))
    except Exception as error:  # the emulator works as it is
        print(f"The emulator could not be compiled afresh, so its runs take eight times as long: {error}")
