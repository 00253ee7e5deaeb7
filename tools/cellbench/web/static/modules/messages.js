// The one way to say what has happened, to ask, and to show progress. All of it stays in view.
//
// From the top: what is said of All off, dangers, the boards' good news, and the outcome of the user's last press.

const MOST_GOOD_NEWS = 20; // a fault stays until it has been seen
const PROGRESS_AFTER_MS = 600; // anything quicker would only flicker

/**
 * @param {string} kind
 * @param {string} text
 * @param {HTMLElement[]} buttons
 */
function message(kind, text, buttons) {
  const dismiss = el("button", { onclick: () => node.remove() }, "Dismiss");
  const node = el(`div.alert.${kind}`, { role: kind === "good" ? "status" : "alert" }, el("p", text));
  node.append(el("div.row", buttons, dismiss));
  return node;
}

/** @param {number | number[]} pattern */
export function buzz(pattern) {
  if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(pattern);
}

/**
 * News that came by itself, and stays until it is dismissed.
 * @param {"good" | "bad"} kind
 * @param {string} text
 */
export function alertUser(kind, text) {
  const [list, alert] = [byId("alerts"), message(kind, text, [])];
  for (const other of list.querySelectorAll(":scope > .alert")) {
    if (other.textContent === alert.textContent) other.remove();
  }
  const above = kind === "good" ? [...list.querySelectorAll(":scope > .bad")].pop() : undefined;
  (above ?? byId("off")).after(alert);
  list.querySelectorAll(":scope > .good")[MOST_GOOD_NEWS]?.remove();
  if (kind === "bad") list.scrollTop = 0;
  buzz(kind === "bad" ? [400, 200, 400] : 80);
}

/** @param {string} text Of an alert that was never true, or that another says better. */
export function withdrawAlert(text) {
  for (const alert of byId("alerts").children) if (alert.firstChild?.textContent === text) alert.remove();
}

/**
 * The outcome of a press. It takes the place of the last one.
 * @param {"good" | "notice"} kind
 * @param {string} text
 * @param {HTMLElement[]} buttons
 */
export function say(kind, text, ...buttons) {
  byId("outcome").replaceChildren(message(kind, text, buttons));
}

export function clearTheOutcome() {
  byId("outcome").replaceChildren();
}

/** @type {Map<string, HTMLElement>} */
const underWay = new Map();

/**
 * Shows that some work goes on, if it takes a while.
 * @param {string} job
 * @param {(() => void) | undefined} cancel
 * @returns {() => void} To be called when it has ended.
 */
export function beginProgress(job, cancel) {
  const parts = [el("span", "Working…"), el("progress", { ariaLabel: "Progress" })];
  const node = el("div.row.working", parts, cancel && el("button", { onclick: cancel }, "Cancel"));
  const timer = setTimeout(() => byId("progress").append(node), PROGRESS_AFTER_MS);
  underWay.set(job, node);
  return () => {
    clearTimeout(timer);
    underWay.delete(job);
    node.remove();
  };
}

/** @param {{job: string, what: string, share: number}} news */
export function showProgress({ job, what, share }) {
  const node = underWay.get(job);
  node?.querySelector("span")?.replaceChildren(what);
  node?.querySelector("progress")?.setAttribute("value", String(share));
}

/** @type {((isYes: boolean) => void) | undefined} */
let answerTheOpenOne;

/** For when its subject has left the screen. */
export function cancelTheQuestion() {
  answerTheOpenOne?.(false);
}

/**
 * It is not modal: All off must stay within reach. Escape cancels, and so does another question.
 * @param {string} text
 * @param {string} yes The words on its button.
 * @param {HTMLElement} [input] For an answer that is typed.
 * @returns {Promise<boolean>}
 */
export function askUser(text, yes, input) {
  cancelTheQuestion();
  const dialog = /** @type {HTMLDialogElement} */ (byId("question"));
  const asker = document.activeElement;
  return new Promise((resolve) => {
    /** @param {KeyboardEvent} event */
    function hearAKey(event) {
      if (event.key === "Escape") answer(false);
      if (event.key !== "Enter" || event.target !== input) return;
      event.preventDefault(); // or it would press whatever gets the focus back
      answer(true);
    }
    /** @param {boolean} isYes */
    function answer(isYes) {
      answerTheOpenOne = undefined;
      removeEventListener("keydown", hearAKey);
      dialog.close();
      if (asker instanceof HTMLElement) asker.focus({ preventScroll: true });
      resolve(isYes);
    }
    // The second half of a double click must not answer a question that nobody has read.
    const [cancel, agree] = [el("button", "Cancel"), el("button.primary", yes)];
    cancel.onclick = (event) => event.detail < 2 && answer(false);
    agree.onclick = (event) => event.detail < 2 && answer(true);
    answerTheOpenOne = answer;
    addEventListener("keydown", hearAKey);
    dialog.ariaLabel = text;
    dialog.replaceChildren(el("div.stack", el("p", text), input, el("div.row", cancel, agree)));
    dialog.show();
    (input ?? cancel).focus();
  });
}
