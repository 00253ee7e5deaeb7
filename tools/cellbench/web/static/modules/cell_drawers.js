// What has come and gone, and the lots side by side.

import { cellLink } from "./cell_words.js";
import { svg } from "./chart.js";
import { action, counted, drawer, removeWithUndo, undoRemoval, whenKnown } from "./controls.js";
import { known } from "./server.js";

/**
 * @typedef {{id: number, date: string, name: string, cells: number, what: string}} Batch
 * @typedef {{mean: number, outliers: {id: string}[]}} Spread
 * @typedef {"capacity_mah" | "resistance_mohm"} Measure
 * @typedef {{lot: string, cells: number, usable: number} & Record<Measure, number[] | null>
 *   & Record<`${Measure}_spread`, Spread>} Lot Each measure's lowest, quartiles and highest.
 */

const MOST_CHANGES = 50;
const MOST_OUTLIERS = 5;

export function changesDrawer() {
  /** @type {(key: string, date: string, text: string, button: HTMLElement) => HTMLElement} */
  const line = (key, date, text, button) =>
    el("div.line", { key }, el("div", el("p.quiet", date.slice(0, 16).replace("T", " ")), el("p", text)), button);
  const imported = (/** @type {Batch} */ { id, date, cells, name }) =>
    line(
      `import ${id}`,
      date,
      `Imported ${counted(cells, "cell")} from ${name}`,
      action("Remove", () => removeWithUndo({ import: id })),
    );
  const removed = (/** @type {Batch} */ { id, date, what }) =>
    line(
      `removal ${id}`,
      date,
      `Removed ${what}`,
      action("Undo", () => undoRemoval(id)),
    );
  return drawer("Imports and removals", () =>
    whenKnown(known("changes"), ({ imports, removals }) => [
      !imports.length && !removals.length && el("p.quiet", "None yet."),
      imports.slice(0, MOST_CHANGES).map(imported),
      removals.slice(0, MOST_CHANGES).map(removed),
    ]),
  );
}

export function lotsDrawer() {
  const about = "The box holds the middle half of a lot, and the line all of it. More mAh and fewer mΩ are better.";
  return drawer("Compare lots", () =>
    whenKnown(known("compare_lots"), (/** @type {{lots: Lot[]}} */ { lots }) => [
      el("p.quiet", lots.length ? about : "None yet."),
      lots.map((lot) =>
        el(
          "div.lot",
          el("p", el("b", lot.lot || "No lot"), ` ${counted(lot.cells, "cell")}, ${lot.usable} fit for a pack`),
          spreadOf(lot, lots, "capacity_mah", "mAh"),
          spreadOf(lot, lots, "resistance_mohm", "mΩ"),
        ),
      ),
    ]),
  );
}

/**
 * @param {Lot} lot
 * @param {Lot[]} lots They share one scale.
 * @param {Measure} measure
 * @param {string} unit
 */
function spreadOf(lot, lots, measure, unit) {
  const values = lot[measure];
  if (!values) return el("p.quiet", "not known");
  const highest = lots.reduce((most, each) => Math.max(most, each[measure]?.[4] ?? 0), 1);
  const [low, lower, middle, upper, high] = values.map((value) => 2 + (value / highest) * 146);
  const box = svg(
    "svg",
    { viewBox: "0 0 150 14", class: "spread-bar", "aria-hidden": "true" },
    svg("line", { x1: low, x2: high, y1: 7, y2: 7 }),
    svg("rect", { x: lower, width: upper - lower, y: 2, height: 10 }),
    svg("line", { x1: middle, x2: middle, y1: 0, y2: 14 }),
  );
  const { mean, outliers } = lot[`${measure}_spread`];
  const named = outliers.slice(0, MOST_OUTLIERS).map(({ id }) => [" ", cellLink(id)]);
  const apart = named.length > 0 && [" Far from the rest:", named, outliers.length > named.length && " and more"];
  return el(
    "div",
    box,
    el("p.quiet", `${values[2]} ${unit} (${values[0]} to ${values[4]}), mean ${Math.round(mean)}.`, apart),
  );
}
