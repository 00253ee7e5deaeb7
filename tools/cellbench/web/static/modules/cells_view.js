// The list of cells: found, sorted, picked from and plotted.

import { addressOf, adjust, currentPlace, stepTo } from "./address.js";
import { changesDrawer, lotsDrawer } from "./cell_drawers.js";
import { cellLink, findACell, mahOf, mohmOf, nextStepOf, placeOfACell } from "./cell_words.js";
import { chart } from "./chart.js";
import { choice, counted, fileLink, form, linkTo, valuesOf, whenKnown } from "./controls.js";
import { curvesPanel } from "./curves.js";
import { flagOptions, forManyCells, pickCells, pickedCells } from "./picks.js";
import { known } from "./server.js";

/**
 * @typedef {object} Found
 * @property {CellRow[]} cells One page of them.
 * @property {number} count
 * @property {number} total
 * @property {number} page
 * @property {number} last_page
 * @property {string[]} lots
 * @property {string} summary
 * @typedef {{id: string, mah: number, mohm: number, is_bad: boolean, count: number}} Plotted
 */

const SEARCH_AFTER_MS = 250;
const COLUMNS = {
  id: "Cell",
  capacity_mah: "mAh",
  soh_pct: "Health",
  resistance_mohm: "mΩ",
  lot: "Lot",
  model: "Model",
};
let typing = 0;

/**
 * As the server takes them.
 * @param {Pairs} values
 * @returns {Pairs}
 */
function filtersOf({ search = "", lot = "", pack = "", min_mah = "", only = "", sort = "", falling = "" }) {
  const isAFlag = KNOWN.flags.includes(only);
  // A cell in a pack may be due too, though that is not its step.
  /** @type {Pairs} */
  const kind = ["usable", "due"].includes(only) ? { [only]: "true" } : isAFlag ? { flag: only } : { next: only };
  return { search, lot, pack, min_mah, sort, falling: falling && "true", ...kind };
}

/** @param {Pairs} values */
export function cellsView(values) {
  const filters = filtersOf(values);
  const asked = known("cells", { ...filters, page: Math.max(0, Math.floor(Number(values.page)) - 1 || 0) }, true);
  const onclick = () => adjust({ plot: values.plot ? "" : "1" });
  const plot = el("button.toggle", { ariaPressed: String(Boolean(values.plot)), onclick }, "Plot");
  const ways = el(
    "div.row",
    asked.value?.total > 0 && [plot, fileLink("Full report", "report.html")],
    linkTo("Import", "import"),
  );
  const list = whenKnown(asked, (/** @type {Found} */ found) => {
    if (!found.total) return el("p", "No cells yet. Enter their readings, import a list, or test one on a board.");
    return [
      el(
        "p.quiet",
        { role: "status" },
        found.count ? `${found.summary}.` : ["No cell is like that. ", linkTo("Show them all", "cells", {}, "a.link")],
      ),
      values.plot && el("div.stack.plot", whenKnown(known("scatter", filters, true), scatterPlot)),
      forManyCells(filters, found.count),
      found.count > 0 && cellsTable(found.cells, values),
      found.last_page > 0 && pager(found),
    ];
  });
  return [
    curvesPanel(values),
    el(
      "section.panel",
      { key: "list" },
      el("div.row.spread", el("h2", values.pack ? `Cells of ${values.pack}` : "Cells"), ways),
      filterForm(values, asked.value?.lots ?? []),
      list,
    ),
    lotsDrawer(),
    changesDrawer(),
  ];
}

/**
 * @param {Pairs} values
 * @param {string[]} lots
 */
function filterForm(values, lots) {
  const words = "Search, or scan a label";
  const search = { type: "search", name: "search", ariaLabel: words, placeholder: words, autocomplete: "off" };
  const least = { name: "min_mah", ariaLabel: "Least mAh", placeholder: "least mAh", inputMode: "numeric" };
  const kinds = [
    ["", "All cells"],
    ["usable", "Fit for a pack"],
    ...Object.entries(KNOWN.steps).map(([name, text]) => [name, capital(text)]),
    ...flagOptions().map(([flag, text]) => [flag, `Flag: ${text}`]),
  ];
  const named = [...new Set([...lots, values.lot].filter(Boolean))].map((lot) => [lot, lot]);
  const find = (/** @type {Pairs} */ typed) => {
    clearTimeout(typing);
    adjust({ ...typed, search: values.search ?? "" });
    return findACell(typed.search, { ...values, ...typed });
  };
  const node = form(
    "filters",
    find,
    el("input.scan", { ...search, defaultValue: values.search ?? "" }),
    el("button", "Find"),
    choice(kinds, values.only, { name: "only", ariaLabel: "Show" }),
    choice([["", "All lots"], ...named], values.lot, { name: "lot", ariaLabel: "Lot" }),
    el("input", { ...least, defaultValue: values.min_mah ?? "" }),
  );
  node.classList.add("filters");
  node.oninput = ({ currentTarget, target }) => {
    const follow = () =>
      currentTarget instanceof Node && currentTarget.isConnected && adjust({ ...valuesOf(currentTarget), page: "" });
    clearTimeout(typing);
    typing = setTimeout(follow, target instanceof HTMLSelectElement ? 0 : SEARCH_AFTER_MS);
  };
  return node;
}

