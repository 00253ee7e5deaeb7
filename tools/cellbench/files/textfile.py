"""Reads a user's text file, however their editor or spreadsheet saved it."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from cellbench.errors import Refusal

_MAX_JSON_BYTES = 100_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def size_checked(path: Path, max_bytes: int) -> Path:
    try:
        if path.stat().st_size > max_bytes:
            raise _too_large(path, max_bytes)
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    return path


def _too_large(path: Path, max_bytes: int) -> Refusal:
    return Refusal(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB.")


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """The text, with every line ending in \\n."""
    with size_checked(path, max_bytes).open("rb") as file:
        data = file.read(max_bytes + 1)  # a pipe has no size
    if len(data) > max_bytes:
        raise _too_large(path, max_bytes)
    try:
        text = data.decode(encoding or _encoding(data))
    except (UnicodeDecodeError, LookupError):
        if encoding:
            raise Refusal(f"{path} cannot be read as {encoding}. Check --encoding.") from None
        mostly = data.decode("utf-8", errors="replace")
        if len(re.findall(r"[^\0-\x7f\ufffd]", mostly)) > mostly.count("\ufffd"):
            line = mostly.count("\n", 0, mostly.index("\ufffd")) + 1
            raise Refusal(
                f"{path}, line {line}: a byte that is not UTF-8, as the rest is. Retype it."
            ) from None
        text = data.decode("cp1252", errors="replace")
        # Accents come one or two at a time. A run of them is another alphabet's code page.
        if run := re.search(r"[^\0-\x7f]{4}", text):
            line = text.count("\n", 0, run.start()) + 1
            raise Refusal(
                f"{path}, line {line}: unknown encoding. Save it as UTF-8, or name it with --encoding."
            ) from None
    if "\0" in text:
        raise Refusal(f"{path} is not a text file. Save it as plain text (CSV for a table).")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path, _MAX_JSON_BYTES), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise Refusal(f"{path}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except RecursionError:
        raise Refusal(f"{path} is nested too deeply.") from None
    except ValueError as error:
        raise Refusal(f"{path}: {error}.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key} appears twice in one object")
        found[key] = value
    return found


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # UTF-16 with no mark: every other byte of plain Latin text is zero.
    head = data[:16]
    if len(head) == 16 and not any(head[1::2]) and all(head[::2]):
        return "utf-16-le"
    if len(head) == 16 and not any(head[::2]) and all(head[1::2]):
        return "utf-16-be"
    return "utf-8-sig"
