"""Runs a simulated board against the wall clock, for a terminal or for TCP clients."""

import contextlib
import json
import queue
import secrets
import socketserver
import sys
import threading
import time
import zlib
from collections.abc import Callable
from pathlib import Path

from cellbench.device.protocol import SIMULATED_UID
from cellbench.errors import Refusal
from cellbench.sim.board import SimulatedBoard
from cellbench.sim.cells import BOX, KINDS
from cellbench.sim.faults import Mend
from cellbench.sim.models.solar import SolarSlot, Winter
from cellbench.sim.solar_faults import faults_of

Sink = Callable[[bytes], None]

HOST = "127.0.0.1"
_TICK_S = 0.01
_QUIET_S = 10
_SLOWED_S = 20  # time to read a screen
_MAX_SLICE_S = 30.0  # of virtual time, so that a speed the PC cannot reach delays no command


def stocked_board(
    name: str, kind: str = "healthy", libraries: tuple[Path, ...] = (), controller: str = ""
) -> SimulatedBoard:
    """A board like no other, that has been on for some seconds with a cell of `kind` in every slot."""
    board = SimulatedBoard(name, seed=secrets.randbits(32), libraries=libraries, controller=controller)
    identity = json.dumps({"version": 1, "values": {"uid": SIMULATED_UID + secrets.token_hex(3)}}).encode()
    board.flash.folders.add("data")
    board.flash.files["data/identity"] = b"%08x %s\n" % (zlib.crc32(identity), identity)
    alike = [KINDS[kind] for _ in board.circuit.slots if kind in KINDS]
    makers = BOX.values() if kind == "mixed" else alike
    for slot, make in zip(board.circuit.slots, makers, strict=False):
        slot.insert(make())
    if isinstance(board.slot, SolarSlot):
        board.slot.weather, board.slot.ambient_c = Winter(secrets.randbits(16)), 14
    board.run(10)
    return board


class Live:
    """Replies go to whoever typed last, and announcements to everybody."""

    def __init__(self, board: SimulatedBoard, speed: float) -> None:
        self.board = board
        self.speed = speed
        self.faults = faults_of(board.profile)
        self.sinks: list[Sink] = []
        self._jobs: queue.Queue[Callable[[], object]] = queue.Queue(maxsize=64)
        self.mends: dict[tuple[str, int], Mend] = {}  # of the faults that are present, by name and slot
        self._asker: Sink | None = None
        self._line = b""
        self._replied_lines = 0
        self._running = True
        self._slow_until_s = 0.0
        board.usb.serial.listeners[:] = [self._deliver]
        board.radio.serial.listeners.clear()

    def do(self, job: Callable[[], object]) -> None:
        """From any thread: have `job` done between two slices of time."""
        self._jobs.put(job)

    def slow_down(self) -> None:
        """To real time, for a while."""
        self._slow_until_s = time.monotonic() + _SLOWED_S

    def speed_now(self) -> float:
        return min(self.speed, 1) if time.monotonic() < self._slow_until_s else self.speed

    def set_speed(self, speed: float) -> None:
        self.speed, self._slow_until_s = speed, 0.0

    def toggle(self, fault: str, slot: int) -> bool:
        """Cause a fault, or mend it if it is present. True if it now is. Slots count from 0."""
        if (fault, slot) in self.mends:
            self.mends.pop((fault, slot))()
            return False
        self.mends[fault, slot] = self.faults[fault](self.board, self.board.circuit.slots[slot])
        return True

    def type(self, data: bytes, sink: Sink) -> None:
        def job() -> None:
            self._asker = sink
            self.board.usb.serial.type(data)
            self.board.run(0.02)

        self.do(job)

    def stop(self) -> None:
        def job() -> None:
            while self._run_until_quiet():  # the last reply may still be on its way
                pass
            self._running = False

        self.do(job)

    def run(self) -> None:
        last = time.monotonic()
        while self._running:
            with contextlib.suppress(queue.Empty):
                self._jobs.get(timeout=max(0.0, last + _TICK_S - time.monotonic()))()
            now = time.monotonic()
            self.board.run(min((now - last) * self.speed_now(), _MAX_SLICE_S))
            last = now

    def _run_until_quiet(self) -> bool:
        lines = self._replied_lines
        self.board.run(_QUIET_S)
        return self._replied_lines != lines

    def _deliver(self, data: bytes) -> None:
        self._line += data
        if self._line.endswith(b"\n"):
            line, self._line = self._line, b""
            self._replied_lines += not line.startswith(b"!")
            for sink in list(self.sinks):
                if sink == self._asker or line.startswith(b"!"):
                    sink(line)


def talk_on_standard_streams(live: Live) -> None:
    def show(line: bytes) -> None:
        print(line.decode().rstrip(), flush=True)

    def read() -> None:
        # Unbuffered: a thread waiting inside a buffered stream would abort Python's exit.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:
            while data := keys.read(64):
                live.type(data, show)
        live.type(b"\n", show)
        live.stop()

    live.sinks.append(show)
    threading.Thread(target=read, daemon=True).start()


def listen(live: Live, port: int) -> int:
    """Serve the protocol in the background. Returns the port, which 0 leaves to the system."""

    class Client(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            self.request.settimeout(1)
            live.sinks.append(self.send)
            with contextlib.suppress(OSError):
                while self.receive():
                    pass
            # A client that only closed its sending side still gets its replies.
            answered = threading.Event()
            live.do(answered.set)
            answered.wait()
            self.leave()

        def receive(self) -> bool:
            try:
                data = self.request.recv(64)
            except TimeoutError:
                return True
            live.type(data, self.send)
            return bool(data)

        def send(self, line: bytes) -> None:
            try:
                self.request.sendall(line)
            except OSError:
                self.leave()

        def leave(self) -> None:
            with contextlib.suppress(ValueError):
                live.sinks.remove(self.send)

    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use
        daemon_threads = True

    try:
        server = Server((HOST, port), Client)
    except OSError as error:
        raise Refusal(f"Cannot listen on port {port}: {error.strerror}. Choose another.") from None
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server.server_address[1]
