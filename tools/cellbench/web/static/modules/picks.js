// The cells that are picked in the list, and what can be done with them all at once.

import { action, choice, counted, fileLink, labelLinks } from "./controls.js";
import { askUser, say } from "./messages.js";
import { change } from "./server.js";
import { keepOverAReload, keptOverAReload, redraw } from "./state.js";

const MOST_NAMED = 8; // they may be on other pages of the list

/** @type {Set<string>} They stay picked while the list is searched, so that they can be gathered. */
export const pickedCells = new Set(keptOverAReload("picked") ?? []);

/**
 * @param {string[]} ids
 * @param {boolean} isPicked
 */
export function pickCells(ids, isPicked) {
  for (const id of ids) isPicked ? pickedCells.add(id) : pickedCells.delete(id);
  keepOverAReload("picked", [...pickedCells]);
  redraw();
}

/**
 * For the picked cells; or with none, for all that the filters let through.
 * @param {Pairs} filters
 * @param {number} found How many those are.
 */
export function forManyCells(filters, found) {
  const count = pickedCells.size || found;
  const which = pickedCells.size
    ? { picked: [...pickedCells].join("\n"), sort: filters.sort, falling: filters.falling }
    : filters;
  const those = pickedCells.size
    ? `the ${counted(count, "picked cell")} (${[...pickedCells].slice(0, MOST_NAMED).join(", ")}${count > MOST_NAMED ? ", …" : ""})`
    : `all ${counted(count, "cell")} of this list`;
  /** @type {(changed: string, done: string) => Promise<void>} */
  const changeAll = async (changed, done) => {
    const answer = await change("edit_many", { ...which, count, changes: [changed] });
    const undo = async () =>
      say("good", `Took back ${(await change("remove", { change: answer.change, with_its_flags: true })).what}.`);
    pickCells([...pickedCells], false);
    if (answer.change) say("good", done, action("Undo", undo));
    else say("good", "They had that already.");
  };
  const move = async () => {
    const lot = el("input", { ariaLabel: "Lot", placeholder: "such as Dell" });
    if (!(await askUser(`Move ${those} to which lot?`, "Move them", lot))) return;
    if (!lot.value.trim()) throw new Error("Nothing was moved: the lot needs a name.");
    await changeAll(`lot=${lot.value}`, `Moved ${counted(count, "cell")} to ${lot.value}.`);
  };
  const flag = async () => {
    const flags = choice([["", "Choose a flag"], ...flagOptions()], "", { ariaLabel: "Flag" });
    if (!(await askUser(`Flag ${those}? That keeps them out of packs.`, "Flag them", flags))) return;
    if (!flags.value) throw new Error("Nothing was flagged: choose a flag.");
    await changeAll(`flag=${flags.value}`, `Flagged ${counted(count, "cell")}: ${flags.value.replace("_", " ")}.`);
  };
  const node = el(
    "div.row.many",
    { role: "group", ariaLabel: "For many cells" },
    el("p.quiet", `For ${those}:`),
    labelLinks(which),
    fileLink("Export CSV", "cells.csv", which),
    fileLink("Export xlsx", "cells.xlsx", which),
    action("Move to a lot", move),
    action("Flag", flag),
    pickedCells.size > 0 && action("Pick none", () => pickCells([...pickedCells], false)),
  );
  return count > 0 && node;
}

export const flagOptions = () => KNOWN.flags.map((flag) => [flag, flag.replace("_", " ")]);
