"""The USB console as a link."""

import asyncio
import select
import sys

_CHUNK = 32


class Usb:
    def __init__(self) -> None:
        # As bytes: the text stream would block until the rest of a UTF-8 character came.
        self._in, self._out = sys.stdin.buffer, sys.stdout.buffer
        self._reader = asyncio.StreamReader(self._in)
        self._readable = select.poll()
        self._readable.register(self._in, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(self._out, select.POLLOUT)
        self._byte = bytearray(1)

    def waiting(self) -> bool:
        return bool(self._readable.poll(0))

    async def read(self) -> bytes:
        return await self._reader.read(1)  # more than one byte would block

    def write(self, data: bytes) -> int:
        """Take what fits without waiting, and say how much that was.

        A write that does not fit stalls for 500 ms, and polling promises room for one byte only.
        """
        count = 0
        while count < min(len(data), _CHUNK) and self._has_room():
            self._byte[0] = data[count]  # a slice for each byte would soon fill the heap with garbage
            self._out.write(self._byte)
            count += 1
        return count

    def _has_room(self) -> bool:
        for _ in self._writable.ipoll(0):
            return True
        return False
