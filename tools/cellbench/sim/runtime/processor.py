"""One run of the firmware, from power-on until it exits or the power goes."""

import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from types import FrameType, SimpleNamespace
from typing import IO

from cellbench.sim.runtime import framebuf
from cellbench.sim.runtime.bluetooth import Bluetooth
from cellbench.sim.runtime.console import Console
from cellbench.sim.runtime.flash import Flash
from cellbench.sim.runtime.loop import Loop
from cellbench.sim.runtime.machine import Machine, Restart
from cellbench.sim.runtime.serial import POLLIN, POLLOUT, Poll, Serial
from cellbench.sources import Importer


class PowerCut(BaseException):
    """Unwinds the firmware, whose pins and flash no longer respond."""


def _no_heap_model() -> SimpleNamespace:
    idle = dict.fromkeys(("collect", "threshold", "disable", "enable"), _nothing)
    return SimpleNamespace(mem_free=lambda: 0, **idle)


def _nothing(*_: object) -> None:
    pass


def _traceback(error: BaseException) -> str:
    """As a build prints it: the board's own frames, each named by its module."""
    text = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        module = frame.f_globals["__name__"]
        if not module.startswith("cellbench"):
            text += f'  File "{module}", line {line}, in {frame.f_code.co_name}\n'
    return text + f"{type(error).__name__}: {error}\n"


class Processor:
    """main.py never returns, so it has a thread. That thread and the caller take turns."""

    def __init__(
        self, machine: Machine, flash: Flash, usb: Serial, phone: Serial, libraries: tuple[Path, ...]
    ) -> None:
        self.machine = machine
        self.running = True
        self.hung = False  # as in an endless loop: time passes, and nothing runs
        self._clock = machine.clock
        self._loop = Loop(self._clock, self._idle)
        self._stop_us = 0
        self._until: Callable[[], object] | None = None
        self._raise: type[BaseException] | None = None
        self._failure: BaseException | None = None
        self._tracer: Callable[[FrameType, str, object], None] | None = None
        self._its_turn, self._our_turn = threading.Semaphore(0), threading.Semaphore(0)
        machine.pass_time = self._idle
        self.bluetooth = Bluetooth(phone, queues=machine.board.is_pico)
        console = Console(machine, usb)

        def print_exception(error: BaseException, file: IO[str] | None = None) -> None:
            if file:
                file.write(_traceback(error))
            else:
                console.write(_traceback(error).encode())

        modules = {
            "asyncio": self._loop,
            "framebuf": framebuf,
            "gc": _no_heap_model(),
            "machine": machine,
            "micropython": SimpleNamespace(const=lambda value: value),
            "os": flash,
            "select": SimpleNamespace(poll=Poll, POLLIN=POLLIN, POLLOUT=POLLOUT),
            "sys": SimpleNamespace(
                path=[],
                stdin=usb,
                stdout=console,
                platform=machine.platform,
                implementation=SimpleNamespace(_machine=machine.board.machine),
                print_exception=print_exception,
            ),
            "time": self._clock,
        }
        if machine.board.has_ble:
            modules["bluetooth"] = self.bluetooth
        if machine.platform == "esp32":
            modules["esp32"] = SimpleNamespace(wake_on_ext0=lambda *_: None, WAKEUP_ALL_LOW=False)
        own = {"open": flash.open, "print": lambda text: console.write(f"{text}\r\n".encode())}
        self.importer = Importer(modules, own, libraries)
        threading.Thread(target=self._main, daemon=True).start()

    def run(self, stop_us: int, until: Callable[[], object] | None = None) -> None:
        """Let the firmware run to `stop_us`, to the watchdog's bite, or until `until()` holds."""
        if self.hung:
            return
        self._stop_us, self._until = stop_us, until
        self._its_turn.release()
        self._our_turn.acquire()
        failure, self._failure = self._failure, None
        if failure:
            raise failure

    def crash_a_task(self, choose: Callable[[int], int], error: Exception) -> None:
        """Raise `error` in the task that `choose` picks from the count, when it next runs."""
        self._loop.doom(choose, error)

    def fail_an_allocation(self, calls: int, error: MemoryError) -> None:
        """Raise `error` at the firmware's call after so many more. Any call may need room for its frame."""

        def count(frame: FrameType, _event: str, _argument: object) -> None:
            nonlocal calls
            if frame.f_globals["__name__"].startswith("firmware."):
                calls -= 1
                if calls < 0:
                    raise error  # which also ends the tracing

        self._tracer = count

    def interrupt(self, exception: type[BaseException]) -> None:
        if self.running:
            self._raise, self.hung = exception, False
            self.run(self._clock.us)

    def _main(self) -> None:
        try:
            self._wait_for_turn()
            self.importer.run_script("boot.py")
            self.importer.run_script("main.py")
        except (
            PowerCut,
            Restart,
            KeyboardInterrupt,
            MemoryError,
            OSError,
        ):  # the last three end at MicroPython's prompt
            pass
        except BaseException as error:
            self._failure = error
        finally:
            self._loop.discard()
            self.running = False
            self._our_turn.release()

    def _idle(self, due_us: int) -> None:
        clock, stop_us = self._clock, min(self._stop_us, self.machine.watchdog.bites_us)
        if clock.us >= stop_us or (self._until and self._until()):
            self._our_turn.release()
            self._wait_for_turn()
        else:
            clock.us = min(due_us, stop_us)

    def _wait_for_turn(self) -> None:
        self._its_turn.acquire()
        if self._tracer:  # it has to be set from this thread
            sys.settrace(self._tracer)
            self._tracer = None
        exception, self._raise = self._raise, None
        if exception:
            raise exception
