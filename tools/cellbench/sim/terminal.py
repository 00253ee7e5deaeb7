"""A simulated board in a terminal: its OLED, keys for hands and faults, and a line for commands."""

import threading
from collections import deque
from collections.abc import Callable
from functools import partial

from prompt_toolkit import Application
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.filters import Condition
from prompt_toolkit.key_binding import KeyBindings
from prompt_toolkit.layout import FormattedTextControl, HSplit, Layout, VSplit, Window
from prompt_toolkit.widgets import Frame, TextArea

from cellbench.sim.cells import KINDS
from cellbench.sim.live import Live
from cellbench.sim.models.slot import Slot
from cellbench.sim.models.ssd1306 import HEIGHT, WIDTH, Ssd1306
from cellbench.sim.multimeter import shown_at
from cellbench.sim.shelf import Shelf

# Where each of a Braille character's eight dots lies.
_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
_HALVES = " ▀▄█"
_WIDE_COLUMNS, _WIDE_ROWS = WIDTH + 32, HEIGHT // 2 + 11
_LOG_LINES = 200
_ASKS, _ASKS_NO_MORE = "Send the number", ("Then send CAL", "Done.")  # how CAL GUIDE's lines begin


def picture(oled: Ssd1306, large: bool) -> str:
    """Two pixels to a character if there is room, and else eight."""
    if large:
        return "\n".join(
            "".join(_HALVES[oled.pixel(x, y) + 2 * oled.pixel(x, y + 1)] for x in range(WIDTH))
            for y in range(0, HEIGHT, 2)
        )
    return "\n".join(
        "".join(
            chr(0x2800 + sum(oled.pixel(x + dx, y + dy) << bit for bit, (dx, dy) in enumerate(_DOTS)))
            for x in range(0, WIDTH, 2)
        )
        for y in range(0, HEIGHT, 4)
    )


_CELLS = dict(zip("123456789", KINDS, strict=False))  # the others come only by --cell


