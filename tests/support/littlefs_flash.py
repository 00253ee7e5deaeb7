"""The simulator's flash, backed by real littlefs with a Pico's geometry. Its power can be cut."""

import contextlib
import errno
import io
import os
from collections import Counter

from littlefs import LittleFS, LittleFSError, UserContext

BLOCK_BYTES, BLOCKS = 4096, 352


class Chip(UserContext):
    """Counts erases, and can show the chip as a power cut would leave it at each step."""

    def __init__(self):
        super().__init__(BLOCK_BYTES * BLOCKS)
        self.erases = Counter()
        self.on_cut = None

    def prog(self, cfg, block, off, data):
        self._cut(block * BLOCK_BYTES + off, data)
        return super().prog(cfg, block, off, data)

    def erase(self, cfg, block):
        self.erases[block] += 1
        self._cut(block * BLOCK_BYTES, b"\xff" * BLOCK_BYTES)
        return super().erase(cfg, block)

    def _cut(self, at, data):
        if self.on_cut:
            for length in (0, len(data) // 8):  # before the step, and partway through it
                image = bytearray(self.buffer)
                image[at : at + length] = data[:length]
                self.on_cut(image)


class LittleFlash:
    urandom = staticmethod(os.urandom)

    def __init__(self, image=None):
        self.chip = Chip()
        if image:
            self.chip.buffer[:] = image
        # MicroPython's own figures. An image must mount as it is: it is never formatted.
        self.fs = LittleFS(
            self.chip,
            mount=not image,
            block_size=BLOCK_BYTES,
            block_count=BLOCKS,
            read_size=32,
            prog_size=256,
            cache_size=1024,
            lookahead_size=32,
            block_cycles=100,
        )
        if image:
            self.fs.mount()

    @contextlib.contextmanager
    def open(self, path, mode="r"):
        with _as_os_error():
            if "r" in mode:
                with self.fs.open(path, "rb") as file:
                    content = file.read()
                yield io.BytesIO(content) if "b" in mode else io.StringIO(content.decode())
            else:
                if "a" in mode:  # MicroPython creates the file, and this binding does not
                    with contextlib.suppress(FileExistsError):
                        self.fs.open(path, "xb").close()
                with self.fs.open(path, mode) as file:
                    yield file

    def __getattr__(self, name):
        def call(*arguments):
            with _as_os_error():
                return getattr(self.fs, name)(*arguments)

        return call


@contextlib.contextmanager
def _as_os_error():
    try:
        yield
    except LittleFSError as error:
        raise OSError(-error.code, error.name) from None
    except FileNotFoundError:
        raise OSError(errno.ENOENT, "") from None
    except FileExistsError:
        raise OSError(errno.EEXIST, "") from None


def move_onto(board, flash):
    """Give a simulated board this flash, with its profile on it, and restart it."""
    if "profile.json" not in flash.listdir("/"):
        with flash.open("profile.json", "wb") as file:
            file.write(board.flash.files["profile.json"])
    board.flash = flash
    board.power_cycle(0)
