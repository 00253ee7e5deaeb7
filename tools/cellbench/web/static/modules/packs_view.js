// The reserved packs, planning a new one, and sizing a solar light.

import { adjust, currentPlace } from "./address.js";
import {
  action,
  drawer,
  field,
  form,
  numberField,
  panel,
  tickBox,
  valuesOf,
  whenKnown,
  withCures,
} from "./controls.js";
import { packInBrief } from "./home_view.js";
import { sendButtons } from "./pack_build.js";
import { makeAPlan, wishesIn } from "./plans.js";
import { known } from "./server.js";

/** @typedef {{series: number, parallel: number}} Shape */

const OF_A_LIGHT = {
  load_w: "Lamp, W",
  hours: "Hours each night",
  sun_hours: "Hours of sun, worst month",
  light_series: "Groups in series",
  days: "Days without sun",
};

/** @param {Pairs} values */
export function packsView(values) {
  const reserved = whenKnown(known("packs"), (/** @type {{packs: PackInBrief[]}} */ { packs }) =>
    packs.length ? packs.map(packInBrief) : el("p.quiet", "None yet. Plan one below, and reserve its cells."),
  );
  return [panel("Your packs", reserved), planner(values), drawer("Size a solar light", () => sizer(values))];
}

/** @param {Pairs} more */
function planWith(more) {
  adjust(more); // so that Back finds the form as it was filled in
  return makeAPlan(currentPlace().values);
}

/** @param {Shape} shape */
function planButton({ series, parallel }) {
  const shape = { series: String(series), parallel: String(parallel) };
  return action(`Plan ${series}S${parallel}P`, (more) => planWith({ ...shape, ...more }));
}

/** @param {Pairs} values */
function planner(values) {
  const shown = (/** @type {string} */ name) => ({ defaultValue: values[name] ?? "" });
  const need = field("What it must give", "need", {
    ...shown("need"),
    placeholder: "14.4 V, 10 Ah, 5 A",
    required: true,
  });
  const counts = [
    numberField("Groups in series", "series", { ...shown("series"), required: true }),
    numberField("Cells in each", "parallel", { ...shown("parallel"), placeholder: "the most" }),
  ];
  const wishes = el(
    "form.fields",
    { key: "wishes" },
    numberField("Least mAh", "min_mah", shown("min_mah")),
    numberField("Least health, %", "min_soh", shown("min_soh")),
    numberField("Most mΩ", "max_mohm", shown("max_mohm")),
    field("Only this lot", "lot", shown("lot")),
    field("Only this model", "model", shown("model")),
    field("Only this size", "size", { ...shown("size"), placeholder: "18650" }),
    field("Only from this tester", "tester", shown("tester")),
    field("Chemistry", "chemistry", { ...shown("chemistry"), placeholder: "li-ion or lfp" }),
    tickBox("Only with a leak check", "leak_checked", Boolean(values.leak_checked)),
    tickBox("Revived cells too", "include_revived", Boolean(values.include_revived)),
    tickBox("The largest cells, however unlike", "most_capacity", Boolean(values.most_capacity)),
  );
  wishes.onchange = (event) => adjust(valuesOf(event.currentTarget));
  wishes.onsubmit = (event) => event.preventDefault();
  const count = Object.values(wishesIn(values)).filter(Boolean).length;
  return panel(
    "Plan a pack",
    form("need", (typed) => adjust(typed), need, el("button", "Find shapes")),
    values.need && el("div.stack.shapes", { role: "status" }, shapesFor(values)),
    form("shape", planWith, counts, el("button.primary", "Plan")),
    el("details", el("summary", `Which cells${count ? `: ${count} set` : ""}`), wishes),
  );
}

/** @param {Pairs} values */
function shapesFor(values) {
  const line = (/** @type {Shape & {enough: boolean, in_words: string}} */ shape) =>
    el("div.line", el(shape.enough ? "p" : "p.notice", shape.in_words), planButton(shape));
  return whenKnown(known("shapes", { need: values.need, ...wishesIn(values) }), ({ shapes }) => shapes.map(line));
}

/** @param {Pairs} values */
function sizer(values) {
  const fields = Object.entries({ ...OF_A_LIGHT, controller_ma: "Controller, mA" }).map(([name, text]) =>
    numberField(text, name, { defaultValue: values[name] ?? "", required: name in OF_A_LIGHT }),
  );
  const { load_w, hours, sun_hours, light_series, days, controller_ma = "" } = values;
  const needs = { load_w, hours, sun_hours, series: light_series, days, controller_ma };
  const outcome = load_w && whenKnown(known("size", { ...needs, ...wishesIn(values) }), (light) => sized(light, needs));
  return [
    form("light", (typed) => adjust(typed), fields, el("button.primary", "Size it")),
    el("div.stack", { role: "status" }, outcome),
  ];
}

/**
 * @param {{panel_w: number, battery_ah: number, daily_wh: number, suits_a_board: boolean, notices: Notice[],
 *   pack: (Shape & {capacity_mah: number}) | null}} light
 * @param {Pairs} needs
 */
function sized({ panel_w, battery_ah, daily_wh, suits_a_board, notices, pack }, needs) {
  const supply = pack && `Your cells can supply ${(pack.capacity_mah / 1000).toFixed(2)} Ah.`;
  const then =
    "A solar board that takes this current needs settings for it. Send the pack's own after these, since they hold its capacity and its safe current.";
  return [
    el("p", el("b", `A panel of ${panel_w} W and a battery of ${battery_ah} Ah`), `, for ${daily_wh} Wh a day.`),
    !Number.parseFloat(needs.controller_ma.replace(",", ".")) &&
      el("p.quiet", "The controller's own draw is not counted."),
    pack ? el("div.row", el("p", supply), planButton(pack)) : el("p.notice", "You have too few usable cells for that."),
    withCures(notices, adjust),
    suits_a_board && [el("p.quiet", then), sendButtons(needs, Number.parseInt(needs.series))],
  ];
}
