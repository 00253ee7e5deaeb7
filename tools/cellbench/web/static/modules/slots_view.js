// Every board, with a card for each slot.

import { boards } from "./board.js";
import { card } from "./card.js";
import { action, choice, counted, typedIn } from "./controls.js";
import { say } from "./messages.js";
import { follow, redraw } from "./state.js";

/** @typedef {import("./board.js").Board} Board */

const SETTINGS_EVERY_MS = 10_000; // a board does not say when its button, or a radio, has changed one

export function slotsView() {
  return [...boards.values()].map((board) => {
    if (!board.settings.length || board.slots.some((slot) => slot.program === "sort")) keepSettingsCurrent(board);
    const heading = el("div.row", el("h2", board.name), linkState(board), board.slots.length > 1 && rackTools(board));
    const node = el("section.board", { key: board.port }, heading, el("div.cards", board.slots.map(card)));
    node.classList.toggle("compact", board.isCompact);
    return node;
  });
}

/**
 * For as long as the view that calls it shows.
 * @param {Board} board
 */
export function keepSettingsCurrent(board) {
  const version = Math.floor(Date.now() / SETTINGS_EVERY_MS);
  if (board.online && !document.hidden) follow(`settings ${board.port}`, version, () => board.loadSettings());
}

/** @param {Board} board */
export function linkState({ online, problem, keptApart, port }) {
  if (!online) return el("span.notice", `Not connected; trying again. ${problem}`);
  if (problem) return el("span.notice", problem);
  return el("span.quiet", keptApart ? "Simulated, so its results stay out of the catalogue." : port);
}

/** @param {Board} board */
function rackTools(board) {
  const chosen = new Set(board.slots.map((slot) => slot.program));
  const options = [...(chosen.size > 1 ? [["", "As on each card"]] : []), ...Object.entries(board.programs)];
  const onchange = (/** @type {Event} */ event) => {
    for (const slot of typedIn(event) ? board.slots : []) slot.choose(typedIn(event));
    redraw();
  };
  const program = choice(options, chosen.size > 1 ? "" : [...chosen][0], {
    ariaLabel: "Program for every slot",
    onchange,
  });
  const fold = () => {
    board.isCompact = !board.isCompact;
    redraw();
  };
  const compact = el("button", { ariaPressed: String(board.isCompact), onclick: fold }, "Compact");
  return el(
    "div.row.board-tools",
    program,
    action("Start all", () => startAll(board), "button.primary"),
    compact,
  );
}

/**
 * Each idle cell, as its card says. One that has its verdict is left, unless its card has been set since.
 * @param {Board} board
 */
async function startAll(board) {
  const idle = board.slots.filter(
    ({ status, program }) => program && status.id && !status.program && status.fault === "none",
  );
  const ready = idle.filter((slot) => !slot.hasAVerdict || slot.typed.isChosen);
  const left = idle.filter((slot) => !ready.includes(slot)).map((slot) => slot.number);
  const notes = left.length ? [`Left alone, since they have their verdict: slot ${left.join(", ")}.`] : [];
  if (!ready.length) throw new Error(`No cell waits to be started. ${notes.join("")}`);
  const asked = board.moment();
  let started = 0;
  for (const slot of ready) {
    if (asked.allOffs !== allOffs) return;
    try {
      started += Number(await slot.start(asked));
    } catch (error) {
      notes.push(`Slot ${slot.number}: ${error instanceof Error && error.message}`);
    }
  }
  if (asked.allOffs !== allOffs) return;
  say(started < ready.length ? "notice" : "good", [`Started ${counted(started, "cell")}.`, ...notes].join(" "));
}
