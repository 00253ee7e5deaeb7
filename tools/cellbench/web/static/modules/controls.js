// Buttons, fields and panels. Whatever they start shows that it is busy, and says why if it is refused.

import { addressOf } from "./address.js";
import { clearTheOutcome, say } from "./messages.js";
import { Refused, change, download } from "./server.js";
import { keepOverAReload, keptOverAReload, redraw } from "./state.js";

/** @typedef {(more: Pairs) => unknown} Work `more` are the values of a cure, when it is tried again with one. */

/**
 * @param {Work} work
 * @param {Element | null} control It takes no second press meanwhile.
 * @param {Pairs} more
 */
export async function attempt(work, control = null, more = {}) {
  if (control?.ariaBusy) return;
  control?.setAttribute("aria-busy", "true");
  if (control) clearTheOutcome(); // not as a field is left, which would move the page under the press that leaves it
  try {
    await work(more);
  } catch (error) {
    const again = (/** @type {Pairs} */ values) => attempt(work, control, { ...more, ...values });
    const cures = cureButtons(error instanceof Refused ? error.cures : [], again);
    say("notice", error instanceof Error ? error.message : String(error), ...cures);
  }
  control?.removeAttribute("aria-busy");
  redraw();
}

/**
 * @param {Cure[]} cures
 * @param {(values: Pairs) => unknown} again
 */
export function cureButtons(cures, again) {
  const distinct = new Map(cures.map((cure) => [cure.label, cure]));
  const possible = [...distinct.values()].filter((cure) => !cure.field || fieldNamed(cure.field));
  return possible.map(({ label, values, field }) =>
    el("button", { type: "button", onclick: () => (field ? goToField(field) : again(values)) }, label),
  );
}

/** @param {string} name */
function fieldNamed(name) {
  return document.querySelector(`main > :not([hidden]) [name="${name}"]`);
}

/** @param {string} name */
export function goToField(name) {
  const node = fieldNamed(name);
  for (let above = node?.parentElement; above; above = above.parentElement) {
    if (above instanceof HTMLDetailsElement) above.open = true;
  }
  if (node instanceof HTMLElement) node.focus();
}

/**
 * @param {string} text
 * @param {Work} work
 * @param {"button" | `button.${string}`} selector
 */
export function action(text, work, selector = "button") {
  const button = el(selector, { type: "button", key: text }, text);
  // What a first click has changed may have put another button under the second.
  button.onclick = (event) => event.detail < 2 && attempt(work, /** @type {Element} */ (event.currentTarget));
  return button;
}

/**
 * @param {string} key
 * @param {(values: Pairs, node: HTMLFormElement) => unknown} work
 * @param {unknown[]} parts
 */
export function form(key, work, ...parts) {
  const node = el("form.fields", { key }, parts);
  node.onsubmit = (event) => {
    event.preventDefault();
    const shown = /** @type {HTMLFormElement} */ (event.currentTarget);
    const values = valuesOf(shown);
    attempt((more) => work({ ...values, ...more }, shown), shown);
  };
  return node;
}

/**
 * What is typed into that form outlasts a look elsewhere and a reload, until the form is reset.
 * @param {string} subject What the form is about, so that it is never filled in for anything else.
 * @param {HTMLFormElement} node
 */
export function withADraft(subject, node) {
  const keptAs = `draft ${subject}`;
  /** @type {Pairs} */
  const draft = keptOverAReload(keptAs) ?? {};
  for (const input of node.querySelectorAll("input")) {
    if (input.type === "checkbox") input.checked = Boolean(draft[input.name]);
    else if (!input.defaultValue) input.value = draft[input.name] ?? "";
  }
  node.addEventListener("input", () => keepOverAReload(keptAs, valuesOf(node)));
  node.addEventListener("reset", () => keepOverAReload(keptAs, null));
  return node;
}

/**
 * A box that is not ticked gives "".
 * @param {EventTarget | null} node A form.
 * @returns {Pairs}
 */
export function valuesOf(node) {
  if (!(node instanceof HTMLFormElement)) return {};
  const boxes = [...node.querySelectorAll("input")].filter((each) => each.type === "checkbox" && each.name);
  const texts = [...new FormData(node)].filter(([, value]) => typeof value === "string");
  return Object.fromEntries([...boxes.map((each) => [each.name, ""]), ...texts]);
}

/**
 * @param {string} text
 * @param {string} name
 * @param {object} more Its value is given as `defaultValue`.
 */
