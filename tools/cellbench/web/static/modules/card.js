// The card of one slot.

import { cellLink } from "./cell_words.js";
import { traceCharts } from "./chart.js";
import { action, attempt, choice, fileLink, form, linkTo, typedIn } from "./controls.js";
import { known } from "./server.js";
import { NEVER_IF_HOT, REPEATABLE, programName } from "./slot.js";
import { redraw } from "./state.js";

/** @typedef {import("./slot.js").Slot} Slot */

const WATCHING = "The charge is paused, to see whether the cell or the bench is at fault.";
/** @type {Pairs} */
const SOLAR_STATES = { charge: "Charging", discharge: "Lamp on", idle: "Waiting" };
/** @type {Pairs} */
const KEEPER_STATES = { full: "Charged", empty: "Needs sun", paused: "Off until dawn", off: "Off" };

/** @param {Slot} slot */
export function card(slot) {
  const { status, board } = slot;
  const isFolded = board.isCompact && !slot.isUnfolded;
  const names = [board.slots.length > 1 && `Slot ${slot.number}`, status.id && `Cell ${status.id}`].filter(Boolean);
  const title = status.mode ? `Pack at ${status.soc} %` : names.join(" · ") || "No cell";
  const state = el(`span.state.${moodOf(slot)}`, stateName(slot));
  const quiet = `No reading for ${duration((Date.now() - slot.heardAt) / 1000)}. The board goes on by itself.`;
  const node = el(
    "article.card",
    { key: String(slot.number) },
    el("div.row.spread", el("h3", title), state, board.isCompact && unfolder(slot)),
    slot.isStale && el("p.notice", quiet),
    board.hasACatalogue && status.mode && dangerToItsPack(slot),
    status.state && [readings(slot), progress(slot, isFolded), !isFolded && curve(slot), el("p.words", words(slot))],
    el("p.bad", slot.remark),
    board.hasACatalogue && !isFolded && linkToItsCell(slot),
    status.state && !isFolded && [nextSteps(slot), el("p.notice.advice", advice(slot)), controls(slot)],
  );
  node.classList.toggle("fault", hasAFault(slot));
  node.classList.toggle("stale", slot.isStale);
  node.classList.toggle("open", slot.isUnfolded);
  return node;
}

/** @param {Slot} slot */
function hasAFault({ status }) {
  return (status.fault ?? "none") !== "none";
}

/** @param {Slot} slot */
export function moodOf(slot) {
  const result = slot.finished;
  if (hasAFault(slot) || (result && isRejected(result))) return "bad";
  return result && isGood(result) ? "good" : "plain";
}

/**
 * A switch that is stuck stays a fault: the cell must come out, whatever its result.
 * @param {Slot} slot
 */
function isEndedByItsFault({ finished, status }) {
  return finished?.end === status.fault && !status.fault.endsWith("_stuck");
}

/** @param {Slot} slot */
export function stateName(slot) {
  const { status, finished } = slot;
  if (!status.state) return "";
  if (KEEPER_STATES[status.keeper] && !hasAFault(slot)) return KEEPER_STATES[status.keeper];
  if (status.mode === "off" && !["testing", "stuck"].includes(status.keeper)) return "Off";
  if (status.program) return status.mode && status.program === "test" ? "Pack test" : programName(status.program);
  if (status.mode && SOLAR_STATES[status.state]) return SOLAR_STATES[status.state];
  if (status.state !== "idle" && !isEndedByItsFault(slot)) return capital(status.state);
  if (!finished && !status.id) return "Empty";
  if (!finished) return Number(status.mv) < Number(slot.board.setting("found_min_mv")) ? "Too low" : "Ready";
  if (isRejected(finished)) return "Rejected";
  if (notMeasured(finished)) return "Not measured";
  if (finished.verdict) return capital(finished.verdict);
  return [...KNOWN.finished, "first_check", "too_soon"].includes(finished.end) ? "Done" : "Stopped";
}

/** @param {Slot} slot */
function unfolder(slot) {
  const onclick = () => {
    slot.isUnfolded = !slot.isUnfolded;
    redraw();
  };
  const more = { ariaExpanded: String(slot.isUnfolded), ariaLabel: `More of slot ${slot.number}`, onclick };
  return el("button.more", more, slot.isUnfolded ? "▴" : "▾");
}

