// A board's own results and their curves, its faults, and a solar pack's days.

import { stepTo } from "./address.js";
import { traceCharts } from "./chart.js";
import { action, linkTo, whenKnown } from "./controls.js";
import { programName } from "./slot.js";
import { follow } from "./state.js";

/**
 * @typedef {import("./board.js").Board} Board
 * @typedef {Record<string, (row: Pairs) => unknown>} Columns
 */

const SHOWN_ROWS = 50;
const when = (/** @type {Pairs} */ entry) => entry.time?.slice(0, 16).replace("T", " ");

/**
 * @param {Board} board
 * @param {Pairs} values
 */
export function historyView(board, values) {
  const logs = follow(`history ${board.port}`, `${board.events} ${board.isALight}`, () => load(board));
  return whenKnown(logs, ({ results, faults, days }) => {
    const shown = results.find((result) => result.n === values.result);
    if (shown) return resultPanel(board, shown);
    /** @type {Columns} */
    const ofAFault = {
      Slot: (fault) => fault.slot,
      Fault: (fault) => el("p.wrapped", wordsFor(fault.fault)),
      Date: when,
    };
    return [
      board.isALight && logPanel(board, "Days", "DAYS ALL", OF_A_DAY, days),
      logPanel(board, "Results", "RESULTS ALL", OF_A_RESULT, results),
      logPanel(board, "Faults", "FAULTS", ofAFault, faults),
    ];
  });
}

/** @param {Board} board */
async function load(board) {
  /** @type {(list: string, count: string, key: string) => Promise<Pairs[]>} */
  const latest = async (list, count, key) => {
    const last = Number(pairs((await board.ask(count)).at(-1) ?? "")[key]);
    return (await board.entries(`${list} FROM ${Math.max(1, last + 1 - SHOWN_ROWS)}`)).reverse();
  };
  return {
    results: await latest("RESULTS", "INFO", "results"),
    faults: (await board.entries("FAULTS")).reverse(),
    days: board.isALight ? (await latest("DAYS", "DAYS", "last")).filter((day) => !day.damaged) : [],
  };
}

/** @type {Columns} */
const OF_A_RESULT = {
  "": (result) => result.n && !result.damaged && action("Show", () => stepTo({ result: result.n })),
  Cell: (result) => result.id,
  mAh: (result) =>
    result.capacity_mah && !result.soh ? `~${result.capacity_mah}` : (result.capacity_mah ?? result.mah),
  Outcome: (result) =>
    (result.grade === "reject" ? `rejected: ${result.end}` : shortVerdict(result))?.replaceAll("_", " "),
  mΩ: (result) => result.mohm,
  Date: when,
  Program: (result) => programName(result.program ?? ""),
};

/** @type {(low: string, high: string, scale: number, digits: number) => string} */
const range = (low, high, scale, digits) =>
  [low, high].map((value) => (Number(value) / scale).toFixed(digits)).join(" to ");

/** @type {Columns} */
const OF_A_DAY = {
  Day: (day) => day.date ?? day.n,
  "Ah in": (day) => (Number(day.in_mah) / 1000).toFixed(2),
  "Ah out": (day) => (Number(day.out_mah) / 1000).toFixed(2),
  "Charge %": (day) => range(day.soc_min, day.soc_max, 1, 0),
  "Cells V": (day) => range(day.low_mv, day.high_mv, 1000, 2),
  "°C": (day) => day.min_c && range(day.min_c, day.max_c, 1, 0),
  Faults: (day) => day.faults,
};

/**
 * @param {Board} board
 * @param {string} title
 * @param {string} command That lists them all.
 * @param {Columns} columns
 * @param {Pairs[]} rows
 */
function logPanel(board, title, command, columns, rows) {
  const save = action("Save as CSV", async () => saveCsv(`${title.toLowerCase()}.csv`, await board.entries(command)));
  const head = Object.keys(columns).map((name) => el("th", { scope: "col" }, name));
  const body = rows.map((row) =>
    el(
      "tr",
      { key: row.n },
      Object.values(columns).map((of) => el("td", of(row))),
    ),
  );
  const table = el("div.scroll", { tabIndex: 0 }, el("table", el("tr", head), body));
  const heading = el("div.row.spread", el("h2", title), rows.length > 0 && save);
  return el("section.panel", { key: title }, heading, rows.length ? table : el("p.quiet", "None yet."));
}

/**
 * @param {Board} board
 * @param {Pairs} result
 */
function resultPanel(board, result) {
  const trace = follow(`trace ${board.port} ${result.n}`, board.online, async () =>
    (await board.send(`TRACE ${result.n}`)).slice(1, -1).map((line) => line.split(",").map(Number.parseFloat)),
  );
  const values = Object.entries(result).map(([key, value]) => `${key.replaceAll("_", " ")} ${value}`);
  return el(
    "section.panel",
    { key: "result" },
    el(
      "div.row.spread",
      el("h2", `Result ${result.n}: cell ${result.id ?? ""}`),
      linkTo("All results", "history", { board: board.port }),
    ),
    el("p", verdict(result)),
    whenKnown(trace, (rows) =>
      rows.length > 1 ? curveOf(result, rows) : el("p.quiet", "It has no curve on the board."),
    ),
    el("details", el("summary", "Every value"), el("p.quiet", values.join(", "))),
  );
}

/**
 * @param {Pairs} result
 * @param {number[][]} lines Seconds, mV, mA and degrees.
 */
function curveOf(result, lines) {
  /** @type {TraceRow[]} */
  const rows = lines.map(([seconds, mv, ma, celsius]) => [seconds, mv / 1000, ma / 1000, celsius]);
  const titles = ["Test Time / s", "Voltage / V", "Current / A", "Surface Temperature T1 / degC"];
  const inBdf = (/** @type {TraceRow} */ row) =>
    Object.fromEntries(titles.map((title, at) => [title, Number.isFinite(row[at]) ? String(row[at]) : ""]));
  const save = action("Save curve", () => saveCsv(`result-${result.n}.bdf.csv`, rows.map(inBdf)));
  return [el("div", traceCharts([rows], 140)), el("div.row", save)];
}
