"""Serves the page, and carries its commands to the boards over one WebSocket.

With `?state=true` that socket also tells of all else that the page draws from: each slot's curve so far, a
change of the catalogue or of a board's settings, and how far a call or a self-test has come.
"""

import asyncio
import contextlib
import hmac
import ipaddress
import json
import logging
import socket
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import urlsplit

from aiohttp import WSMsgType, web
from aiohttp.http import HttpProcessingError

from cellbench.catalogue import store
from cellbench.device import commands
from cellbench.errors import Refusal
from cellbench.web import page
from cellbench.web.api import Api
from cellbench.web.hub import Hub
from cellbench.web.link import Link
from cellbench.web.watching import CatalogueWatch

_COOKIE = "cellbench"
_BACKLOG = 2000  # messages; a browser that falls further behind is dropped, and reconnects
_MOST_COMMANDS = 64
_LONGEST_ADDRESS = 300_000  # bytes: that of labels for a few thousand picked cells
_HEADERS = {
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def _is_ours(host: str, on_lan: bool) -> bool:
    """Any other name could be a web site's, pointed at this PC to get round the browser's rules."""
    try:
        name = urlsplit("//" + host).hostname or ""
        if name == "localhost" or on_lan and name.removesuffix(".local") == socket.gethostname().lower():
            return True
        return ipaddress.ip_address(name).is_loopback or on_lan
    except ValueError:
        return False


async def _add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _without_the_request(record: logging.LogRecord) -> bool:
    """aiohttp quotes a request that it cannot parse, and the token may be in its address or its cookie."""
    if record.exc_info and isinstance(error := record.exc_info[1], HttpProcessingError):
        record.msg, record.args = (
            "A request that could not be read was refused (%s).",
            (type(error).__name__,),
        )
        record.exc_info = record.exc_text = None
    return True


logging.getLogger("aiohttp.server").addFilter(_without_the_request)


class Server:
    """With a token it may be reached from the LAN, and every request needs that token."""

    def __init__(self, hub: Hub, token: str | None, lan_url: str = "") -> None:
        self._hub, self._token = hub, token
        self._page = page.html(
            served=True, lan=bool(lan_url), simulated=hub.catalogue == store.simulated_path()
        )
        self._followers: list[Callable[[dict[str, Any]], None]] = []  # of the state
        self._api = Api(hub, lan_url, self._tell_followers)
        self._watch = CatalogueWatch(hub.catalogue, lambda: self._tell_followers({"changed": "catalogue"}))
        self._sockets: set[web.WebSocketResponse] = set()
        self._pool = ThreadPoolExecutor(_MOST_COMMANDS)
        self.app = web.Application(
            middlewares=[self._guard], handler_args={"max_line_size": _LONGEST_ADDRESS}
        )
        self.app.add_routes([web.get("/", self._index), web.get("/boards", self._socket), *self._api.routes])
        self.app.on_response_prepare.append(_add_headers)
        self.app.on_startup.append(self._open)
        self.app.on_shutdown.append(self._close)

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        # Another site may link to the page, but not to what is behind it. A GET has no Origin.
        is_foreign = request.path != "/" and request.headers.get("Sec-Fetch-Site", "").endswith("-site")
        if (
            is_foreign
            or not _is_ours(host, bool(self._token))
            or request.headers.get("Origin", "http://" + host) != "http://" + host
        ):
            raise web.HTTPForbidden(text="This server answers only its own page.")
        if self._token:
            given = request.query.get("token") or request.cookies.get(_COOKIE, "")
            if not hmac.compare_digest(given.encode(errors="replace"), self._token.encode()):
                raise web.HTTPForbidden(text="Scan the QR code that `cellbench serve` shows.")
        return await handler(request)

    async def _index(self, _request: web.Request) -> web.Response:
        response = web.Response(text=self._page, content_type="text/html")
        if self._token:
            response.set_cookie(_COOKIE, self._token, httponly=True, samesite="Strict", max_age=365 * 86_400)
        return response

    def _tell_followers(self, message: dict[str, Any]) -> None:
        """From any thread."""
        for follower in list(self._followers):
            follower(message)

    async def _open(self, _app: web.Application) -> None:
        self._watch.start()

    async def _close(self, _app: web.Application) -> None:
        self._watch.stop()
        self._api.close()
        self._pool.shutdown(wait=False, cancel_futures=True)
        for connection in list(self._sockets):
            await connection.close()

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        connection = web.WebSocketResponse(heartbeat=15, max_msg_size=2000, timeout=1)
        await connection.prepare(request)
        loop, outbox = asyncio.get_running_loop(), asyncio.Queue[dict[str, Any]]()

        wants_the_state = request.query.get("state") == "true"

        def say(message: dict[str, Any]) -> None:
            with contextlib.suppress(RuntimeError):  # the server is closing
                loop.call_soon_threadsafe(outbox.put_nowait, message)

        def say_of_the_state(message: dict[str, Any]) -> None:
            if wants_the_state:
                say(message)

        def hear(link: Link, kind: str, content: Any) -> None:
            if kind != "result":
                (say if kind in ("board", "line") else say_of_the_state)({"port": link.port, kind: content})

        self._sockets.add(connection)
        self._hub.listeners.append(hear)
        self._followers.append(say_of_the_state)
        say_of_the_state({"changed": "catalogue"})  # it may have, while this page was away
        for link in self._hub.links.values():
            hear(link, "board", link.describe())
            hear(link, "trails", [{"rows": t.rows, "status": t.status} for t in list(link.trails.values())])
        tasks = {asyncio.create_task(self._deliver(connection, outbox))}
        try:
            async for message in connection:
                if message.type == WSMsgType.TEXT:
                    tasks.add(task := asyncio.create_task(self._obey(message.data, outbox)))
                    task.add_done_callback(tasks.discard)
        finally:
            self._hub.listeners.remove(hear)
            self._followers.remove(say_of_the_state)
            self._sockets.discard(connection)
            for task in tasks:
                task.cancel()
        return connection

    @staticmethod
    async def _deliver(connection: web.WebSocketResponse, outbox: asyncio.Queue[dict[str, Any]]) -> None:
        with contextlib.suppress(ConnectionError):
            while outbox.qsize() < _BACKLOG:
                await connection.send_json(await outbox.get())
        await connection.close()

    async def _obey(self, text: str, outbox: asyncio.Queue[dict[str, Any]]) -> None:
        number = None
        try:
            asked = json.loads(text)
            number, link, command = asked["id"], self._hub.links[asked["port"]], str(asked["command"])
            # A page may say which OFFs it knew of when its user asked. Any other cancels a start.
            offs = int(asked.get("offs", link.offs))
            offs = offs if offs <= link.offs else 0  # it is another server's count
            if commands.may_switch_on(command):  # it looks in the catalogue first
                loop = asyncio.get_running_loop()
                reply = await loop.run_in_executor(self._pool, link.send_for_a_person, command, offs)
            else:
                reply = await asyncio.shield(asyncio.wrap_future(link.post(command)))
            lines = reply.lines
        except Refusal as refusal:
            lines = [f"ERR {refusal.words.on_the_page}"]
        except (ValueError, KeyError, TypeError, OverflowError):
            lines = ["ERR that is no request for a known board"]
        outbox.put_nowait({"id": number, "lines": lines})
