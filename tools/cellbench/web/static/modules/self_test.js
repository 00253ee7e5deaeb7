// The self-test: each check as it happens, in words.

import { counted } from "./controls.js";
import { redraw } from "./state.js";

/** @typedef {import("./board.js").Board} Board */

/** @type {Pairs} */
const PARTS = {
  oled: "Screen",
  picture: "Screen's picture",
  led: "LED",
  bus: "I²C bus",
  mux: "Multiplexer",
  degrees: "Thermometer's reading",
};
/** @type {Record<string, [string, `li.${string}`]>} */
const VERDICTS = {
  ok: ["fine.", "li.good"],
  FAIL: ["FAILED.", "li.bad"],
  skipped: ["not checked.", "li.quiet"],
  look: ["for you to judge.", "li.notice"],
};

/** @type {Map<Board, {lines: string[], isOver: boolean}>} */
const tests = new Map();

/**
 * @param {Board} board
 * @param {string} slot "" for every one.
 */
export async function runSelfTest(board, slot) {
  if (tests.get(board)?.isOver === false) throw new Error("The wiring is being checked already.");
  const test = { lines: /** @type {string[]} */ ([]), isOver: false };
  tests.set(board, test);
  board.onBegun = (lines) => {
    if (lines.length > test.lines.length && !test.isOver) test.lines = lines;
    redraw();
  };
  redraw();
  try {
    test.lines = await board.send(`SELFTEST ${slot}`.trim());
  } finally {
    test.isOver = true;
  }
}

/** @param {string} part */
function nameOf(part) {
  return PARTS[part] ?? capital(part.replace(/^slot(\d)_/, "slot $1's ").replaceAll("_", " "));
}

/** @param {Board} board */
export function selfTestReport(board) {
  const test = tests.get(board);
  if (!test) return undefined;
  const checks = test.lines.map((line) => {
    const [, part, found, advice] = line.match(/^(\w+)=(\S+) ?(.*)/) ?? [];
    if (part === "slot") return el("li.heading", el("b", `Slot ${found}`), advice && " is busy, and was not checked.");
    const [words, selector] = VERDICTS[found] ?? [];
    return selector && el(selector, el("b", nameOf(part)), `: ${words} `, el("span", adviceInWords(advice)));
  });
  const end = test.isOver
    ? summary(test.lines.at(-1) ?? "")
    : el("p.quiet", "Checking, which takes about half a minute a slot…");
  return el("div.self-test.stack", el("ul.checks", { ariaLive: "polite" }, checks), end);
}

/** @param {string} advice The board's, of which two name a command. */
function adviceInWords(advice) {
  if (advice.endsWith("Send INFO from a phone.")) return "Connect a phone to it, and check again.";
  const [before, value] = advice.split("SET oled_chip ");
  return value ? `${before}set the screen's chip to ${value}, below.` : advice;
}

/** @param {string} last */
function summary(last) {
  const { failed, skipped, mend } = pairs(last);
  if (mend) {
    const parts = mend.split(",").map((part) => nameOf(part).toLowerCase());
    return el("p.warning.bad", `Disconnect the battery, and mend: ${parts.join(", then ")}. Check again after each.`);
  }
  if (failed !== "0")
    return el(
      "p.warning",
      `The check did not finish. ${last.startsWith("ERR") ? capital(last.replace(/^ERR (\w+: )?/, "")) : ""}`,
    );
  return el(
    "p.good",
    `Nothing has failed.${Number(skipped) ? ` ${counted(Number(skipped), "check")} could not be made.` : ""}`,
  );
}