/** @param {Slot} slot */
function readings({ status, finished }) {
  /** @type {(selector: `dl.${string}`, named: string[][]) => HTMLElement} */
  const list = (selector, named) =>
    el(
      selector,
      named.map(([name, value]) => el("div", el("dt", name), el("dd", value === "none" ? "–" : value))),
    );
  const inUnits = (/** @type {string} */ thousandths) => (Number(thousandths) / 1000).toFixed(2);
  // The board goes on showing the last cell's count until the next is started.
  const mah = status.program || status.mode ? status.mah : (finished?.capacity_mah ?? finished?.mah ?? "none");
  const own = { volts: inUnits(status.mv), amps: inUnits(status.ma), "°C": status.temp_c, mAh: mah };
  const groups = (status.cells_mv ?? "").split("/").map((mv, index) => [`cell ${index + 1}`, inUnits(mv)]);
  return [list("dl.readings", Object.entries(own)), groups.length > 1 && list("dl.readings.cells", groups)];
}

/**
 * @param {Slot} slot
 * @param {boolean} isFolded
 */
function progress(slot, isFolded) {
  const { program, mode, state, cycle, cycles, step, steps, step_s, step_left_s, left_s, soc } = slot.status;
  const ofTheStep = Number(step_s) / (Number(step_s) + Number(step_left_s ?? left_s)) || 0;
  const value = (program ? (Number(step) - 1 + ofTheStep) / Number(steps) : Number(soc) / 100) || 0;
  const bar = (program || mode) && el("progress", { max: 1, value, ariaLabel: program ? "Progress" : "Charge" });
  if (isFolded) return [bar, el("p.quiet", program || slot.hasAVerdict ? "" : planned(slot))];
  if (!program) return [bar, el("p.quiet", aside(slot.status))];
  const doing =
    state === "watch" ? "watching" : `${state.replaceAll("_", " ")}, about ${duration(Number(left_s))} left`;
  return [bar, el("p.quiet", cycles && `Cycle ${cycle} of ${cycles}. `, `Step ${step} of ${steps}: ${doing}`)];
}

/**
 * What Start all would do, where the fields are folded away.
 * @param {Slot} slot
 */
function planned({ status, program, typed }) {
  const parts = [program && programName(program), typed.id && `as ${typed.id}`, typed.rating];
  return status.id ? `Next: ${parts.filter(Boolean).join(", ")}` : "";
}

/** @param {Pairs} status */
function aside({ mode, id, soc, light_min, panel_mv, warning }) {
  if (!mode) return id ? `About ${soc} % full` : "Insert a cell.";
  const light = light_min === "unknown" ? "" : `${duration(Number(light_min) * 60)} of light left. `;
  return `${light}Panel ${(Number(panel_mv) / 1000).toFixed(1)} V. ${warning === "none" ? "" : wordsFor(warning)}`;
}

/** @param {Slot} slot */
function curve({ trail }) {
  return el("div.curve", traceCharts([trail.rows], 90));
}

/** @param {Slot} slot */
function words(slot) {
  const { status, finished, result } = slot;
  const nextTry = status.retry_s ? ` It tries again in ${duration(Number(status.retry_s))}.` : "";
  if (hasAFault(slot) && !isEndedByItsFault(slot)) return wordsFor(status.fault) + nextTry;
  if (status.keeper === "off") return "It is switched off: it neither charges nor lights, until you press Automatic.";
  if (status.mode && !status.program && status.end && result) return `Last test: ${verdict(result)}`;
  return finished ? verdict(finished) : status.state === "watch" ? WATCHING : "";
}

/** @param {Slot} slot A light's. */
function dangerToItsPack({ board }) {
  const caution = known("question", { uid: board.info.uid, is_the_boards: true }).value?.caution;
  return caution && el("p.warning.bad", { role: "alert" }, caution);
}

/** @param {Slot} slot */
function linkToItsCell({ status, finished, board }) {
  const id = finished && known("of_a_board", { uid: board.info.uid, id: status.id }).value?.id;
  return id && el("p.quiet", "In the catalogue it is cell ", cellLink(id));
}

/** @param {Slot} slot */
function nextSteps({ finished, board }) {
  if (!finished || !notMeasured(finished) || !KNOWN.served) return [];
  const about = "A capture holds the readings around this board's last finding, for whoever helps you find the cause.";
  const ways = [
    fileLink("Save a capture", "capture.json", { port: board.port }),
    linkTo("Check the wiring", "settings", { board: board.port }),
  ];
  return [el("div.row.capture", ways), el("p.quiet.capture", about)];
}

