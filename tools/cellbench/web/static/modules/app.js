// Draws the view that the address names, whenever anything that it shows has changed.

import { currentPlace, go, settleAt } from "./address.js";
import { boards } from "./board.js";
import { guideReminder } from "./calibration.js";
import { cellPage } from "./cell_page.js";
import { cellsView } from "./cells_view.js";
import { choice, typedIn } from "./controls.js";
import { enterView } from "./enter_view.js";
import { historyView } from "./history_view.js";
import { homeView } from "./home_view.js";
import { ImportPanel } from "./importing.js";
import { cancelTheQuestion, clearTheOutcome } from "./messages.js";
import { packPage } from "./pack_page.js";
import { packsView } from "./packs_view.js";
import { patch } from "./patch.js";
import { useServer } from "./server_link.js";
import { settingsView } from "./settings_view.js";
import { linkState, slotsView } from "./slots_view.js";
import { drawNow, drawWith, followReadings, isComplete, redrawReadings } from "./state.js";

/**
 * @typedef {object} View
 * @property {(values: Pairs) => unknown} draw
 * @property {string[]} [pages] The values that make it another page, which begins afresh at its top.
 * @property {boolean} [showsReadings]
 * @property {string} [tab] If it has none of its own.
 */

/** @type {Record<string, View>} */
const OF_THE_BOARDS = {
  slots: { draw: slotsView, showsReadings: true },
  history: { draw: (values) => ofABoard(historyView, values), pages: ["board", "result"] },
  settings: { draw: (values) => ofABoard(settingsView, values), pages: ["board"], showsReadings: true },
};
/** @type {Record<string, View>} */
const OF_THE_CATALOGUE = {
  home: { draw: homeView, showsReadings: true },
  cells: { draw: (values) => (values.cell ? cellPage(values) : cellsView(values)), pages: ["cell", "page"] },
  import: { draw: () => [], tab: "cells" },
  enter: { draw: enterView },
  packs: {
    draw: (values) => (values.pack || values.groups ? packPage(values) : packsView(values)),
    pages: ["pack", "plan", "part", "seek"],
  },
};
const SCROLL_RESTS_MS = 200;

/** @type {Record<string, Pairs>} Each view's values when it was last left, which its tab returns to. */
const leftAt = {};
let shownPage = "";
/** @type {number | undefined} Where it was before Back or a reload. It is reached once the view is whole. */
let wantedY;
let isArriving = false;

/**
 * @param {(board: import("./board.js").Board, values: Pairs) => unknown} draw
 * @param {Pairs} values
 */
function ofABoard(draw, values) {
  const board = boards.get(values.board) ?? [...boards.values()][0];
  if (!board) return el("p.quiet", "Connect a board first.");
  const onchange = (/** @type {Event} */ event) => go(currentPlace().view, { board: typedIn(event) });
  const options = [...boards.values()].map((each) => [each.port, each.name]);
  const chooser = boards.size > 1 && choice(options, board.port, { ariaLabel: "Board", onchange });
  const heading = el("div.row.which", chooser || el("h2", board.name), linkState(board));
  return [heading, board.online && el("div.sheets", { key: board.port }, draw(board, values))];
}

function drawTheView() {
  const views = KNOWN.served ? { ...OF_THE_CATALOGUE, ...OF_THE_BOARDS } : OF_THE_BOARDS;
  const place = currentPlace();
  const [name, values] = Object.hasOwn(views, place.view) ? [place.view, place.values] : [Object.keys(views)[0], {}];
  const view = views[name];
  const page = JSON.stringify([name, ...(view.pages ?? []).map((key) => values[key])]);
  const isAnotherPage = page !== shownPage;
  settleAt(name, values);
  leftAt[name] = values;
  shownPage = page;
  followReadings(Boolean(view.showsReadings));
  showTheFrame(name, view.tab ?? name, Object.keys(views));
  patch(byId("view"), [el(`div.sheets.${name}`, { key: page }, view.draw(values))]);
  patch(byId("reminder"), [guideReminder()]);
  if (isAnotherPage) arrive(name);
  if (!isArriving || !isComplete()) return;
  isArriving = false;
  if (wantedY !== undefined) scrollTo(0, wantedY);
  else byId("view").querySelector(".can[aria-pressed=true], .sought")?.scrollIntoView({ block: "center" }); // as a link named it
}

/**
 * @param {string} view
 * @param {string} tab
 * @param {string[]} offered
 */
function showTheFrame(view, tab, offered) {
  for (const button of document.querySelectorAll("button[data-view]")) {
    const name = button.getAttribute("data-view") ?? "";
    const needsABoard = ["history", "settings"].includes(name) && name !== tab;
    button.ariaCurrent = name === tab ? "page" : null;
    button.toggleAttribute("hidden", !offered.includes(name) || (needsABoard && !boards.size));
  }
  byId("import").hidden = view !== "import";
  byId("connect").hidden = view !== "slots" || (KNOWN.served && boards.size > 0);
  byId("simulated").hidden = !KNOWN.simulated || view in OF_THE_BOARDS;
}

/** @param {string} view */
function arrive(view) {
  cancelTheQuestion();
  clearTheOutcome();
  scrollTo(0, 0);
  wantedY = history.state?.scrollY;
  isArriving = true;
  document.title = `${capital(view)} · cellbench`;
  const first = byId("view").querySelector(".first");
  (first instanceof HTMLElement ? first : byId("main")).focus({ preventScroll: true });
}

/**
 * A hand scanner types the id and Enter, wherever the focus is.
 * @param {KeyboardEvent} event
 */
function catchAScanner({ key, target, ctrlKey, metaKey, altKey }) {
  const input = byId("view").querySelector("input.scan");
  const isTyping = target instanceof Element && target.closest("input, textarea, select, dialog");
  if (!(input instanceof HTMLInputElement) || isTyping || !/^\S$/.test(key) || ctrlKey || metaKey || altKey) return;
  input.value = "";
  input.focus();
}

function rememberTheScroll() {
  let timer = 0;
  history.scrollRestoration = "manual";
  addEventListener("scroll", () => {
    clearTimeout(timer);
    const hash = location.hash;
    const note = () => hash === location.hash && !isArriving && history.replaceState({ scrollY }, "");
    timer = setTimeout(note, SCROLL_RESTS_MS);
  });
}

export function startThePage() {
  for (const button of document.querySelectorAll("button[data-view]")) {
    const view = button.getAttribute("data-view") ?? "";
    // A second press goes to the view's beginning.
    button.addEventListener("click", () => go(view, currentPlace().view === view ? {} : leftAt[view]));
  }
  byId("all-off").onclick = allOff;
  // What gets the focus is scrolled clear of the header and its messages.
  const clearTheTop = () => document.documentElement.style.setProperty("--top", `${byId("top").offsetHeight}px`);
  new ResizeObserver(clearTheTop).observe(byId("top"));
  addEventListener("popstate", drawNow);
  addEventListener("keydown", catchAScanner);
  rememberTheScroll();
  setInterval(() => {
    redrawReadings();
    patch(byId("reminder"), [guideReminder()]);
    showOff();
  }, 1000);
  if (KNOWN.served) {
    byId("connect-words").textContent = "No board yet. Plug one into this PC. All else works without one.";
    byId("import").append(new ImportPanel().node);
    useServer();
  } else offerDirect();
  drawWith(drawTheView);
  drawNow();
}
