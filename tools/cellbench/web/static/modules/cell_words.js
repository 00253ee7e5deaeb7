// How a cell is named and described, wherever it shows.

import { currentPlace, go, idIn } from "./address.js";
import { form, linkTo } from "./controls.js";
import { call } from "./server.js";

/** @type {Pairs} The reading that takes a cell on from each step. */
export const READING_FOR = { to_test: "capacity_mah", to_charge: "charged_mv", due: "later_mv" };

/**
 * From the list, it keeps the list's filters and the curves that are being compared.
 * @param {string} id
 */
export function placeOfACell(id) {
  const { view, values } = currentPlace();
  return { ...(view === "cells" ? values : {}), cell: id };
}

/** @param {string} id */
export const cellLink = (id) => linkTo(id, "cells", placeOfACell(id), "a.link");

/**
 * With a ~ if it is an estimate.
 * @param {Pick<Cell, "capacity_mah" | "error_mah">} cell
 */
export function mahOf({ capacity_mah, error_mah }) {
  return capacity_mah ? `${error_mah === null ? "" : "~"}${capacity_mah}` : "";
}

/** @param {number | null} mohm */
export function mohmOf(mohm) {
  return mohm ? String(mohm < 10 ? Number(mohm.toFixed(1)) : Math.round(mohm)) : "";
}

/** @param {Cell} cell */
export function figuresOf(cell) {
  const figures = [
    cell.capacity_mah && `${mahOf(cell)} mAh`,
    cell.soh_pct && `${cell.soh_pct} % of ${cell.rated_by === "setting" ? "an assumed" : "its"} ${cell.rated_mah} mAh`,
    cell.resistance_mohm && `${mohmOf(cell.resistance_mohm)} mΩ${cell.resistance_is_ac ? " AC" : ""}`,
  ];
  return figures.filter(Boolean).join(" · ");
}

/** @param {Cell} cell */
export function nextStepOf({ next_step, next_step_in_words, is_unsafe }) {
  const mood = { recycle: "bad", question: "notice", due: "notice", ready: "good" }[next_step] ?? "plain";
  return el(`span.step.${mood}`, is_unsafe && "UNSAFE: ", is_unsafe ? next_step_in_words : capital(next_step_in_words));
}

/**
 * Opens the cell of that id, or else the list of those that have these words.
 * @param {string} text
 * @param {Pairs} filters
 */
export async function findACell(text, filters) {
  const id = idIn(text);
  const { cell } = id ? await call("look_up", { id }).catch(() => ({})) : { cell: null };
  go("cells", { ...filters, page: "", search: cell ? "" : id, cell: cell?.id ?? "" });
}

/** @param {Pairs} filters */
export function finder(filters) {
  return searchField("Find or scan a cell", (text) => findACell(text, filters));
}

/**
 * It takes what a hand scanner types, and is emptied for the next.
 * @param {string} words
 * @param {(text: string) => unknown} find
 */
export function searchField(words, find) {
  const about = { type: "search", name: "find", ariaLabel: words, placeholder: words, autocomplete: "off" };
  /** @type {(values: Pairs, node: HTMLFormElement) => unknown} */
  const submit = (values, node) => {
    node.reset();
    return find(values.find);
  };
  const node = form("finder", submit, el("input.scan", about), el("button", "Find"));
  node.classList.add("finder");
  return node;
}
