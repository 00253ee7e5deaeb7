"""Puts a refusal or a notice as the page needs it: in its own words, and with each cure as data."""

import json
import os
from dataclasses import asdict
from typing import Any

from aiohttp import web

from cellbench.errors import Refusal, TooLarge, as_words

_AS_DATA = "application/problem+json"  # a program that does not ask for this gets plain text


def for_the_page(advice: str, folder: str = "") -> str:
    """`folder` holds an upload, which its owner knows only by its name."""
    text = as_words(advice).on_the_page
    return text.replace(folder + os.sep, "") if folder else text


def as_json(advice: str, folder: str = "") -> dict[str, Any]:
    return {"detail": for_the_page(advice, folder), "cures": list(map(asdict, as_words(advice).cures))}


def as_warnings(texts: list[str], folder: str = "") -> dict[str, Any]:
    """As plain `warnings`, and as `notices` with their cures."""
    notices = [as_json(text, folder) for text in texts]
    return {"warnings": [each["detail"] for each in notices], "notices": notices}


def as_http(request: web.Request, refusal: Refusal, folder: str) -> web.HTTPException:
    said: dict[str, Any] = {"text": for_the_page(refusal.words, folder)}
    if _AS_DATA in request.headers.get("Accept", ""):
        said = {"text": json.dumps(as_json(refusal.words, folder)), "content_type": _AS_DATA}
    if isinstance(refusal, TooLarge):
        return web.HTTPRequestEntityTooLarge(0, 0, **said)
    return web.HTTPBadRequest(**said)
