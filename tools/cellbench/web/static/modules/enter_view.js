// Entering readings: the id, Enter, the number, Enter, and on to the next cell.

import { adjust, idIn } from "./address.js";
import { READING_FOR, cellLink, figuresOf, nextStepOf } from "./cell_words.js";
import { action, counted, cureButtons, field, goToField, numberField, panel, valuesOf } from "./controls.js";
import { addEntry, dropEntry, sendEntry, typedEntries, undoEntry } from "./entries.js";
import { known } from "./server.js";
import { redraw } from "./state.js";

/** @typedef {import("./entries.js").Entry} Entry */

/** @type {Record<string, {chip: string, unit: string, how: string}>} In the order of the work. */
const READINGS = {
  found_mv: { chip: "As found", unit: "V", how: "Measure its voltage before any charge." },
  capacity_mah: {
    chip: "Capacity",
    unit: "mAh",
    how: "Take the capacity from full to empty, as your charger shows it.",
  },
  resistance_mohm: { chip: "Resistance", unit: "mΩ", how: "The resistance is the one that a charger shows." },
  ac_mohm: { chip: "AC resistance", unit: "mΩ", how: "The AC resistance is the one that a 1 kHz meter shows." },
  charged_mv: { chip: "After a charge", unit: "V", how: "The voltage an hour after a charge begins its leak check." },
  later_mv: {
    chip: "A week later",
    unit: "V",
    how: "The voltage a week or more after its charge ends its leak check.",
  },
};
const CIRCUMSTANCES = ["tester", "date", "lot", "model"];
const ROOM_FOR_ALL_PX = 650;

let shownId = ""; // whose record shows under the fields

/** @param {Pairs} values */
export function enterView(values) {
  if (!inputs()[0]?.value) shownId = "";
  const asked = (values.take ?? "").split(",");
  const taken = Object.keys(READINGS).filter((name) => asked.includes(name));
  if (!taken.length) taken.push("capacity_mah");
  const [refused, others] = [true, false].map((is) => typedEntries.filter((each) => (each.state === "refused") === is));
  // The newest is next to the fields. Refusals stay beside it, so that they are not typed past.
  const latest = [...refused, ...others.slice(0, 1)].sort((a, b) => b.number - a.number);
  return [
    panel(
      "Enter readings",
      chips(taken),
      el("p.quiet", taken.map((name) => READINGS[name].how).join(" ")),
      entryForm(taken, values),
      el("p.quiet.record", { role: "status" }, recordOf(taken, shownId || (values.id ?? ""))),
      el("div.entries", { ariaLive: "polite" }, latest.map(entryLine)),
      circumstances(values),
    ),
    waitingPanel(taken),
    others.length > 1 && panel("Before that", el("div.entries", others.slice(1).map(entryLine))),
  ];
}

/**
 * A press takes that reading alone. What a charger shows beside the capacity can be added to that.
 * @param {string[]} taken
 */
function chips(taken) {
  const take = (/** @type {string[]} */ names) => {
    // The two ends of a leak check never have one date.
    const isAnotherDay = names.includes("later_mv") !== taken.includes("later_mv");
    adjust({ take: names.join(","), ...(isAnotherDay && { date: "" }) });
    goToField("id");
  };
  const each = Object.entries(READINGS).map(([name, { chip }]) =>
    el("button.chip", { type: "button", ariaPressed: String(taken.includes(name)), onclick: () => take([name]) }, chip),
  );
  const together = ["capacity_mah", "resistance_mohm", "charged_mv"];
  const isTogether = taken.includes("capacity_mah");
  const more = together.filter((name) => isTogether && !taken.includes(name));
  const adders = more.map((name) =>
    el(
      "button.chip.adder",
      { type: "button", key: name, onclick: () => take([...taken, name]) },
      `+ ${READINGS[name].chip}`,
    ),
  );
  return el("div.row.chips", { role: "group", ariaLabel: "What is measured" }, each, adders);
}

/** @returns {HTMLInputElement[]} */
const inputs = () =>
  [...document.querySelectorAll("form.entry input")].filter((each) => each instanceof HTMLInputElement);

/** @param {Pairs} values */
function fill(values) {
  for (const input of inputs()) input.value = values[input.name] ?? "";
  shownId = values.id ?? "";
  const next = inputs()[shownId ? 1 : 0];
  next.focus();
  next.select();
  redraw();
}

/**
 * @param {string[]} taken
 * @param {Pairs} place
 */
function entryForm(taken, place) {
  const id = field("Cell", "id", {
    className: place.id ? "scan" : "scan first",
    placeholder: "id",
    enterKeyHint: "next",
    autocapitalize: "none",
    defaultValue: place.id ?? "",
  });
  const readings = taken.map((name, at) =>
    numberField(`${KNOWN.titles[name]}, ${READINGS[name].unit}`, name, {
      enterKeyHint: "enter",
      className: place.id && !at ? "reading first" : "reading",
    }),
  );
  const node = el("form.fields.entry", { key: "entry" }, id, readings, el("button.primary", "Save"));
  node.onchange = () => {
    shownId = idIn(inputs()[0].value);
    redraw();
  };
  node.onkeydown = (event) => {
    if (event.key === "Escape") return fill({});
    const at = inputs().findIndex((input) => input === event.target);
    const next = at >= 0 && inputs()[at + 1];
    if (event.key !== "Enter" || !next) return;
    event.preventDefault();
    if (at || inputs()[0].value.trim()) next.focus();
  };
  node.onsubmit = (event) => {
    event.preventDefault();
    const typed = valuesOf(event.currentTarget);
    if (!typed.id.trim()) return goToField("id");
    if (taken.every((name) => !typed[name].trim())) return goToField(taken[0]);
    addEntry({
      ...Object.fromEntries(CIRCUMSTANCES.map((name) => [name, place[name] ?? ""])),
      ...typed,
      id: idIn(typed.id),
    });
    if (place.id) adjust({ id: "" });
    fill({});
    // Above a phone's keyboard there is just room for the fields and the verdict.
    if ((visualViewport?.height ?? innerHeight) < ROOM_FOR_ALL_PX) inputs()[0].form?.scrollIntoView();
  };
  return node;
}

