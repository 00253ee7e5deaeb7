// One cell: how it stands, its question and flags, its story, and its details to correct.

import { adjust, go } from "./address.js";
import { storyPanel } from "./cell_story.js";
import { READING_FOR, figuresOf, finder, nextStepOf, placeOfACell } from "./cell_words.js";
import { action, choice, field, form, labelLinks, linkTo, removeWithUndo, warnings, whenKnown } from "./controls.js";
import { curvesPanel } from "./curves.js";
import { askUser, say } from "./messages.js";
import { flagOptions } from "./picks.js";
import { call, change, known } from "./server.js";
import { NEVER_IF_HOT } from "./slot.js";

const FIELDS = /** @type {const} */ ({
  id: "Id",
  model: "Model",
  lot: "Lot",
  capacity_mah: "Capacity, mAh",
  rated_mah: "When new, mAh",
  resistance_mohm: "Resistance, mΩ",
  found_mv: "Found at, mV",
  size: "Size",
  chemistry: "Chemistry",
  note: "Note",
});

/** @param {Pairs} values */
export function cellPage(values) {
  const list = { ...values, cell: "" };
  const parts = whenKnown(known("cell", { id: values.cell }), (/** @type {WholeCell} */ cell) => [
    standing(cell),
    curvesPanel(values),
    storyPanel(cell, values),
    el("details.panel", { key: "edit" }, el("summary", "Edit"), editor(cell, list)),
  ]);
  return [el("div.row.spread.back", linkTo("All cells", "cells", list), finder(list)), parts];
}

/** @param {WholeCell} cell */
function standing(cell) {
  const figures = [figuresOf(cell) || capital(cell.capacity_in_words), cell.lot, cell.model].filter(Boolean);
  const reading = READING_FOR[cell.next_step];
  const inItsPack = `Its pack${cell.pack_group ? `, group ${cell.pack_group}` : ""}`;
  return el(
    "section.panel",
    { key: "cell", ariaLabel: "Cell" },
    el("h2", `Cell ${cell.id}`),
    el("p", el("b", nextStepOf(cell)), cell.leak_checked && !cell.is_unsafe && ". It has passed its leak check."),
    el("p", figures.join(" · ")),
    el("p", cell.note),
    warnings([...cell.warnings, ...cell.testers]),
    cell.question_in_words && el("div.warning", { key: "question" }, question(cell)),
    cell.flag_evidence.map((evidence) => flag(cell, evidence)),
    el(
      "div.row",
      linkTo("Enter a reading", "enter", { take: reading, id: cell.id }, reading ? "a.button.primary" : "a.button"),
      cell.pack && linkTo(inItsPack, "packs", { pack: cell.pack, picked: cell.id }),
      labelLinks({ id: cell.id }),
    ),
  );
}

/**
 * @param {WholeCell} cell
 * @param {string} name
 * @param {object} values
 */
async function changeTheCell(cell, name, values) {
  const { id } = await change(name, { id: cell.id, ...values });
  if (id !== cell.id) adjust({ cell: id });
  const joined = "They are one cell now. That can be undone, under Imports and removals.";
  say("good", name === "same_as" ? joined : `Cell ${id} is saved.`);
}

/** @param {WholeCell} cell */
function question(cell) {
  const confirm = (/** @type {string} */ text) => action(text, () => changeTheCell(cell, "confirm", {}));
  const flagIt = (/** @type {string} */ name) =>
    action(`Flag it: ${name}`, () => changeTheCell(cell, "edit", { changes: [`flag=${name}`] }));
  /** @type {(answers: unknown[], more: string) => unknown[]} */
  const asked = (answers, more) => [el("p", cell.question_in_words), el("div.row", answers), el("p.quiet", more)];
  const staysOut = "Until that is settled, it stays out of packs.";
  if (cell.rival) return asked([linkTo(`See ${cell.rival}`, "cells", placeOfACell(cell.rival))], staysOut);
  if (cell.question) {
    const same = action(`It is cell ${cell.maybe}`, () => changeTheCell(cell, "same_as", { other: cell.maybe }));
    return asked(
      [cell.maybe && same, confirm("It is a cell of its own")],
      "If it is another, or needs another id, use Edit below.",
    );
  }
  if (cell.held) return asked([["heater", "leaking", "damaged"].map(flagIt), confirm("It is harmless")], "");
  return asked([cell.doubt && confirm("It is right")], `${staysOut} If a value is wrong, use Edit below.`);
}

/**
 * @param {WholeCell} cell
 * @param {WholeCell["flag_evidence"][number]} evidence
 */
function flag(cell, { flag, test, retest }) {
  const named = (/** @type {number} */ number) =>
    `test ${number}, of ${cell.tests.find((each) => each.test === number)?.date.slice(0, 10)}`;
  const why = test ? `Set by ${named(test)}.` : "Set by a person, a list, or a test that was removed.";
  const since = retest && ` Since then ${named(retest)}, found nothing wrong.`;
  const remove = async () => {
    const question = `Cell ${cell.id} is flagged ${flag.replace("_", " ")}. Without that flag it may go into a pack. ${NEVER_IF_HOT}`;
    if (await askUser(question, "The flag is wrong")) await removeWithUndo({ id: cell.id, flag });
  };
  const lift = action(retest ? "Lift the flag" : "Remove the flag", remove);
  return el(
    "div.warning.bad",
    { key: flag },
    el("p", el("b", capital(flag.replace("_", " "))), `. ${why}`, since || ""),
    lift,
  );
}

/**
 * @param {WholeCell} cell
 * @param {Pairs} list
 */
function editor(cell, list) {
  const names = /** @type {(keyof typeof FIELDS)[]} */ (Object.keys(FIELDS));
  const stored = (/** @type {keyof typeof FIELDS} */ name) => String(cell[name] ?? "");
  /** @type {(values: Pairs, node: HTMLFormElement) => Promise<void>} */
  const save = async (values, node) => {
    // A field that was not touched changes nothing, even if it has lost a note's line ends.
    const isEdited = (/** @type {keyof typeof FIELDS} */ name) => values[name] !== stored(name).replace(/[\r\n]/g, "");
    const changes = names.filter(isEdited).map((name) => `${name}=${values[name]}`);
    await changeTheCell(cell, "edit", { changes: values.flag ? [...changes, `flag=${values.flag}`] : changes });
    node.reset();
  };
  const fields = names.map((name) => field(FIELDS[name], name, { defaultValue: stored(name) }));
  const flags = el("label.field", "Add a flag", choice([["", "None"], ...flagOptions()], "", { name: "flag" }));
  const join = async (/** @type {Pairs} */ values) => {
    /** @type {WholeCell} */
    const other = await call("cell", { id: values.other });
    const each = [cell, other].map(
      (one) => `${one.id}: ${figuresOf(one) || "not tested"}${one.pack && `, in ${one.pack}`}.`,
    );
    const question = [`Are these one cell? It is then ${other.id}, with the latest readings of both.`, ...each].join(
      "\n",
    );
    if (await askUser(question, "Join them")) await changeTheCell(cell, "same_as", { other: other.id });
  };
  const remove = () => removeWithUndo({ id: cell.id }, () => go("cells", list));
  return el(
    "div.stack",
    form("details", save, fields, flags, el("button.primary", "Save")),
    form("join", join, field("Same cell as", "other", { required: true }), el("button", "Join them")),
    el("div.row", action("Remove this cell", remove)),
  );
}
