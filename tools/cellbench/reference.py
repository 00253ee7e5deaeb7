"""Writes the manual's reference page from the firmware's own tables: `python -m cellbench.reference`."""

from collections.abc import Iterable

from cellbench.sources import firmware_module


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), ["---" for _ in header], *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |" for row in lines)


def page() -> str:
    commands = firmware_module("link.commands")
    settings = firmware_module("settings")
    boards = {settings.BENCH: "testers", settings.LAB: "lab", settings.RACK: "rack", settings.PACK: "solar"}
    boards[settings.BENCH | settings.PACK] = "all"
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
                for name, usage, _, changes, meaning in commands.TABLE
            ),
        ),
        "Settings": table(
            ["Name", "Boards", "Unit", "Default", "Lowest", "Highest", "Meaning"],
            ((f"`{name}`", boards[kind], *rest) for name, kind, *rest in settings.TABLE),
        ),
        "Settings for LFP": table(
            ["Name", "Default", "Lowest", "Highest"],
            ((f"`{name}`", *rest) for name, rest in settings.LFP.items()),
        ),
        "Reasons and faults": table(
            ["Code", "Meaning"],
            ((f"`{code}`", words) for code, words in firmware_module("policy.wording").WORDS.items()),
        ),
    }
    head = "# Reference\n\nMade from the firmware's tables by `make docs`.\n"
    return head + "".join(f"\n## {title}\n\n{text}\n" for title, text in parts.items())


if __name__ == "__main__":
    print(page(), end="")
