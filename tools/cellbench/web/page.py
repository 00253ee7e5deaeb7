"""Puts the page together as one file, which loads nothing from anywhere."""

import base64
import hashlib
import json
from pathlib import Path

from cellbench.catalogue import store
from cellbench.catalogue.typed import TITLES
from cellbench.device import commands, off
from cellbench.files import whole
from cellbench.files.cell import FLAGS, STEPS
from cellbench.files.cell_models import LFP_WARNING, SAYS_LFP
from cellbench.files.lists.columns import ROLES
from cellbench.pack.safety import WORN_UNDER_PCT
from cellbench.web import bundle
from firmware.tables.reasons import FINISHED
from firmware.tables.wording import WORDS

_STATIC = Path(__file__).parent / "static"
# The plain scripts, beside the modules.
_SCRIPTS = ("dom", "commands", "line_link", "off", "all_off", "direct", "verdict", "rating")
# Where a board's words name a command, and the page has a control for it.
_OWN_WORDS = {
    "busy": "A program is running there. Stop it first.",
    "too_high": "The cell came overcharged. Run Store to bring it down.",
    "needs_sink": "Only pico-lab can set its current. Use the full test.",
    "cannot_resolve": "Only pico-lab can measure a GITT pulse. Use the full test.",
    "not_a_bench": "A solar board runs no such program.",
    "too_small": "The pulse was too small to measure. Use the full test.",
    "no_curve": "No curve has been learned. Use the full test, or Sort.",
    "needs_curve": "It gives no estimate until a curve is learned. Use Sort.",
    "other_cell": "The curve is for another kind of cell. Use the full test.",
    "other_current": "The curve is for another current. Use the full test.",
    "other_temperature": "The curve is for another temperature. Use the full test.",
    "other_charge": "The curve is for a fuller or emptier cell. Use the full test.",
    "over_rating": "It took more than its rating allows. Check its model, or its mAh when new.",
    "no_load": "No load. Check the relay, and then the wiring, in Settings.",
    "load_changed": "Load and current sensor disagree. Check both, and then calibrate, in Settings.",
    "mismatch": "The mAh in and out do not match. Check the wiring, in Settings.",
    "bad_file": "A stored file was unusable. Check the settings.",
    "crashed": "The firmware failed. Clear the fault; History says where.",
    "setup": "A stored file is unusable. Clear the fault to go on without it.",
}


def _text(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")


def html(served: bool, lan: bool = False, simulated: bool = False) -> str:
    """`served`: its boards are those of `cellbench serve`, which may be on the LAN, and simulated."""
    models = [
        {
            "names": each.spellings,
            "maker": each.maker,
            "mah": each.rated_mah,
            "warning": each.warning,
            "unsafe": each.is_unsafe,
        }
        for each in store.known_models().models
    ]
    known = {
        "served": served,
        "words": WORDS | _OWN_WORDS,
        "finished": FINISHED,
        "models": models,
        "lfp": LFP_WARNING,
    }
    known |= {"lan": lan, "simulated": simulated, "flags": FLAGS, "worn_under": WORN_UNDER_PCT}
    known |= {"says_lfp": SAYS_LFP, "commands": commands.KINDS, "off": off.FOR_THE_PAGE}
    known |= {"list_roles": ROLES, "steps": STEPS, "titles": TITLES}
    data = json.dumps(known).replace("<", "\\u003c")  # a user's model must not end the script
    script = f'"use strict";\nconst KNOWN = {data};\n' + bundle.joined(_STATIC / "modules")
    script += "".join(_text(f"{name}.js") for name in _SCRIPTS) + "startThePage();\n"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        _text("index.html")
        .replace("@DIGEST@", digest)
        .replace("@STYLE@", _text("style.css"))
        .replace("@SCRIPT@", script)
    )


def write(folder: Path) -> None:
    """With a service worker, so that a phone keeps it for offline use."""
    files = {"index.html": html(served=False), "offline.js": _text("offline.js")}
    whole.write_together({folder / name: text.encode() for name, text in files.items()})
