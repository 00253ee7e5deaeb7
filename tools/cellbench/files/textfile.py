"""Reads a user's text file, however their editor or spreadsheet saved it."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from cellbench.errors import Refusal, Words, fill_in

LONGEST_LINE_BYTES = 500_000
BLANK = " \t\xa0\x1a\u200b\ufeff"
ZIP_MARK = b"PK\x03\x04"
SAVE_AS_UTF8 = "Save it as UTF-8."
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
        raise Refusal(f"Cannot read {path}: {error.strerror}. Check its name.") from None
    return path


def _too_large(path: Path, max_bytes: int) -> Refusal:
    return Refusal(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB. Split it.")


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """The text, with every line ending in \\n."""
    text, flaw = decoded(path, read_bytes(path, max_bytes), encoding)
    if flaw:
        raise Refusal(flaw)
    return text


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """It stops at the first sign of too much, since a pipe has no size."""
    blocks: list[bytes] = []
    with size_checked(path, max_bytes).open("rb") as file:
        while block := file.read(LONGEST_LINE_BYTES):
            blocks.append(block)
            if (len(blocks) - 1) * LONGEST_LINE_BYTES + len(block) > max_bytes:
                raise _too_large(path, max_bytes)
            is_unbroken = len(block) == LONGEST_LINE_BYTES and b"\n" not in block and b"\r" not in block
            if is_unbroken and block.strip(b"\0") and not blocks[0].startswith(ZIP_MARK):
                line = sum(each.count(b"\n") for each in blocks) + 1
                raise Refusal(
                    f"{path}, line {line} is too long: over {LONGEST_LINE_BYTES / 1e6:g} MB. "
                    "Save the file as text, with a line for each row."
                )
    return b"".join(blocks)


def decoded(path: Path, data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text as far as it can be read; and what is wrong with it, if any of it may be misread."""
    flaw = ""
    try:
        text = data.decode(encoding or _encoding(data))
    except (UnicodeError, LookupError):
        if encoding:
            raise Refusal(
                f"{path} cannot be read as {encoding}. "
                + Words("Check --encoding.", "Check that name.", fill_in("encoding"))
            ) from None
        text = data.decode(_encoding(data), errors="replace")
        if len(re.findall(r"[^\0-\x7f\ufffd]", text)) > text.count("\ufffd"):
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            flaw = f"{path}, line {line}: a byte that is not UTF-8, as the rest is. Retype it."
        else:
            text = data.decode("cp1252", errors="replace")
            # Accents come one or two at a time. A run of them is another alphabet's code page.
            if run := re.search(r"[^\0-\x7f]{4}", text):
                line = text.count("\n", 0, run.start()) + 1
                flaw = f"{path}, line {line}: unknown encoding. {SAVE_AS_UTF8}"
    if "\0" in text:
        flaw = f"{path} is not a text file. Save it as plain text (CSV for a table)."
    return text.replace("\r\n", "\n").replace("\r", "\n"), flaw


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path, _MAX_JSON_BYTES), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise Refusal(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Correct that line."
        ) from None
    except RecursionError:
        raise Refusal(f"{path} is nested too deeply. Check that it is the right file.") from None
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
