"""Writes the manual's reference and pin pages from the firmware's own tables and profiles."""

from collections.abc import Iterable

from cellbench.device import profiles, wiring
from cellbench.sources import ROOT
from firmware.link import commands
from firmware.tables import settings
from firmware.tables.wording import WORDS


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), ["---" for _ in header], *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |" for row in lines)


def _connections(name: str) -> str:
    prefix = "GPIO" if name.startswith("esp32") else "GP"
    rows: dict[str, list[str]] = {}
    for where, _, part in wiring.parts(profiles.load(name)):
        places = [
            f"{key[:-3].replace('_', ' ').upper()}{prefix}{value}"
            for key, value in part.items()
            if key.endswith("pin")
        ]
        places += [f"I2C 0x{part['address']:02X}"] if "address" in part else []
        places += [f"multiplexer Y{part['channel']}"] if "channel" in part else []
        slot, _, role = where.rpartition(" ")
        named = role + (f" ({part['part']})" if "part" in part else "")
        if len(profiles.load(name)["slots"]) > 1 and slot:
            rows.setdefault(slot, []).append(f"{role} {', '.join(places)}")
        elif places:
            rows[named] = places
    return table(["Part", "Wired to"], ((part, ", ".join(places)) for part, places in rows.items()))


def boards() -> str:
    head = (
        "# Pins and schematics\n\nMade from the board profiles by `make "
        "docs`. [Hardware](hardware.md) says which board to choose, and how to build it.\n"
    )
    return head + "".join(
        f"\n## {name}\n\n[Schematic](../hardware/{name}/{name}-schematic.svg) · "
        f"[Parts to buy](../hardware/{name}/{name}-parts.csv)\n\n{_connections(name)}\n"
        for name in profiles.names()
    )


def page() -> str:
    kinds = {settings.BENCH: "testers", settings.LAB: "lab", settings.RACK: "rack", settings.PACK: "solar"}
    kinds[settings.BENCH | settings.PACK] = "all"
    guard = {commands.NEVER: "", commands.ALWAYS: "yes", commands.WITH_WORDS: "to change"}
    parts = {
        "Commands": table(
            ["Command", "Meaning", "PIN"],
            (
                (
                    f"`{f'{name} {usage}'.strip()}`",
                    meaning,
                    "to erase" if "ERASE" in usage or "CLEAR" in usage else guard[changes],
                )
                for name, usage, changes, _, meaning in commands.TABLE
            ),
        ),
        "Settings": table(
            ["Name", "Boards", "Unit", "Default", "Lowest", "Highest", "Meaning"],
            ((f"`{name}`", kinds[kind], *rest) for name, kind, *rest in settings.TABLE),
        ),
        "Settings for LFP": table(
            ["Name", "Default", "Lowest", "Highest"],
            ((f"`{name}`", *rest) for name, rest in settings.LFP.items()),
        ),
        "Reasons and faults": table(
            ["Code", "Meaning"],
            ((f"`{code}`", words) for code, words in WORDS.items()),
        ),
    }
    head = "# Reference\n\nMade from the firmware's tables by `make docs`.\n"
    return head + "".join(f"\n## {title}\n\n{text}\n" for title, text in parts.items())


PAGES = {"reference.md": page, "pins.md": boards}

if __name__ == "__main__":
    for file_name, make in PAGES.items():
        (ROOT / "docs" / file_name).write_text(make(), encoding="utf-8")
