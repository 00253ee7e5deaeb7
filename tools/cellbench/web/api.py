"""The routes behind the page's views: calls, uploads and files. The server's guard stands before them."""

import json
import re
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from aiohttp import web

from cellbench import progress
from cellbench.catalogue import store
from cellbench.catalogue.store import Catalogue
from cellbench.device import backup, capture
from cellbench.errors import Refusal
from cellbench.files import captures, traces, whole
from cellbench.files.lists import writing
from cellbench.pages import printed
from cellbench.web import bench_calls, cell_calls, pack_calls, refusals
from cellbench.web.asked import Asked
from cellbench.web.cell_calls import Answer
from cellbench.web.hub import Hub
from cellbench.web.link import Link
from cellbench.web.work import Workers
from cellbench.workshop import checkups, packs

_MOST_CALL_BYTES = 1_000_000
_LONG_CALLS = ("shapes", "plan", "size")  # like files and imports
_SHORT_FILES = ("backup.txt", "pack-settings.txt", "capture.json")
_TELL_EVERY_S = 0.25  # of progress. Work that is quicker than this tells of none
_BEFORE_A_START = ("question", "new_cell")
_CALLS = {call.__name__: call for call in (*cell_calls.CALLS, *bench_calls.CALLS, *pack_calls.CALLS)}


