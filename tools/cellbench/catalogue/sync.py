"""Brings a board's results, traces and daily log into the catalogue.

Each result is added in a transaction of its own, under a key that the board gave it. So a sync that is
cut off, or repeated, neither loses nor doubles anything.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from cellbench.catalogue.store import Catalogue
from cellbench.device.protocol import Reply, values
from cellbench.errors import Refusal
from cellbench.files import traces
from cellbench.files.cell import Cell

Send = Callable[[str], Reply]

_CLOCK_SLACK_S = 120
_FLAG_BY_END = {"heater": "heater", "no_recovery": "dead", "cv_time": "leaking", "excess_charge": "leaking"}


@dataclass
class Synced:
    board: str
    uid: str
    results: list[dict[str, str]] = field(default_factory=list)
    traces: int = 0
    days: int = 0
    damaged: list[str] = field(default_factory=list)
    up_to: int = 0  # every result up to this one is in the catalogue


def sync(
    catalogue: Catalogue, send: Send, on_result: Callable[[dict[str, str]], object] = lambda _: None
) -> Synced:
    """`on_result` is told of each new result, once it is safely in."""
    try:
        return _Sync(catalogue, send).run(on_result)
    except (KeyError, ValueError) as error:
        raise Refusal(f"A reply from the board was garbled ({error}). Sync again.") from None


class _Sync:
    def __init__(self, catalogue: Catalogue, send: Send) -> None:
        self._catalogue, self._db, self._send = catalogue, catalogue.db, send
        info, clock = self._ask("INFO"), self._ask("TIME")
        self._uid, self._now = info["uid"], datetime.now().replace(microsecond=0)
        self._run_s = int(clock["run_s"])
        self._done = Synced(info["board"], self._uid)
        if (
            clock["time"] == "unknown"
            or abs((datetime.fromisoformat(clock["time"]) - self._now).total_seconds()) > _CLOCK_SLACK_S
        ):
            send(f"TIME {self._now}")  # a locked radio may refuse

    def run(self, on_result: Callable[[dict[str, str]], object]) -> Synced:
        db, done = self._db, self._done
        db.execute(
            "INSERT INTO boards (uid, name) VALUES (?1, ?2) ON CONFLICT (uid) DO UPDATE SET name = ?2",
            (self._uid, done.board),
        )
        (done.up_to,) = db.execute("SELECT synced_to FROM boards WHERE uid = ?", (self._uid,)).fetchone()
        for result in self._listing(f"RESULTS FROM {done.up_to + 1}"):
            known = len(done.results)
            with self._catalogue.all_or_nothing():
                self._add(result)
                done.up_to = int(result.get("n", done.up_to))
                db.execute("UPDATE boards SET synced_to = ? WHERE uid = ?", (done.up_to, self._uid))
            for new in done.results[known:]:
                on_result(new)
        self._traces()
        self._days()
        return done

    def _ask(self, command: str) -> Reply:
        reply = self._send(command)
        if not reply.ok:
            raise Refusal(f"The board refused {command}: {reply.lines[-1]}")
        return reply

    def _listing(self, command: str) -> list[dict[str, str]]:
        reply = self._ask(command)
        if int(reply["count"]) != len(reply.lines) - 1:
            raise ValueError("lines are missing")
        return [values(line) for line in reply.lines[:-1]]

    def _date(self, entry: dict[str, str]) -> datetime:
        """With no clock: as long ago as the board has run since. Time spent switched off makes that late."""
        if "time" in entry:
            return datetime.fromisoformat(entry["time"])
        return self._now - timedelta(seconds=max(0, self._run_s - int(entry["run_s"])))

    def _add(self, result: dict[str, str]) -> None:
        if "damaged" in result:
            self._done.damaged.append(result["n"])
            return
        key, number = (self._uid, f"{result['run']} {result['run_s']}"), result.get("n")
        if self._db.execute(
            "UPDATE tests SET number = coalesce(?, number) WHERE board = ? AND run = ?", (number, *key)
        ).rowcount:
            return  # it was taken earlier, while the board could not save it
        cell = self._cell(result)
        cell.rated_mah = cell.rated_mah or (int(result["rated_mah"]) if "soh" in result else None)
        if cell.found_mv is None and "found_mv" in result:
            cell.found_mv = int(result["found_mv"])
        cell.flags |= {flag for flag in ("revived", "leaking") if result.get(flag) == "1"}
        cell.flags |= {_FLAG_BY_END[result["end"]]} if result["end"] in _FLAG_BY_END else set()
        if result["end"] == "too_low":  # if it is ever charged, it will have been revived
            cell.flags.add("revived")
        self._catalogue.save(cell)
        capacity_mah = int(result["mah"]) if "soh" in result else None
        self._db.execute(
            "INSERT INTO tests (cell, board, run, number, date, date_estimated, "
            "capacity_mah, resistance_mohm, result) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                cell.id,
                *key,
                number,
                self._date(result).isoformat(),
                "time" not in result,
                capacity_mah,
                result.get("mohm"),
                json.dumps(result),
            ),
        )
        self._done.results.append(result | {"cell": cell.id})

    def _cell(self, result: dict[str, str]) -> Cell:
        """Every board counts from 1, so an id that is taken gets the board's mark after it."""
        db, name = self._db, result.get("id", "run" + result["run"])
        if known := db.execute(
            "SELECT cell FROM names WHERE board = ? AND name = ?", (self._uid, name)
        ).fetchone():
            return self._catalogue.cell(known[0])
        # A typed id means the catalogue's cell, unless another board has its own of that name.
        meant = (
            result.get("typed") == "1"
            and not db.execute("SELECT 1 FROM names WHERE name = ?1 AND cell = ?1", (name,)).fetchone()
        )
        found = self._catalogue.cells(name)
        cell = found[0] if found and meant else Cell(name)
        while not (found and meant) and self._catalogue.cells(cell.id):
            cell.id += "-" + self._uid[:4]
        self._catalogue.save(cell)
        db.execute("INSERT INTO names VALUES (?, ?, ?)", (self._uid, name, cell.id))
        return cell

    def _traces(self) -> None:
        lacking = "SELECT id, number FROM tests WHERE board = ? AND trace IS NULL AND number IS NOT NULL"
        for test, number in self._db.execute(lacking, (self._uid,)).fetchall():
            reply, rows = self._send(f"TRACE {number}"), []
            if reply.ok:
                rows = reply.lines[1:-1]
                if len(traces.from_board(rows).seconds) != int(reply["rows"]):
                    raise ValueError("rows are missing")
            elif not reply.lines[-1].startswith(("ERR no_trace", "ERR no result")):
                continue
            self._db.execute("UPDATE tests SET trace = ? WHERE id = ?", ("\n".join(rows), test))
            self._done.traces += bool(rows)

    def _days(self) -> None:
        (last,) = self._db.execute(
            "SELECT coalesce(max(number), 0) FROM days WHERE board = ?", (self._uid,)
        ).fetchone()
        for day in self._listing(f"DAYS FROM {last + 1}"):
            if "damaged" not in day:
                date = (
                    day.get("date")
                    or (self._date(day) - timedelta(hours=int(day["hours"]))).date().isoformat()
                )
                added = self._db.execute(
                    "INSERT OR IGNORE INTO days VALUES (?, ?, ?, ?)",
                    (self._uid, int(day["n"]), date, json.dumps(day)),
                )
                self._done.days += added.rowcount