/**
 * @param {CellRow[]} cells
 * @param {Pairs} values
 */
function cellsTable(cells, { sort = "id", falling }) {
  /** @type {(ids: string[], ariaLabel: string) => HTMLElement} */
  const box = (ids, ariaLabel) => {
    const isPicked = ids.every((id) => pickedCells.has(id));
    const onchange = (/** @type {Event} */ event) =>
      pickCells(ids, /** @type {HTMLInputElement} */ (event.currentTarget).checked);
    return el("label.pick", el("input", { type: "checkbox", ariaLabel, defaultChecked: isPicked, onchange }));
  };
  const headings = Object.entries(COLUMNS).map(([key, title]) => {
    const isSorted = sort === key;
    const onclick = () => adjust({ sort: key, falling: isSorted && !falling ? "1" : "", page: "" });
    const button = el("button.plain", { onclick }, title, isSorted && (falling ? " ▾" : " ▴"));
    return el("th", { scope: "col", ariaSort: isSorted ? (falling ? "descending" : "ascending") : null }, button);
  });
  const rows = cells.map((cell) => {
    const health = cell.soh_pct && `${cell.soh_pct} %${cell.rated_by === "setting" ? "?" : ""}`;
    const spoiled = cell.remarks.find((each) => each.startsWith("not measured"));
    const named = [cellLink(cell.id), el("p.remarks", nextStepOf(cell), spoiled && el("span.notice", `, ${spoiled}`))];
    const shown = [
      box([cell.id], `Pick ${cell.id}`),
      named,
      mahOf(cell),
      health,
      mohmOf(cell.resistance_mohm),
      cell.lot,
      cell.model,
    ];
    return el(
      "tr",
      { key: cell.id },
      shown.map((value) => el("td", value)),
    );
  });
  const all = el(
    "th",
    box(
      cells.map((cell) => cell.id),
      "Pick this page",
    ),
  );
  return el("div.scroll", el("table.cells", el("tr", all, headings), rows));
}

/** @param {Found} found */
function pager({ page, last_page }) {
  /** @type {(name: string, to: number) => HTMLElement} */
  const step = (name, to) =>
    el(
      "button",
      { disabled: to < 0 || to > last_page, onclick: () => stepTo({ page: to ? String(to + 1) : "" }) },
      name,
    );
  const where = el("span.quiet", `Page ${page + 1} of ${last_page + 1}`);
  return el("div.row.spread.pager", step("Previous", page - 1), where, step("Next", page + 1));
}

/** @param {{dots: Plotted[], not_shown: number}} plotted */
function scatterPlot({ dots, not_shown }) {
  const lacking = not_shown > 0 && ` Not shown, for want of either: ${counted(not_shown, "cell")}.`;
  if (!dots.length) return el("p.quiet", "No cell of this list has both a capacity and a resistance.");
  const drawn = dots.map(({ id, mah, mohm, is_bad, count }) => ({
    at: /** @type {[number, number]} */ ([mohm, mah]),
    colour: is_bad ? "var(--bad)" : "var(--accent)",
    title: `${id}: ${mah} mAh, ${mohmOf(mohm)} mΩ${count > 1 ? `, and ${count - 1} like it` : ""}`,
    href: addressOf(currentPlace().view, placeOfACell(id)),
  }));
  const about =
    "The best are at the top left; red ones are to be recycled. Press a dot for its cell. An AC resistance counts double.";
  return [
    chart({ title: "mΩ", least: 20 }, { title: "mAh", least: 200 }, 240, { dots: drawn }),
    el("p.quiet", about, lacking),
  ];
}