class Api:
    def __init__(self, hub: Hub, lan_url: str, tell: Callable[[Answer], None] = lambda _: None) -> None:
        """`tell` passes news on to the open pages."""
        self._hub, self._lan_url, self._tell = hub, lan_url, tell
        # Each kind has threads of its own, so that no report delays a search, and nothing delays a start.
        self._long, self._usual, self._urgent = Workers(2), Workers(3), Workers(8)
        self.routes = [
            web.post("/api/{name}", self._call),
            web.post("/upload/{name}", self._upload),
            web.get("/files/{name}", self._file),
        ]

    def close(self) -> None:
        for workers in (self._long, self._usual, self._urgent):
            workers.close()

    async def _run(
        self, request: web.Request, workers: Workers, work: Callable[[Catalogue, Path], Any]
    ) -> Any:
        """On a thread, with the catalogue and a folder of its own."""
        wait_s = store.BRIEF_WAIT_S if workers is self._urgent else store.WAIT_S

        def run() -> Any:
            folder = ""
            try:
                with (
                    tempfile.TemporaryDirectory() as folder,
                    store.opened(self._hub.catalogue, wait_s) as catalogue,
                ):
                    return work(catalogue, Path(folder))
            except Refusal as refusal:
                raise refusals.as_http(request, refusal, folder) from None
            except OSError as error:
                text = f"The PC has no place for a temporary file: {whole.cause_and_cure(error)}."
                raise web.HTTPInsufficientStorage(text=text) from None

        return await workers.do(
            request, run, self._progress_of(request.headers.get("Cellbench-Job", "")[:40])
        )

    def _progress_of(self, job: str) -> progress.Listener:
        """A page names each call whose progress it would show."""
        told_s = time.monotonic()

        def listen(what: str, share: float) -> None:
            nonlocal told_s
            if job and time.monotonic() - told_s > _TELL_EVERY_S:
                told_s = time.monotonic()
                self._tell({"progress": {"job": job, "what": what, "share": share}})

        return listen

    async def _call(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        try:
            values = json.loads(await _body(request, "application/json", _MOST_CALL_BYTES))
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise web.HTTPBadRequest(text="Send one JSON object.")
        if name == "send_settings":
            return web.json_response(
                await self._run(request, self._usual, partial(self._send, Asked(values)))
            )
        if name not in _CALLS:
            raise web.HTTPNotFound()
        workers = (
            self._long if name in _LONG_CALLS else self._urgent if name in _BEFORE_A_START else self._usual
        )
        answer = await self._run(
            request, workers, lambda catalogue, _: _CALLS[name](catalogue, Asked(values))
        )
        return web.json_response(answer)

    async def _upload(self, request: web.Request) -> web.Response:
        kind, asked = request.match_info["name"], Asked(request.query)
        if kind not in ("list", "checkup", "backup"):
            raise web.HTTPNotFound()
        most_bytes = backup.MAX_BYTES if kind == "backup" else traces.MAX_BYTES
        content = await _body(request, "application/octet-stream", most_bytes)

        def take(catalogue: Catalogue, folder: Path) -> Answer:
            file = folder / _file_name(asked.text("name"))
            file.write_bytes(content)
            if kind == "list":
                return cell_calls.import_list(catalogue, asked, file)
            if kind == "checkup":
                return pack_calls.checkup_from_a_file(catalogue, asked, file)
            return {"values": backup.restore(self._board(asked), file, asked.flag("settings_only"))}

        return web.json_response(
            await self._run(request, self._usual if kind == "backup" else self._long, take)
        )

    async def _file(self, request: web.Request) -> web.Response:
        name, asked = request.match_info["name"], Asked(request.query)

        def make(catalogue: Catalogue, folder: Path) -> bytes:
            file = folder / _file_name(name)
            self._write(file, catalogue, asked)
            return file.read_bytes()

        body = await self._run(request, self._usual if name in _SHORT_FILES else self._long, make)
        if name.endswith(".html"):
            return web.Response(body=body, content_type="text/html", charset="utf-8")
        return web.Response(
            body=body, headers={"Content-Disposition": f'attachment; filename="{_file_name(name)}"'}
        )

    def _write(self, file: Path, catalogue: Catalogue, asked: Asked) -> None:
        if file.name in ("cells.csv", "cells.xlsx", "labels.html"):
            cells = [catalogue.cell(asked.text("id"))] if asked.text("id") else catalogue.cells()
            cells = cell_calls.chosen(cells, asked)
            if file.suffix == ".html":
                printed.labels(file, cells, self._lan_url if asked.flag("for_a_phone") else "")
            else:
                writing.write(file, cells)
        elif file.name == "report.html":
            from cellbench.pages import report  # matplotlib is slow to load

            report.write(file, catalogue)
        elif file.name == "drawing.html":
            printed.drawing(file, packs.reserved(catalogue, asked.text("pack")))
        elif file.name == "pack-settings.txt":
            packs.write_settings(file, packs.reserved(catalogue, asked.text("pack")))
        elif file.name == "backup.txt":
            backup.save(self._board(asked), file)
        elif file.name == "capture.json":
            captures.write(file, capture.fetch(self._board(asked)))
        else:
            raise web.HTTPNotFound()

    def _board(self, asked: Asked) -> Link:
        if asked.text("port") not in self._hub.links:
            raise Refusal("That board is not connected. Check its cable.")
        return self._hub.links[asked.text("port")]

    def _send(self, asked: Asked, catalogue: Catalogue, folder: Path) -> Answer:
        """A reserved pack's settings, or else those of a light that has been sized, to a solar board."""
        file = folder / "That"  # as a refusal names it
        if asked.text("pack"):
            packs.write_settings(file, packs.reserved(catalogue, asked.text("pack")))
        else:
            needs = pack_calls.light_needs(asked)
            backup.write_for_a_pack(file, needs.series, needs.settings(), needs.chemistry)
        board = self._board(asked)
        commands, lowered = backup.planned(board, file, settings_only=False)
        shown = {"settings": dict(line.split()[1:] for line in commands.values()), "lowered": lowered}
        if asked.flag("dry_run"):
            return shown | {"values": 0}
        count = backup.restore(board, file, settings_only=False)
        if asked.text("pack"):
            checkups.give_a_light(catalogue, asked.text("pack"), board.send)
        return shown | {"values": count}


async def _body(request: web.Request, content_type: str, most_bytes: int) -> bytes:
    """Neither type is one that another site's form can send."""
    if request.content_type != content_type:
        raise web.HTTPUnsupportedMediaType(text=f"Send {content_type}.")
    body = bytearray()
    async for chunk in request.content.iter_chunked(1 << 16):
        body += chunk
        if len(body) > most_bytes:
            text = f"That is too large. The most is {most_bytes / 1e6:.2g} MB."
            raise web.HTTPRequestEntityTooLarge(most_bytes, len(body), text=text)
    return bytes(body)


def _file_name(given: str) -> str:
    """Only ever a plain name, inside our own folder."""
    name = re.sub(r"[^\w .()-]", "_", given[-60:]).strip(" .") or "list"
    return "_" + name if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b", name) else name  # Windows' devices
