// One pack, planned or reserved: its warnings, its layout, what it takes to build, its check-ups and its history.

import { adjust, go } from "./address.js";
import { checkupsPanels, findingsOf } from "./checkups.js";
import {
  action,
  counted,
  field,
  form,
  linkTo,
  numberField,
  panel,
  removeWithUndo,
  typedIn,
  whenKnown,
  withADraft,
} from "./controls.js";
import { askUser, say } from "./messages.js";
import { adviceOn, unfitCells } from "./pack_advice.js";
import { buildPanel } from "./pack_build.js";
import { layoutPanel } from "./pack_layout.js";
import { groupsIn, howItWasPicked, makeAPlan } from "./plans.js";
import { Refused, change, known } from "./server.js";

/** @param {Pairs} values */
export function packPage(values) {
  const name = values.pack ?? "";
  const asked = name
    ? known("pack", { name })
    : known("arrange", { groups: groupsIn(values), width: values.width, draft: true }, true);
  const back = linkTo(
    "All packs",
    "packs",
    name ? {} : { ...values, groups: "", plan: "", part: "", picked: "", mark: "" },
  );
  const parts = whenKnown(asked, (/** @type {Pack} */ pack) => partsOf(pack, name, values));
  return [
    el("div.row.spread.back", back, name && asked.value && releaseButton(name, asked.value.revision)),
    parts,
    asked.error instanceof Refused && waysOut(asked.error, name, values),
  ];
}

/**
 * @param {Pack} pack
 * @param {string} name "" for a plan.
 * @param {Pairs} values
 */
function partsOf(pack, name, values) {
  const record = name ? known("pack_record", { name }) : {};
  const warnings = pack.advice.filter(({ kind }) => kind !== "unfit").length;
  /** @type {Record<string, [string, () => unknown] | false>} */
  const parts = {
    "": ["Layout", () => layoutPanel(pack, values)],
    warnings: warnings > 0 && [`Warnings: ${warnings}`, () => panel("Warnings", adviceOn(pack, values))],
    build: ["Build", () => buildPanel(pack, name)],
    checkups: name !== "" && [
      "Check-ups",
      () => whenKnown(record, (each) => checkupsPanels(each, name, pack.groups.length)),
    ],
    history: name !== "" && [
      "History",
      () => whenKnown(record, (each) => historyPanel(each, values.seek === "checkup")),
    ],
  };
  const part = Object.hasOwn(parts, values.part) && parts[values.part] ? values.part : "";
  const tabs = Object.entries(parts).map(([each, offered]) => {
    const tab =
      offered &&
      linkTo(
        offered[0],
        "packs",
        { ...values, part: each, seek: "" },
        each === "warnings" ? "a.chip.notice" : "a.chip",
      );
    return tab && Object.assign(tab, { ariaCurrent: each === part ? "page" : null });
  });
  const heading = el(
    "section.panel",
    { key: "pack", ariaLabel: "Pack" },
    el("h2", name ? `${name}, ${pack.headline}` : `A plan, ${pack.headline}`),
    record.value && findingsOf(record.value, name),
    unfitCells(pack),
    !name && [
      el("p.quiet", howItWasPicked(values) ?? pack.how_good),
      warnings > 0 &&
        part !== "warnings" &&
        el(
          "div.warning",
          el(
            "p",
            linkTo(`Read its ${counted(warnings, "warning")}`, "packs", { ...values, part: "warnings" }, "a.link"),
            " before you reserve it.",
          ),
        ),
      reserveForm(pack, values),
    ],
    el("div.row.chips", tabs),
  );
  const shown = parts[part];
  return [heading, shown ? shown[1]() : []];
}

/**
 * @param {Pack} pack
 * @param {Pairs} values
 */
function reserveForm(pack, values) {
  /** @type {(values: Pairs, node: HTMLFormElement) => Promise<void>} */
  const reserve = async ({ name, width }, node) => {
    await change("reserve", { name: name.trim(), width, groups: groupsIn(values) });
    node.reset();
    // Back must not lead to a plan whose cells are taken.
    history.replaceState(null, "", "#/packs");
    go("packs", { pack: name.trim() });
    say("good", `Its cells are reserved for ${name}. Build has its sheet and its labels.`);
  };
  const onchange = (/** @type {Event} */ event) =>
    /^[1-9]\d{0,2}$|^$/.test(typedIn(event)) && adjust({ width: typedIn(event) });
  const width = numberField("Cells across", "width", {
    defaultValue: values.width ?? "",
    placeholder: String(pack.width),
    onchange,
  });
  const node = form(
    "reserve",
    reserve,
    field("Name of the pack", "name", { required: true }),
    width,
    el("button.primary", "Reserve its cells"),
  );
  return withADraft(`plan ${values.plan}`, node);
}

/**
 * @param {PackRecord} record
 * @param {boolean} seeksACheckup Then it opens at the last one.
 */
function historyPanel({ history }, seeksACheckup) {
  const sought = seeksACheckup && history.filter((each) => each.checkup).at(-1)?.checkup;
  const events = history.map(({ date, what, checkup }) => {
    const takeBack =
      checkup &&
      el(
        "div.row",
        action("Take it back", () => removeWithUndo({ checkup })),
      );
    return el(sought && checkup === sought ? "li.sought" : "li", el("h3", date.slice(0, 10)), el("p", what), takeBack);
  });
  return panel("History", el("ol.story", events));
}

/**
 * @param {string} name
 * @param {number | undefined} revision
 */
function releaseButton(name, revision) {
  return action("Release its cells", async () => {
    if (
      !(await askUser(
        `Free the cells of ${name}? Its groups are then forgotten. A cell that may be unsafe stays out of other packs.`,
        "Release it",
      ))
    )
      return;
    const { cells } = await change("release", { name, revision });
    go("packs");
    say("good", `${cells} cells are out of ${name}.`);
  });
}

/**
 * For a pack or a plan that cannot be shown.
 * @param {Refused} refusal
 * @param {string} name
 * @param {Pairs} values
 */
function waysOut(refusal, name, values) {
  if (!name)
    return (
      values.series &&
      el(
        "div.row",
        action("Plan it again", (more) => makeAPlan({ ...values, ...more })),
      )
    );
  const isThere = known("packs").value?.packs.some((/** @type {PackInBrief} */ each) => each.name === name);
  const regroup = (/** @type {Pairs} */ { series }) => change("pack", { name, series });
  const lacksGroups = refusal.cures.some((cure) => cure.field === "series");
  return [
    lacksGroups &&
      form(
        "regroup",
        regroup,
        numberField("Groups in series", "series", { required: true }),
        el("button.primary", "Group it"),
      ),
    isThere && el("div.row", linkTo("Its cells", "cells", { pack: name }), releaseButton(name, undefined)),
  ];
}
