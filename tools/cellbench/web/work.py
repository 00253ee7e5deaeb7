"""Does a request's work on a thread, for as long as somebody waits for it."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from aiohttp import web

from cellbench import progress

Done = TypeVar("Done")

_LOOK_S = 0.2


class _GivenUp(BaseException):
    """Like Ctrl-C, it passes every handler of errors, and undoes the transaction that it is in."""


class Workers:
    """Work that waits here delays no other `Workers`, and no board."""

    def __init__(self, count: int) -> None:
        self._pool = ThreadPoolExecutor(count)
        self._is_closed = False

    def close(self) -> None:
        self._is_closed = True
        self._pool.shutdown(wait=False, cancel_futures=True)

    async def do(
        self, request: web.Request, work: Callable[[], Done], listener: progress.Listener | None = None
    ) -> Done:
        """If the browser leaves, or the server ends, the work stops when it next tells of its progress."""
        is_unwanted = threading.Event()

        def check(what: str = "", share: float = 0) -> None:
            if is_unwanted.is_set() or self._is_closed:
                raise _GivenUp
            if listener and what:
                listener(what, share)

        def run() -> list[Done]:
            try:
                check()
                with progress.told_to(check):
                    return [work()]
            except _GivenUp:
                return []

        running = asyncio.get_running_loop().run_in_executor(self._pool, run)
        try:
            while not running.done() and request.transport and not request.transport.is_closing():
                await asyncio.wait([running], timeout=_LOOK_S)
            for done in running.result() if running.done() and not running.cancelled() else ():
                return done
            raise web.HTTPServiceUnavailable(text="The server is closing.")
        finally:
            is_unwanted.set()
            running.cancel()
