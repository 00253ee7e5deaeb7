// A plan lives in its address, cell for cell, so that neither a reload nor a new cell in the catalogue shuffles it.

import { go } from "./address.js";
import { call } from "./server.js";
import { keepOverAReload, keptOverAReload } from "./state.js";

const WISHES = [
  "min_mah",
  "min_soh",
  "max_mohm",
  "lot",
  "model",
  "size",
  "tester",
  "chemistry",
  "include_revived",
  "most_capacity",
  "leak_checked",
];

/**
 * Which cells a pack may take.
 * @param {Pairs} values
 * @returns {Pairs}
 */
export function wishesIn(values) {
  return Object.fromEntries(WISHES.map((name) => [name, values[name] ?? ""]));
}

/** @param {Pack} pack */
export const idsOf = (pack) => pack.groups.map((group) => group.cells);

/**
 * @param {Pairs} values
 * @returns {string[][]} None, if the address has been spoiled.
 */
export function groupsIn(values) {
  try {
    return JSON.parse(values.groups);
  } catch {
    return [];
  }
}

/** @param {Pairs} values Its `series` and `parallel`, and the wishes. */
export async function makeAPlan(values) {
  const { series, parallel, width } = values;
  /** @type {Pack} */
  const pack = await call("plan", { series, parallel, ...wishesIn(values) });
  const groups = JSON.stringify(idsOf(pack));
  const leftOut = Object.entries(pack.left_out).map(([why, count]) => `${count} ${why.replace("_", " ")}`);
  keepOverAReload("plan", { groups, how: pack.how_good + (leftOut.length ? ` Left out: ${leftOut.join(", ")}.` : "") });
  go("packs", { series, parallel, width, ...wishesIn(values), plan: String(Date.now() % 1e6), groups });
}

/**
 * How its cells were picked, for as long as it is as it was planned.
 * @param {Pairs} values
 * @returns {string | undefined}
 */
export function howItWasPicked(values) {
  const plan = keptOverAReload("plan");
  return plan?.groups === values.groups ? plan?.how : undefined;
}
