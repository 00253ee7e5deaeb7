"""PUT: receives a curve or a cell model, in pieces that fit a line."""

import binascii
import json

from firmware.bench.tester import Tester
from firmware.link.arguments import finish
from firmware.link.caller import Caller
from firmware.storage.config import learn, learned
from firmware.system.overlay import overlay

MAX_BYTES = 3000  # more than any curve or model, and little enough for the RAM


async def put(caller: Caller, words: list[str]) -> list[str]:
    """PUT name BEGIN, PUT name ADD base64 and so on, then PUT name END crc32. PUT name NONE removes it."""
    names = (caller.board.testers[0] if caller.board.testers else Tester).learns
    if not words:
        return [f"{name}={learned(name).get('name', 'none')}" for name in names] + ["OK"]
    if len(words) < 2 or words[0].lower() not in names:
        if len(words) > 1:
            other = (
                "a tester takes no cell model" if len(names) > 1 else "a solar board takes only a cell model"
            )
            raise ValueError(other + ". This board can store: " + ", ".join(names))
        raise ValueError("PUT is for the command cellbench put. To remove a file: PUT " + names[0] + " NONE")
    name, verb = words.pop(0).lower(), words.pop(0).upper()
    value = words.pop(0) if words and verb in ("ADD", "END") else ""
    finish(words)
    data, caller.upload = caller.upload, None
    if verb == "BEGIN":
        caller.upload = b""
    elif verb == "NONE":
        _keep(caller, name, {})
    elif verb not in ("ADD", "END") or data is None:
        raise ValueError(f"send PUT {name} BEGIN first")
    elif verb == "ADD":
        if len(data) > MAX_BYTES:
            raise ValueError(f"too large: the limit is {MAX_BYTES} bytes")
        caller.upload = data + binascii.a2b_base64(value)
    elif value.lower() != f"{binascii.crc32(data):08x}":
        raise ValueError("it did not arrive whole: send it again")
    else:
        content = json.loads(data)
        await _check(name, content)
        if content.get("method", "model") != name:
            raise ValueError("that is not a curve for " + name + ": make one with cellbench learn")
        content["name"] = "".join(c for c in str(content.get("name", "unnamed"))[:24] if " " < c <= "~")
        _keep(caller, name, content)
    return ["OK"]


async def _check(name: str, content: dict) -> None:
    if name == "model":
        from firmware.solar import model  # a solar board has it loaded

        model.check(content)
    else:
        async with overlay:
            from firmware.bench import estimate
        estimate.check(content)


def _keep(caller: Caller, name: str, content: dict) -> None:
    learn(name, content)
    for tester in caller.board.testers:
        tester.use(content)
