"""PUT: receives a curve or a cell model, in pieces that fit a line."""

import binascii
import json

from firmware.link.arguments import finish
from firmware.overlay import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.session import Session

MAX_BYTES = 3000
_CURVES = ("quick", "resistance", "gitt")


def put(session: "Session", words: list) -> list:
    """PUT name BEGIN, PUT name ADD base64 and so on, then PUT name END crc32. PUT name NONE removes it."""
    config = session.board.config
    names = ("model",) if session.board.solar else _CURVES
    if not words:
        return [f"{name}={config.learned(name).get('name', 'none')}" for name in names] + ["OK"]
    if len(words) < 2 or words[0].lower() not in names:
        raise ValueError("write PUT, one of " + " ".join(names) + ", and BEGIN, ADD, END or NONE")
    name, verb = words.pop(0).lower(), words.pop(0).upper()
    value = words.pop(0) if words and verb in ("ADD", "END") else ""
    finish(words)
    data, session.upload = session.upload, None
    if verb == "BEGIN":
        session.upload = b""
    elif verb == "NONE":
        _keep(session, name, {})
    elif verb not in ("ADD", "END") or data is None:
        raise ValueError(f"send PUT {name} BEGIN first")
    elif verb == "ADD":
        if len(data) > MAX_BYTES:
            raise ValueError(f"too large: the limit is {MAX_BYTES} bytes")
        session.upload = data + binascii.a2b_base64(value)
    elif value.lower() != f"{binascii.crc32(data):08x}":
        raise ValueError("it did not arrive whole: send it again")
    else:
        content = json.loads(data)
        borrow("policy.pack.model" if name == "model" else "policy.estimate").check(content)
        if content.get("method", "model") != name:
            raise ValueError("that is not a curve for " + name)
        content["name"] = "".join(c for c in str(content.get("name", "unnamed"))[:24] if " " < c <= "~")
        _keep(session, name, content)
    return ["OK"]


def _keep(session: "Session", name: str, content: dict) -> None:
    session.board.config.learn(name, content)
    if name == "model":
        session.board.testers[0].channel.use_model(content)  # type: ignore[attr-defined]
