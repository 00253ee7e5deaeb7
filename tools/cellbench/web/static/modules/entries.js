// Readings on their way to the catalogue, in the order in which they were typed. Nobody has to wait for one.

import { alertUser, buzz, withdrawAlert } from "./messages.js";
import { Refused, change } from "./server.js";
import { keepOverAReload, keptOverAReload, redraw } from "./state.js";

/**
 * @typedef {{cell: CellRow, is_new: boolean, findings: string[], change: number | null}} Recorded
 * @typedef {object} Entry
 * @property {number} number
 * @property {Pairs} values
 * @property {"sending" | "recorded" | "refused" | "undone"} state
 * @property {Recorded} [answer]
 * @property {Notice} [refusal]
 */

const MOST_KEPT = 100; // of those that were recorded. One that was refused stays until it has been seen to
const UNSURE = "The answer was lost, so this may or may not be on record. Look at the cell.";

/** @type {Entry[]} The newest first. */
export const typedEntries = keptOverAReload("entries") ?? [];
for (const entry of typedEntries.filter((each) => each.state === "sending")) {
  Object.assign(entry, { state: "refused", refusal: { detail: UNSURE, cures: [] } });
}
let queue = Promise.resolve();

/** @param {Cell} cell */
const dangerOf = (cell) => `Cell ${cell.id} is UNSAFE: ${cell.next_step_in_words}.`;

/**
 * @param {Entry} entry
 * @param {Partial<Entry>} news
 */
function update(entry, news) {
  Object.assign(entry, news);
  const settled = typedEntries.filter((each) => ["recorded", "undone"].includes(each.state));
  for (const old of settled.slice(MOST_KEPT)) typedEntries.splice(typedEntries.indexOf(old), 1);
  keepOverAReload("entries", typedEntries);
  redraw();
}

/** @param {Pairs} values */
export function addEntry(values) {
  /** @type {Entry} */
  const entry = { number: (typedEntries[0]?.number ?? 0) + 1, values, state: "sending" };
  typedEntries.unshift(entry);
  sendEntry(entry, {});
}

/**
 * @param {Entry} entry
 * @param {Pairs} more
 */
export function sendEntry(entry, more) {
  update(entry, { state: "sending", values: { ...entry.values, ...more } });
  queue = queue.then(async () => {
    try {
      /** @type {Recorded} */
      const answer = await change("enter", entry.values);
      update(entry, { state: "recorded", answer });
      typedEntries.filter((other) => isMendedBy(other, entry)).forEach(dropEntry);
      if (answer.cell.is_unsafe) alertUser("bad", dangerOf(answer.cell));
    } catch (error) {
      const again = [{ label: "Send it again", values: {}, field: "" }];
      const refusal =
        error instanceof Refused ? { detail: error.message, cures: error.cures } : { detail: UNSURE, cures: again };
      update(entry, { state: "refused", refusal });
      buzz([150, 100, 150]);
    }
  });
}

/**
 * Whether each of its readings has since been typed again, for the same cell.
 * @param {Entry} refused
 * @param {Entry} later
 */
function isMendedBy(refused, later) {
  const readings = Object.keys(KNOWN.titles).filter((name) => refused.values[name]?.trim());
  const isOfThatCell = refused.values.id.toLowerCase() === later.values.id.toLowerCase();
  const isEarlier = refused.state === "refused" && refused.number < later.number;
  return isEarlier && isOfThatCell && readings.every((name) => later.values[name]?.trim());
}

/** @param {Entry} entry */
export async function undoEntry(entry) {
  await change("remove", { change: entry.answer?.change, with_its_flags: true });
  if (entry.answer) withdrawAlert(dangerOf(entry.answer.cell));
  update(entry, { state: "undone" });
}

/** @param {Entry} entry */
export function dropEntry(entry) {
  typedEntries.splice(typedEntries.indexOf(entry), 1);
  update(entry, {});
}