class Terminal:
    """The keys act while the command line is empty; no command begins with one of them.

    While the board asks for a reading, a digit begins that instead.
    """

    def __init__(self, live: Live, has_driver: bool) -> None:
        self._live, self._board = live, live.board
        self._has_driver = has_driver
        self._log: deque[str] = deque(["Type HELP for the commands. Ctrl-C ends it."], _LOG_LINES)
        self._slot = self._fault = 0
        self._shelf = Shelf(self._board)
        self._is_asked = False
        self._line = TextArea(prompt="> ", multiline=False, accept_handler=self._enter)
        self._log_window = Window(FormattedTextControl(self._log_text), wrap_lines=False)
        oled = Frame(
            Window(FormattedTextControl(self._oled), dont_extend_width=True, dont_extend_height=True)
        )
        top = VSplit(
            [HSplit([oled]), Window(FormattedTextControl(self._help), dont_extend_height=True)], padding=1
        )
        state = Window(FormattedTextControl(self._state), height=1, style="reverse")
        meter = Window(FormattedTextControl(lambda: " Multimeter: " + shown_at(self._holder())), height=1)
        layout = Layout(HSplit([top, state, meter, self._log_window, self._line]), self._line)
        self._app: Application[None] = Application(
            layout, key_bindings=self._keys(), full_screen=True, refresh_interval=0.2
        )
        live.sinks.append(self._hear)

    def run(self) -> None:
        def simulate() -> None:
            try:
                self._live.run()
            except Exception as error:
                self._app.exit(exception=error)

        thread = threading.Thread(target=simulate, daemon=True)
        try:
            self._app.run(pre_run=thread.start)
        finally:
            self._live.stop()
            thread.join()

    def _keys(self) -> KeyBindings:
        board = self._board
        actions: dict[str, Callable[[], object]] = {
            " ": partial(self._gesture, board.press),
            ",": partial(self._gesture, board.hold),
            ".": partial(self._gesture, board.double_press),
            "0": lambda: self._shelf.take_from(self._holder()),
            "<": lambda: self._shelf.put_back(self._holder()),
            "=": self._wait_a_week,
            "tab": self._next_slot,
            "up": partial(self._choose_fault, -1),
            "down": partial(self._choose_fault, 1),
            "!": self._toggle_fault,
            "/": board.power_cycle,
            "+": partial(self._change_speed, 10),
            "-": partial(self._change_speed, 0.1),
        }
        actions |= {key: partial(self._insert, kind) for key, kind in _CELLS.items()}
        keys, empty = KeyBindings(), Condition(lambda: not self._line.text)
        asked = Condition(lambda: self._is_asked)
        for key, action in actions.items():
            keys.add(key, filter=empty & ~asked if key.isdigit() else empty)(partial(self._on_key, action))
        for key in ("c-c", "c-d"):
            keys.add(key)(lambda event: event.app.exit())
        return keys

    def _on_key(self, action: Callable[[], object], _event: object) -> None:
        self._live.do(action)

    def _gesture(self, gesture: Callable[[], object]) -> None:
        self._live.slow_down()  # or a menu would close before it had been read
        gesture()

    def _wait_a_week(self) -> None:
        self._shelf.wait_a_week()
        self._log.append("(a week has passed, with the board switched off)")

    def _holder(self) -> Slot:
        return self._board.circuit.slots[self._slot]

    def _next_slot(self) -> None:
        self._slot = (self._slot + 1) % len(self._board.circuit.slots)

    def _insert(self, kind: str) -> None:
        self._shelf.take_from(self._holder())
        self._holder().insert(KINDS[kind]())

    def _choose_fault(self, step: int) -> None:
        self._fault = (self._fault + step) % len(self._live.faults)

    def _toggle_fault(self) -> None:
        fault = list(self._live.faults)[self._fault]
        self._log.append(f"({'caused' if self._live.toggle(fault, self._slot) else 'mended'}: {fault})")

    def _change_speed(self, factor: float) -> None:
        self._live.set_speed(min(max(self._live.speed * factor, 1), 1000))

    def _enter(self, buffer: Buffer) -> bool:
        self._log.append("> " + buffer.text)
        self._is_asked &= not buffer.text[:1].isalpha()  # another command. The guide's own ask again
        self._live.type(buffer.text.encode() + b"\n", self._hear)
        return False

    def _hear(self, line: bytes) -> None:
        text = line.decode().rstrip()
        self._is_asked = text.startswith(_ASKS) or self._is_asked and not text.startswith(_ASKS_NO_MORE)
        self._log.append(text)

    def _oled(self) -> str:
        if not self._has_driver:
            return "No OLED: its driver has to be\nfetched once, from the network."
        size = self._app.output.get_size()
        return picture(self._board.circuit.oled, size.columns >= _WIDE_COLUMNS and size.rows >= _WIDE_ROWS)

    def _help(self) -> str:
        lines = ["space press", ", hold", ". double", *(f"{key} {kind}" for key, kind in _CELLS.items())]
        lines += [
            "0 out, < back",
            "= a week",
            "tab slot",
            "+ - speed",
            "/ power cut",
            "up/down pick",
            "! fault",
        ]
        return "\n".join(lines)

    def _state(self) -> str:
        board, slot, fault = self._board, self._holder(), list(self._live.faults)[self._fault]
        lit = [
            name
            for name in ("led", "buzzer")
            if board.circuit.levels.get(board.profile.get(name, {}).get("pin"))
        ]
        mark = "x" if (fault, self._slot) in self._live.mends else " "
        return (
            f" x{self._live.speed_now():g}  slot {self._slot + 1}: "
            f"{slot.temp_c:.0f} C  [{mark}] {fault}  {' '.join(lit).upper()}"
        )

    def _log_text(self) -> str:
        info = self._log_window.render_info
        width, height = (info.window_width, info.window_height) if info else (80, 5)
        rows = [line[at : at + width] for line in list(self._log) for at in range(0, len(line), width)]
        return "\n".join(rows[-height:])
