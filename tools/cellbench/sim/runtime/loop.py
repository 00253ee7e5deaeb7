"""The part of MicroPython's asyncio that the firmware uses, in virtual time.

CPython's own loop would be several times slower, and has calls that the board lacks.
"""

from collections.abc import Callable, Coroutine, Generator
from heapq import heappop, heappush
from itertools import count
from types import coroutine
from typing import Any

from cellbench.sim.runtime.clock import Clock
from cellbench.sim.runtime.serial import Serial

# A task yields the microseconds to sleep, or None when something else will wake it.
Task = Coroutine[int | None, None, Any]
Wait = Generator[int | None, None, None]

NEVER_US = 1 << 62


class Loop:
    def __init__(self, clock: Clock, idle: Callable[[int], None]) -> None:
        """`idle` is called with the time of the next task, and moves the clock towards it."""
        self._clock = clock
        self._idle = idle
        self._queue: list[tuple[int, int, Task]] = []
        self._order = count()
        self._tasks: list[Task] = []
        self._doomed: dict[Task, Exception] = {}
        self.current: Task

    def create_task(self, task: Task) -> None:
        self._tasks.append(task)
        self.wake(task)

    def wake(self, task: Task) -> None:
        heappush(self._queue, (self._clock.us, next(self._order), task))

    def doom(self, choose: Callable[[int], int], error: Exception) -> None:
        if self._tasks:
            self._doomed[self._tasks[choose(len(self._tasks))]] = error

    def run(self, main: Task) -> None:
        queue, clock, order, doomed = self._queue, self._clock, self._order, self._doomed
        self.create_task(main)
        while True:
            due_us = queue[0][0] if queue else NEVER_US
            if due_us > clock.us:
                self._idle(due_us)
                continue
            task = self.current = heappop(queue)[2]
            try:
                delay_us = task.throw(doomed.pop(task)) if doomed and task in doomed else task.send(None)
            except StopIteration:
                self._tasks.remove(task)
                if task is main:
                    return
                continue
            if delay_us is not None:
                heappush(queue, (clock.us + delay_us, next(order), task))

    def discard(self) -> None:
        for task in self._tasks:
            task.close()

    @staticmethod
    @coroutine
    def sleep_ms(ms: int) -> Wait:
        yield ms * 1000 if ms > 0 else 0

    def Event(self) -> "Event":
        return Event(self)

    def ThreadSafeFlag(self) -> "Flag":
        return Flag(self)

    def StreamReader(self, port: Serial) -> "Reader":
        return Reader(self, port)


class Event:
    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._waiting: list[Task] = []
        self._set = False

    def set(self) -> None:
        for task in self._waiting:
            self._loop.wake(task)
        self._waiting.clear()
        self._set = True

    def clear(self) -> None:
        self._set = False

    def is_set(self) -> bool:
        return self._set

    @coroutine
    def wait(self) -> Wait:
        if not self._set:
            self._waiting.append(self._loop.current)
            yield None


class Flag(Event):
    @coroutine
    def wait(self) -> Wait:
        yield from super().wait()
        self.clear()


class Reader:
    def __init__(self, loop: Loop, port: Serial) -> None:
        self._port = port
        self._arrived = Flag(loop)
        port.on_receive = self._arrived.set

    async def read(self, size: int) -> bytes:
        await Loop.sleep_ms(0)
        while not self._port.any():
            await self._arrived.wait()
        return self._port.read(size)