/**
 * What is worth knowing before a program starts.
 * @param {Slot} slot
 */
function advice({ status, typed, program, board }) {
  const rating = readRating(typed.rating);
  const isStillTyped = rating.refused && rating.note.startsWith("That model");
  const chosen = status.program ? "" : program;
  const notes = [
    !isStillTyped && rating.note,
    chosen === "quick" && !board.hasQuickCurve && wordsFor("needs_curve"),
    chosen === "sort" && `It keeps a cell of ${board.setting("keep_mah")} mAh or more. Settings changes that.`,
  ];
  return notes.filter(Boolean).join(" ");
}

/** @param {Slot} slot */
function controls(slot) {
  const { status, board } = slot;
  const mayStart = !status.program && (!hasAFault(slot) || Boolean(status.mode)) && Boolean(slot.program);
  const onchange = (/** @type {Event} */ event) => {
    slot.choose(typedIn(event));
    slot.typed.isChosen = true;
    redraw();
  };
  const programs = mayStart && choice(Object.entries(board.programs), slot.program, { ariaLabel: "Program", onchange });
  const node = form(
    "controls",
    () => mayStart && slot.start(),
    programs,
    !status.mode && cellFields(slot, mayStart),
    mayStart && el(status.mode ? "button" : "button.primary.heir", { key: "start" }, "Start"),
    status.program && !status.mode && action("Stop", () => slot.stop(), "button.wide.heir"),
    hasAFault(slot) && action("Clear fault", () => slot.command(`CLEAR ${slot.number}`), "button.wide.heir"),
  );
  node.classList.add("controls");
  return [status.mode && lightButtons(slot), slot.bar && insistence(slot), node];
}

/**
 * @param {Slot} slot
 * @param {boolean} mayStart
 */
function cellFields(slot, mayStart) {
  /** @type {(name: "id" | "rating" | "cycles", more: object) => HTMLInputElement} */
  const input = (name, more) => {
    const oninput = (/** @type {Event} */ event) => {
      slot.typed[name] = typedIn(event);
      redraw();
    };
    return el(`input.${name}`, { defaultValue: slot.typed[name], autocomplete: "off", oninput, ...more });
  };
  const rating = { ariaLabel: "Its model, or its mAh when new", placeholder: "model or mAh" };
  const cycles = { ariaLabel: "Cycles", placeholder: "cycles", inputMode: "numeric", maxLength: 2 };
  return [
    mayStart && input("id", { ariaLabel: "Cell id, if it has one already", placeholder: "id", maxLength: 12 }),
    slot.status.id && offerModels(input("rating", { ...rating, onchange: () => attempt(() => slot.rate()) })),
    mayStart && slot.status.id && REPEATABLE.includes(slot.program) && input("cycles", cycles),
  ];
}

/** @param {Slot} slot */
function insistence(slot) {
  const onchange = (/** @type {Event} */ event) => {
    slot.typed.anyway = /** @type {HTMLInputElement} */ (event.currentTarget).checked;
    redraw();
  };
  const box = el("input", { type: "checkbox", defaultChecked: slot.typed.anyway, onchange });
  if (slot.bar === "contact") return el("label.tick", box, "I have cleaned its contacts: start anyway");
  const warning = `If you are sure that the rejection was wrong, you can start it anyway. ${NEVER_IF_HOT}`;
  return el("div.warning.bad", el("p", warning), el("label.tick", box, "I am sure: start anyway"));
}

/** @param {Slot} slot */
function lightButtons(slot) {
  const { mode, state, program } = slot.status;
  if (program)
    return el(
      "div.row.light",
      action("Stop", () => slot.stopThePacksProgram(), "button.heir"),
    );
  return el(
    "div.row.light",
    mode !== "auto" && action("Automatic", () => slot.switchTheLightOn("AUTO"), "button.primary.heir"),
    state === "discharge"
      ? action("Lamp off", () => slot.putOutTheLamp(), "button.heir")
      : action("Lamp on", () => slot.switchTheLightOn("DISCHARGE"), "button.heir"),
    mode !== "off" && action("Switch off", () => slot.stop()),
  );
}
