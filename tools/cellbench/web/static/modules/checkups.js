// A built pack's check-ups: what they show, their plot, and a new one.

import { cellLink } from "./cell_words.js";
import { COLOURS, chart } from "./chart.js";
import {
  action,
  counted,
  field,
  form,
  linkTo,
  numberField,
  panel,
  removeWithUndo,
  tickBox,
  withADraft,
} from "./controls.js";
import { askUser, say } from "./messages.js";
import { catalogueHasChanged, change, upload } from "./server.js";

const LIKELIEST = 5; // cells that are named of a suspect group
const MAY_BE_A_SLIP = ["flat", "high", "recovered"]; // these rest on a single reading
const DAY_MS = 86_400_000;
const OTHERS = "var(--faint)";

/**
 * @param {PackRecord} record
 * @param {string} pack
 */
export function findingsOf({ findings, suspect_groups }, pack) {
  return findings.map(({ group, cause, in_words, cells }) => {
    const named = cells
      .slice(0, LIKELIEST)
      .map(({ id, row, column, why }) => el("li", cellLink(id), ` row ${row}, column ${column}`, why && `: ${why}`));
    const likeliest = named.length > 0 && el("details", el("summary", "Its likeliest cells"), el("ol", named));
    return el(
      suspect_groups.includes(group) ? "div.warning.bad" : "div.warning",
      { key: `group ${group}` },
      el("p", in_words),
      MAY_BE_A_SLIP.includes(cause) &&
        el("p", linkTo("Take a check-up back", "packs", { pack, part: "history", seek: "checkup" }, "a.link")),
      likeliest,
    );
  });
}

/**
 * @param {PackRecord} record
 * @param {string} name
 * @param {number} series
 */
export function checkupsPanels(record, name, series) {
  const { checkups, findings, not_yet_known } = record;
  const reservedAt = record.history.find((each) => !each.checkup)?.date; // a later pack may get the same name
  const isWell = checkups.length > 0 && !findings.length;
  return [
    panel(
      "Check-ups",
      isWell && el("p.good", `No group shows a fault in ${counted(checkups.length, "reading")}.`),
      checkups.length > 0 && plots(record),
      el("p.quiet", not_yet_known.join(" ")),
    ),
    panel(
      "A new check-up",
      withADraft(`check-up ${name} ${reservedAt}`, typedCheckup(name, series)),
      checkupFromAFile(name),
    ),
  ];
}

/** @param {number[]} values */
function median(values) {
  const rising = [...values].sort((a, b) => a - b);
  return (rising[Math.floor((rising.length - 1) / 2)] + rising[Math.floor(rising.length / 2)]) / 2;
}

/** @param {PackRecord} record */
function plots({ checkups, findings }) {
  const last = checkups[checkups.length - 1];
  const groups = last.volts.map((_, index) => index + 1);
  // With many groups, only those that stand out have a colour.
  const named = groups.length <= 4 ? groups : findings.map(({ group }) => group).slice(0, COLOURS.length - 1);
  const colourOf = (/** @type {number} */ group) => COLOURS[named.indexOf(group)] ?? OTHERS;
  const dots = groups.map((group) => ({
    at: /** @type {[number, number]} */ ([group, last.volts[group - 1]]),
    colour: named.includes(group) ? colourOf(group) : "var(--quiet)",
    title: `Group ${group}: ${last.volts[group - 1].toFixed(3)} V`,
  }));
  const whole = (/** @type {number} */ tick) => (groups.includes(tick) ? String(tick) : "");
  const latest = chart(
    { title: "group", named: whole },
    { title: `volts on ${last.date.slice(0, 10)}`, least: 0.05 },
    170,
    { dots },
  );
  if (checkups.length < 2) return el("div.charts", latest);
  const firstMs = Date.parse(checkups[0].date);
  const lines = [...groups.filter((group) => !named.includes(group)), ...named].map((group) => {
    /** @type {[number, number][]} */
    const points = checkups.map(({ date, volts }) => [
      (Date.parse(date) - firstMs) / DAY_MS,
      (volts[group - 1] - median(volts)) * 1000,
    ]);
    return { points, colour: colourOf(group) };
  });
  const days = { title: `days since ${checkups[0].date.slice(0, 10)}` };
  const drift = chart(days, { title: "mV above the middle group", least: 40 }, 170, { lines });
  const keys = named.map((group) =>
    el("span.key", { style: `border-left-color: ${colourOf(group)}` }, `Group ${group}`),
  );
  return [el("div.charts", drift, latest), el("div.row", keys)];
}

/** @param {number | null} number Of the change. */
function sayItIsRecorded(number) {
  scrollTo(0, 0); // to what it shows
  if (number)
    say(
      "good",
      "The check-up is recorded.",
      action("Undo", () => removeWithUndo({ change: number })),
    );
  else say("good", "That was on record already.");
}

/**
 * @param {string} name
 * @param {number} series
 */
function typedCheckup(name, series) {
  const groups = Array.from({ length: series }, (_, index) => `group_${index + 1}`);
  /** @type {(values: Pairs, node: HTMLFormElement) => Promise<void>} */
  const record = async (values, node) => {
    const answer = await change("checkup", { ...values, name, volts: groups.map((each) => values[each]) });
    node.reset();
    sayItIsRecorded(answer.change);
  };
  const volts = groups.map((each, index) =>
    numberField(`Group ${index + 1}, V`, each, { required: true, enterKeyHint: "next" }),
  );
  const node = form(
    "checkup",
    record,
    el("p.quiet", "Measure each group, from the minus end up. Voltages that are summed from that end will do too."),
    el("div.volts", volts),
    numberField("Load, A", "load_a", { placeholder: "at rest" }),
    numberField("Or charging, A", "charge_a"),
    field("Measured on", "date", { type: "date" }),
    tickBox("I have evened the groups out since the last", "balanced"),
    el("button.primary", "Record it"),
  );
  node.onkeydown = (event) => {
    const next = event.target instanceof Element && event.target.closest(".volts > *")?.nextElementSibling;
    if (event.key !== "Enter" || !next) return;
    event.preventDefault();
    next.querySelector("input")?.focus();
  };
  return node;
}

/** @param {string} pack */
function checkupFromAFile(pack) {
  /** @type {(values: Pairs, node: HTMLFormElement) => Promise<void>} */
  const take = async (values, node) => {
    const file = node.querySelector("input")?.files?.[0];
    if (!file) return;
    /** @type {{readings: number, last_volts: number[], range_volts: number[], notices: Notice[]}} */
    const seen = await upload("checkup", { ...values, pack, dry_run: "true" }, file);
    const range = seen.readings > 1 ? `, from ${seen.range_volts.join(" to ")} V` : "";
    const shown = `${file.name} has ${counted(seen.readings, "reading")}${range}. The last: ${seen.last_volts.join(", ")} V.`;
    if (!(await askUser([shown, ...seen.notices.map(({ detail }) => `${capital(detail)}.`)].join("\n"), "Record it")))
      return;
    const answer = await upload("checkup", { ...values, pack }, file).finally(catalogueHasChanged);
    node.reset();
    sayItIsRecorded(answer.change);
  };
  const picker = el("input.takes-drops", { type: "file", ariaLabel: "A BMS's log, or a table", required: true });
  const fields = [
    picker,
    field("Columns", "columns", { placeholder: "found by their titles" }),
    field("Units", "units"),
  ];
  return el(
    "details",
    el("summary", "From a BMS's log, or a table"),
    form("file", take, fields, el("button", "Read it")),
  );
}