export function field(text, name, more = {}) {
  const input = el("input", { name, autocomplete: "off", ...more });
  return el("label.field", { key: name }, text, name === "model" ? offerModels(input) : input);
}

/** @type {typeof field} */
export const numberField = (text, name, more = {}) => field(text, name, { inputMode: "decimal", ...more });

/**
 * @param {string} text
 * @param {string} name
 */
export function tickBox(text, name, isTicked = false) {
  const box = el("input", { type: "checkbox", name, value: "true", defaultChecked: isTicked });
  return el("label.tick", { key: name }, box, text);
}

/**
 * @param {string[][]} options Each one's value and text.
 * @param {string | undefined} chosen
 * @param {object} more
 */
export function choice(options, chosen, more) {
  const nodes = options.map(([value, text]) => new Option(text, value, value === chosen, value === chosen));
  return el("select", more, nodes);
}

/** @param {Event} event */
export const typedIn = (event) => /** @type {HTMLInputElement} */ (event.currentTarget).value;

/**
 * @param {string} text
 * @param {string} view
 * @param {Pairs} values
 * @param {"a" | `a.${string}`} selector
 */
export function linkTo(text, view, values = {}, selector = "a.button") {
  return el(selector, { href: addressOf(view, values), key: text }, text);
}

/**
 * A page opens in a new tab, to be printed. Anything else is saved.
 * @param {string} text
 * @param {string} name
 * @param {Pairs} values
 */
export function fileLink(text, name, values = {}) {
  const href = `/files/${name}?${new URLSearchParams(values)}`;
  const anchor = el("a.button", { href, target: "_blank", rel: "noopener", key: text }, text);
  if (name.endsWith(".html")) return anchor;
  anchor.onclick = (event) => {
    event.preventDefault();
    attempt(() => download(href, name), /** @type {Element} */ (event.currentTarget));
  };
  return anchor;
}

/** @param {Pairs} cells Which ones. */
export function labelLinks(cells) {
  const forAPhone = { ...cells, for_a_phone: "true" };
  return [
    fileLink("Labels", "labels.html", cells),
    KNOWN.lan && fileLink("Labels that a phone opens", "labels.html", forAPhone),
  ];
}

/**
 * @param {string} title
 * @param {unknown[]} parts
 */
export function panel(title, ...parts) {
  return el("section.panel", { key: title, ariaLabel: title }, el("h2", title), parts);
}

/** @type {Set<string>} */
const openDrawers = new Set();

/**
 * A panel that is drawn only while it is open, and so asks for nothing until then.
 * @param {string} title
 * @param {() => unknown} fill
 */
export function drawer(title, fill) {
  const open = openDrawers.has(title);
  const node = el("details.panel", { key: title, open }, el("summary", title), open && el("div.stack", fill()));
  node.ontoggle = (event) => {
    const shown = /** @type {HTMLDetailsElement} */ (event.currentTarget);
    if (!shown.isConnected || shown.open === openDrawers.has(title)) return;
    if (shown.open) openDrawers.add(title);
    else openDrawers.delete(title);
    redraw();
  };
  return node;
}

/**
 * @template Value
 * @param {import("./state.js").Known<Value>} asked
 * @param {(value: Value) => unknown} draw
 */
export function whenKnown({ value, error }, draw) {
  if (value !== undefined) return draw(value);
  return error ? el("p.warning", { role: "alert" }, error.message) : el("p.quiet", "One moment…");
}

/** @param {string[]} texts */
export const warnings = (texts) => texts.map((text) => el("p.warning", text));

/**
 * @param {Notice[]} notices
 * @param {(values: Pairs) => unknown} again
 */
export function withCures(notices, again) {
  return notices.map(({ detail, cures }) =>
    el("div.warning", el("p", detail), el("div.row", cureButtons(cures, again))),
  );
}

/**
 * @param {number} count
 * @param {string} thing
 */
export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

/**
 * Nothing asks "are you sure", because it can be undone.
 * @param {object} what
 */
export async function removeWithUndo(what, then = () => {}) {
  const removed = await change("remove", what);
  then();
  say(
    "good",
    `Removed ${removed.what}.`,
    action("Undo", () => undoRemoval(removed.removal)),
  );
}

/** @param {number} removal */
export async function undoRemoval(removal) {
  say("good", `Brought back ${(await change("undo", { removal })).what}.`);
}
