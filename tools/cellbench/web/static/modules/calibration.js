// The guided calibration. Its steps come from the board, and it lasts while other views show, and over a reload.

import { currentPlace } from "./address.js";
import { boards } from "./board.js";
import { action, counted, form, linkTo } from "./controls.js";
import { say } from "./messages.js";
import { drawNow, keepOverAReload, keptOverAReload } from "./state.js";

/**
 * @typedef {import("./board.js").Board} Board
 * @typedef {object} Guide
 * @property {string} uid Its board's.
 * @property {number} slot
 * @property {Pairs} step As the board has described it.
 * @property {string} how What to do.
 * @property {number} [at] When that step began.
 * @property {number} entered How many readings have been given.
 * @property {boolean} wasAutomatic A light is left so again.
 */

// A board stops a step's current after ten minutes. Whatever runs in that slot later is somebody's test.
const ABANDONED_MS = 660_000;

/** @type {Guide | null} */
let guide = keptOverAReload("guide");

/** @param {Guide | null} next */
function setGuide(next) {
  guide = next;
  keepOverAReload("guide", next);
  drawNow();
}

/** Wherever its user is, it says that a guide is open, since that may have the load on. */
export function guideReminder() {
  const board = [...boards.values()].find((each) => each.info.uid === guide?.uid);
  if (!guide || !board) return [];
  const { slot } = guide;
  board.onSwitchedOff = (slots) => {
    if (!guide || !slots.includes(guide.slot)) return;
    setGuide(null);
    say(
      "notice",
      `The calibration has ended, and the ${board.isALight ? "light is off: its card has Automatic" : "slot is off"}.`,
    );
  };
  const { view, values } = currentPlace();
  if (view === "settings" && (values.board ?? [...boards.keys()][0]) === board.port) return [];
  const isOn = Boolean(board.slots[slot - 1]?.status.program);
  const text = `The calibration of ${board.where(slot)} is not finished${isOn ? ", and a current flows" : ""}.`;
  const ways = [linkTo("Go on", "settings", { board: board.port }), action("End it", () => end(board))];
  return el("div.alert.notice", { role: "status" }, el("p", text), el("div.row", ways));
}

/**
 * @param {Board} board
 * @param {number} slot
 */
export async function beginTheGuide(board, slot) {
  if (guide && [...boards.values()].some((each) => each.online && each.info.uid === guide?.uid)) {
    throw new Error("Finish the calibration that is under way, or end it.");
  }
  const wasAutomatic = board.isALight && board.slots[0].status.keeper !== "off";
  const begun = { uid: board.info.uid, slot, step: {}, how: "", entered: 0, wasAutomatic };
  await show(board, begun, await board.ask(`CAL ${slot} GUIDE`));
}

/** @param {Board} board */
async function end(board) {
  const ended = guide;
  if (!ended) return;
  setGuide(null);
  if (Date.now() - (ended.at ?? 0) >= ABANDONED_MS) {
    if (ended.wasAutomatic) await board.ask("AUTO");
  } else if (ended.wasAutomatic) await board.stopAndGoAutomatic();
  else await sendOff(board, ended.slot);
  say("notice", `The calibration has ended, with ${counted(ended.entered, "reading")} kept. Take the meter out.`);
}

/**
 * @param {Board} board
 * @param {Guide} before
 * @param {string[]} lines The board's reply.
 */
async function show(board, before, lines) {
  const step = pairs(lines.at(-1) ?? "");
  if (step.done !== "1") {
    const how = lines.slice(0, -2).join(" ").replace("The light is off until AUTO, or dawn. ", "");
    setGuide({ ...before, step, how, at: Date.now() });
    // A step with nothing to type focuses its words, so that a second Enter cannot switch the load on.
    const first = document.querySelector(`.guide ${step.ask === "none" ? ".how" : "input"}`);
    if (first instanceof HTMLElement) first.focus();
    return;
  }
  setGuide(null);
  if (before.wasAutomatic) await board.ask("AUTO");
  const light = before.wasAutomatic ? " The light is automatic again." : "";
  if (!before.entered) return say("notice", `Every step was skipped, so nothing was calibrated.${light}`);
  const kept = `${counted(before.entered, "reading")} kept. Take the meter out.${light}`;
  if (step.calibrated === "1") say("good", `It is calibrated, with ${kept}`);
  else say("notice", `It is not calibrated yet, since steps were skipped. It has ${kept}`);
}

/** @param {Board} board */
export function guidePanel(board) {
  const shown = guide;
  if (!shown || shown.uid !== board.info.uid) return undefined;
  const { step, steps, ask } = shown.step;
  /** @type {(words: string, entered: number) => Promise<void>} */
  const send = async (words, entered) => {
    if (guide !== shown) return;
    const lines = await board.ask(`CAL ${shown.slot} ${words}`.trim());
    if (guide === shown) await show(board, { ...shown, entered: shown.entered + entered }, lines);
  };
  const next = (/** @type {Pairs} */ { reading }) => {
    if (ask !== "none" && !reading.trim()) throw new Error("Type what the meter shows, or press Skip.");
    return ask === "none" ? send("NEXT", 0) : send(`NEXT ${reading}`, 1);
  };
  const unit = ask === "C" ? "°C" : ask;
  const input = el("input", {
    name: "reading",
    ariaLabel: unit,
    placeholder: unit,
    inputMode: "decimal",
    autocomplete: "off",
  });
  const controls = [
    ask !== "none" && input,
    el("button.primary", "Next"),
    ask !== "none" && action("Skip", () => send("SKIP", 0)),
    action("End it", () => end(board)),
  ];
  return el(
    "div.guide.stack",
    el("p.quiet", `${board.where(shown.slot)}: step ${step} of ${steps}`),
    el("p.how", { tabIndex: -1, role: "status" }, shown.how),
    form(`step ${step}`, next, controls),
  );
}
