// What to do next. Dangers come first.

import { boards } from "./board.js";
import { moodOf, stateName } from "./card.js";
import { READING_FOR, cellLink, finder } from "./cell_words.js";
import { counted, linkTo, panel, whenKnown } from "./controls.js";
import { known } from "./server.js";

/**
 * @typedef {{name: string, count: number, ids: string[]}} Step
 * @typedef {{steps: Step[], first_due: string, questions: {id: string, question: string}[], packs: PackInBrief[]}} Agenda
 */

/** @type {Pairs} */
const DEEDS = { to_test: "Enter capacities", to_charge: "Begin leak checks", ready: "Plan a pack" };

export function homeView() {
  return whenKnown(known("next_steps"), (/** @type {Agenda} */ agenda) => {
    const total = agenda.steps.reduce((sum, step) => sum + step.count, 0);
    if (!total) return [firstSteps(), boardsPanel()];
    const inDanger = agenda.packs.filter((pack) => pack.dangers.length);
    const toLookAt = agenda.packs.filter((pack) => !pack.dangers.length && pack.reminders.length);
    const step = (/** @type {string} */ name) => agenda.steps.find((each) => each.name === name);
    return [
      inDanger.length > 0 && panel("Packs in danger", inDanger.map(packInBrief)),
      boardsPanel(),
      duePanel(step("due")),
      questionsPanel(agenda, step("question")?.count ?? 0),
      boxPanel(agenda, total),
      toLookAt.length > 0 && panel("Packs that need a look", toLookAt.map(packInBrief)),
    ];
  });
}

function firstSteps() {
  /** @type {(text: string, way: HTMLElement) => HTMLElement} */
  const way = (text, link) => el("div.line", el("p", text), link);
  return panel(
    "Begin with your box of cells",
    el("p", "Put aside any that is rusted, dented or leaking. Write a number on each of the others, as its id."),
    way(
      "With a multimeter: measure each cell as you found it, before any charge. You are told which are worth testing.",
      linkTo("Enter the voltages", "enter", { take: "found_mv" }, "a.button.primary"),
    ),
    way("With a spreadsheet of cells, or your charger's logs: bring them in.", linkTo("Import a file", "import")),
    way(
      "With a cellbench board: test a cell on it, and its result comes here by itself.",
      linkTo("See the slots", "slots"),
    ),
  );
}

function boardsPanel() {
  const lines = [...boards.values()].map((board) => {
    const names = board.slots.map(stateName).filter(Boolean);
    const counts = [...new Set(names)].map((name) => {
      const alike = board.slots.filter((slot) => stateName(slot) === name);
      const words = board.slots.length > 1 ? `${name}: ${alike.length}. ` : `${name}. `;
      return el(`span.state.${moodOf(alike[0])}`, words);
    });
    return el(
      "p",
      { key: board.port },
      el("b", `${board.name} `),
      board.online ? counts : el("span.notice", "Not connected."),
    );
  });
  return lines.length > 0 && panel("Boards", el("div.line", el("div.stack", lines), linkTo("See the slots", "slots")));
}

/** @param {Step | undefined} due */
function duePanel(due) {
  if (!due?.count) return undefined;
  const more = due.count > due.ids.length && `and ${due.count - due.ids.length} more`;
  return panel(
    "Due for their leak check",
    el(
      "p",
      `${counted(due.count, "cell")} rested long enough. Measure each one's voltage again, or check it on a board.`,
    ),
    el("div.row.ids", due.ids.map(cellLink), more),
    el("div.row", linkTo("Begin the round", "enter", { take: READING_FOR.due }, "a.button.primary")),
  );
}

/**
 * @param {Agenda} agenda
 * @param {number} count
 */
function questionsPanel({ questions }, count) {
  const first = questions.slice(0, 3);
  const lines = first.map(({ id, question }) =>
    el("div.line", { key: id }, el("p", el("b", `Cell ${id}. `), question), linkTo("Answer", "cells", { cell: id })),
  );
  const all = count > first.length && el("div.row", linkTo(`All ${count} questions`, "cells", { only: "question" }));
  return count > 0 && panel("Questions to answer", lines, all);
}

/**
 * @param {Agenda} agenda
 * @param {number} total
 */
function boxPanel({ steps, first_due }, total) {
  const held = steps.filter((step) => step.count);
  const bar = held.map(({ name, count }) => el(`span.share.${name}`, { style: `flex-grow: ${count}` }));
  const lines = held.map(({ name, count }) => {
    const words = `${count.toLocaleString("en")} ${KNOWN.steps[name]}`;
    const deed =
      name === "ready"
        ? linkTo(DEEDS[name], "packs")
        : DEEDS[name] && linkTo(DEEDS[name], "enter", { take: READING_FOR[name] });
    const until = name === "resting" && el("span.quiet", ` until ${first_due}${count > 1 ? " or later" : ""}`);
    const what = el("p", el(`span.share.${name}`), linkTo(words, "cells", { only: name }, "a.link"), until);
    return el("div.line", { key: name }, what, deed);
  });
  const more = el("div.row", linkTo("Add cells", "enter", { take: "found_mv" }), linkTo("Import a file", "import"));
  return panel("Your box", el("p.quiet", counted(total, "cell")), el("div.shares", bar), lines, more, finder({}));
}

/** @param {PackInBrief} pack */
export function packInBrief({ name, cells, dangers, reminders }) {
  const said = [
    dangers.slice(0, 3).map((text) => el("p.warning.bad", text)),
    reminders.map((text) => el("p.warning", text)),
  ];
  const words = el("div.stack", el("p", el("b", name), ` ${counted(cells, "cell")}`), said);
  return el("div.line", { key: name }, words, linkTo("Open", "packs", { pack: name }));
}