/**
 * What is known of the cell whose id has just been typed, so that a slip shows before its reading is.
 * @param {string[]} taken
 * @param {string} id
 */
function recordOf(taken, id) {
  if (!id) return "Type or scan an id, Enter, the number, Enter.";
  /** @type {{value?: {cell: CellRow | null}}} */
  const { value } = known("look_up", { id });
  if (!value) return "…";
  const { cell } = value;
  if (!cell) return el("span.notice", taken.includes("later_mv") ? `There is no cell ${id}.` : `${id} is a new cell.`);
  const charged = cell.charged_mv && `${(cell.charged_mv / 1000).toFixed(3)} V on ${cell.charged_on.slice(0, 10)}`;
  const facts = [`Cell ${cell.id}`, figuresOf(cell), charged].filter(Boolean).join(" · ");
  return [`${facts} · `, nextStepOf(cell)];
}

/** @param {Pairs} values */
function circumstances(values) {
  const shown = (/** @type {string} */ name) => ({ defaultValue: values[name] ?? "" });
  const fields = [
    field("Measured with", "tester", { ...shown("tester"), placeholder: "such as Opus" }),
    field("Measured on", "date", { ...shown("date"), type: "date" }),
    field("Lot, for new cells", "lot", shown("lot")),
    field("Model, for new cells", "model", shown("model")),
  ];
  const node = el("form.fields", { key: "circumstances" }, fields);
  node.oninput = (event) => adjust(valuesOf(event.currentTarget));
  node.onsubmit = (event) => event.preventDefault();
  const given = CIRCUMSTANCES.map((name) => values[name]).filter(Boolean);
  return el(
    "details",
    el("summary", given.length ? `For each: ${given.join(", ")}` : "Tester, date, lot and model"),
    node,
  );
}

/** @param {Entry} entry */
function entryLine(entry) {
  const { values, state, answer, refusal } = entry;
  const typed = Object.keys(READINGS).filter((name) => values[name]?.trim());
  const what = typed.map((name) => `${READINGS[name].chip.toLowerCase()} ${values[name]}`).join(", ");
  const retype = () => {
    adjust({
      take: Object.keys(READINGS)
        .filter((name) => name in values)
        .join(","),
    });
    fill(values);
  };
  const key = String(entry.number);
  if (state === "refused" && refusal) {
    const again = action("Type it again", () => {
      dropEntry(entry);
      retype();
    });
    const cures = cureButtons(refusal.cures, (more) => {
      sendEntry(entry, more);
      goToField("id");
    });
    const words = el("p", el("b", `Not recorded: ${values.id}, ${what}. `), refusal.detail);
    return el(
      "div.warning.refused",
      { key },
      words,
      el(
        "div.row",
        again,
        cures,
        action("Leave it out", () => dropEntry(entry)),
      ),
    );
  }
  if (state !== "recorded" || !answer) {
    return el("div.line", { key }, el("p.quiet", `${values.id}, ${what}: ${state === "undone" ? "taken back." : "…"}`));
  }
  const undo = action("Undo", async () => {
    await undoEntry(entry);
    retype();
  });
  const words = el(
    "div",
    el("p", cellLink(answer.cell.id), answer.is_new && el("span.quiet", " new"), " ", el("b", nextStepOf(answer.cell))),
    el("p.quiet", [capital(what), figuresOf(answer.cell)].filter(Boolean).join(" · ")),
    el("p", answer.findings.join(" ")),
  );
  return el("div.line", { key }, words, answer.change && undo);
}

/**
 * The round: the cells that still wait for this reading.
 * @param {string[]} taken
 */
function waitingPanel(taken) {
  const step = Object.keys(READING_FOR).find((name) => READING_FOR[name] === taken[0]);
  /** @type {{count: number, ids: string[]} | undefined} */
  const waiting = step && known("waiting", { next: step }).value;
  if (!step || !waiting) return undefined;
  if (!waiting.count) return el("p.quiet.panel", `No cell is ${KNOWN.steps[step].replace(/^to /, "left to ")}.`);
  const ids = waiting.ids.map((id) => el("button.chip", { type: "button", key: id, onclick: () => fill({ id }) }, id));
  const more = waiting.count > ids.length && `and ${waiting.count - ids.length} more`;
  const title = el("h2", `${counted(waiting.count, "cell")} ${KNOWN.steps[step]}`);
  return el("section.panel", { key: "waiting", ariaLabel: "Waiting" }, title, el("div.row.chips", ids, more));
}
