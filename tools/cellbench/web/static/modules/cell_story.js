// All that has happened to a cell, in order of time.

import { action, panel, removeWithUndo } from "./controls.js";
import { curveButton } from "./curves.js";
import { programName } from "./slot.js";

/** @type {Pairs} */
const NOT_BY_A_BOARD = { record: "Typed in", correction: "Corrected", log: "A tester's log", import: "From a list" };

/**
 * @param {WholeCell} cell
 * @param {Pairs} values
 */
export function storyPanel(cell, values) {
  /** @type {{date: string, what: string, by: string, test: undefined}[]} What was said at once has one line. */
  const facts = [];
  for (const { date, what, by } of cell.history) {
    const last = facts.at(-1);
    if (last?.date === date && last.by === by) last.what += `; ${what}`;
    else facts.push({ date, what, by, test: undefined });
  }
  const tests = cell.tests.map((test) => ({ date: test.date, what: "", by: "", test }));
  const events = [...facts, ...tests].sort((one, other) => one.date.localeCompare(other.date));
  const days = [...new Set(events.map(({ date }) => date.slice(0, 10)))].map((day) => {
    const own = events.filter(({ date }) => date.startsWith(day));
    const lines = own.map(({ what, by, test }) =>
      test
        ? testLine(test, values)
        : el("p.fact", capital(what.replace("too_low", "too low")), by && el("span.quiet", ` · by ${by}`)),
    );
    return el("li", { key: day }, el("h3", day), lines);
  });
  return panel("Its story", el("ol.story", days));
}

/**
 * @param {CellTest} test
 * @param {Pairs} values
 */
function testLine(test, values) {
  const name = (!test.board && NOT_BY_A_BOARD[test.program]) || programName(test.program);
  const when = test.date_estimated && test.board ? ", about then" : "";
  const title = el(
    "p",
    el("b", name),
    el("span.quiet", ` · test ${test.test}${when}${test.tester ? `, ${test.tester}` : ""}`),
  );
  const words = !test.board ? asGiven(test) : test.program === "rated" ? capital(shortVerdict(test)) : verdict(test);
  const remove = action("Remove", () => removeWithUndo({ test: test.test }));
  const buttons = el("div.row", test.has_curve && curveButton(values, test.test), remove);
  return el("div.line", { key: String(test.test) }, el("div", title, el("p", words)), buttons);
}

/** @param {CellTest} test */
function asGiven(test) {
  const volts = (/** @type {string} */ mv) => `${(Number(mv) / 1000).toFixed(3)} V`;
  const days = `${test.days} day${test.days === "1" ? "" : "s"}`;
  const given = [
    test.no_capacity
      ? `No capacity, since ${test.no_capacity}`
      : test.mah && `${test.error_mah ? "~" : ""}${test.mah} mAh`,
    test.mohm && `${Number(test.mohm)} mΩ`,
    test.ac_mohm && `${Number(test.ac_mohm)} mΩ AC`,
    test.charged_mv && `${volts(test.charged_mv)} after a charge`,
    test.later_mv && `${volts(test.later_mv)} later`,
    test.mv && volts(test.mv),
    test.lost_mv &&
      test.days &&
      `${Math.abs(Number(test.lost_mv))} mV ${Number(test.lost_mv) < 0 ? "higher" : "lower"} after ${days}`,
    test.cleared && "A value was cleared",
    test.file && `from ${test.file}`,
  ];
  return [given.filter(Boolean).join(", "), ofItsGroups(test)].filter(Boolean).join(". ");
}
