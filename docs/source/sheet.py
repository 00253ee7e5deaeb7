"""The few shapes that the schematics are made of, each drawn in its own box on one sheet."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import schemdraw
import schemdraw.elements as elm

_COLUMNS, _WIDE, _HIGH = 3, 11.5, 8.6
_SYMBOLS = {
    "R": elm.ResistorIEC,
    "C": elm.Capacitor,
    "NTC": elm.Thermistor,
    "fuse": elm.Fuse,
    "cell": elm.BatteryCell,
}
_SYMBOLS |= {"LED": elm.LED, "diode": elm.Schottky, "button": elm.Button, "lamp": elm.Lamp}

Point = tuple[float, float]
Part = tuple[str, str]  # a key of _SYMBOLS, and its label


def ohms(value: float) -> str:
    return (
        f"{value / 1000:g} kΩ" if value >= 1000 else f"{value:g} Ω" if value >= 1 else f"{value * 1000:g} mΩ"
    )


class Sheet:
    """Coordinates are within the current box: from its top left, rightwards and downwards."""

    def __init__(self) -> None:
        self._drawing = schemdraw.Drawing(
            canvas="svg", show=False, fontsize=11, inches_per_unit=0.36, lw=1.3, bgcolor="white"
        )
        self._boxes = -1

    def save(self, path: Path) -> None:
        self._drawing.save(str(path), transparent=False)

    def box(self, title: str, note: str = "") -> None:
        self._boxes += 1
        corners = [(0, 0), (_WIDE, 0), (_WIDE, _HIGH), (0, _HIGH), (0, 0)]
        self.wire(*corners, colour="#c5ccd4")
        self.text((0.3, 0.5), title, "left", "#0a66b0")
        self.text((0.3, _HIGH - 0.4), note, "left", "#586474")

    def at(self, point: Point) -> Point:
        row, column = divmod(self._boxes, _COLUMNS)
        return column * _WIDE + point[0], -row * _HIGH - point[1]

    def wire(self, *points: Point, colour: str = "black") -> None:
        for start, end in zip(points, points[1:], strict=False):
            self._drawing.add(elm.Line().at(self.at(start)).to(self.at(end)).color(colour))

    def text(self, point: Point, text: str, align: str = "center", colour: str = "black") -> None:
        if text:
            label = elm.Label().right().at(self.at(point))
            self._drawing.add(
                label.label(text, loc="center", halign=align, valign="center", color=colour, ofst=0)
            )

    def net(self, point: Point, name: str, side: str = "up") -> None:
        x, y = point
        if name == "GND" and side == "down":
            self._drawing.add(elm.Ground().right().at(self.at(point)))
            return
        place, align = {"up": ((x, y - 0.35), "center"), "down": ((x, y + 0.35), "center")}.get(side) or (
            ((x - 0.15, y), "right") if side == "left" else ((x + 0.15, y), "left")
        )
        self.text(place, name, align, "#b3261e")

    def dot(self, point: Point) -> None:
        self._drawing.add(elm.Dot().at(self.at(point)))

    def part(self, start: Point, end: Point, part: Part) -> None:
        self._drawing.add(_SYMBOLS[part[0]]().endpoints(self.at(start), self.at(end)))
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        self.text(
            *(((x + 0.55, y), part[1], "left") if abs(start[0] - end[0]) < 0.1 else ((x, y - 0.6), part[1]))
        )

    def chain(self, x: float, top: str, parts: Sequence[Part], bottom: str = "GND", tap: str = "") -> None:
        """Parts in series from top to bottom. `tap` names the joint below the first."""
        self.net((x, 1.9), top)
        step = 4.8 / len(parts)
        for index, part in enumerate(parts):
            self.part((x, 1.9 + index * step), (x, 1.9 + (index + 1) * step), part)
        self.net((x, 6.7), bottom, "down")
        if tap:
            self.dot((x, 1.9 + step))
            self.wire((x, 1.9 + step), (x + 0.5, 1.9 + step))
            self.net((x + 0.5, 1.9 + step), tap, "right")

    def module(self, x: float, name: str, left: dict[str, str], right: dict[str, str]) -> None:
        """Each side maps the module's pins to nets."""
        bottom = 2.9 + 0.7 * max(len(left), len(right))
        self.wire((x, 1.6), (x + 3.2, 1.6), (x + 3.2, bottom), (x, bottom), (x, 1.6))
        self.text((x + 1.6, 2.1), name)
        for pins, edge, outwards, side in ((left, x, -1, "left"), (right, x + 3.2, 1, "right")):
            for index, (pin, net) in enumerate(pins.items()):
                y = 3 + 0.7 * index
                self.wire((edge, y), (edge + outwards * 0.4, y))
                self.text((edge - outwards * 0.15, y), pin, "right" if outwards > 0 else "left")
                self.net((edge + outwards * 0.4, y), net, side)

    def transistor(self, kind: str, point: Point, name: str) -> Any:
        """Its control pin is at `point`. Returns its top and bottom terminals."""
        made = {"N": elm.NMos, "P": elm.PMos, "NPN": elm.BjtNpn}[kind]().right()
        element = self._drawing.add(made.anchor("base" if kind == "NPN" else "gate").at(self.at(point)))
        names = ("collector", "emitter") if kind == "NPN" else ("drain", "source")
        left, top = self.at((0, 0))
        ends = sorted(
            ((element.absanchors[n].x - left, top - element.absanchors[n].y) for n in names),
            key=lambda p: p[1],
        )
        self.text((ends[0][0] + 0.3, (ends[0][1] + ends[1][1]) / 2), name, "left")
        return ends
