// A pack's warnings, each with its remedy one press away.

import { adjust } from "./address.js";
import { cellLink } from "./cell_words.js";
import { action, counted, linkTo } from "./controls.js";
import { replaceACell, scrollToCell } from "./pack_layout.js";
import { makeAPlan } from "./plans.js";

const MOST_REPLACERS = 3; // buttons, or a wide group's would fill a phone. The next comes as one is done
/** @type {Record<string, [string, string, Pairs]>} Where the work is done that mends each kind. */
const REMEDIES = {
  no_leak_check: ["Begin leak checks", "enter", { take: "charged_mv" }],
  unknown_resistance: ["Enter resistances", "enter", { take: "resistance_mohm" }],
  ac_and_dc: ["Enter resistances", "enter", { take: "resistance_mohm" }],
  estimated: ["Enter capacities", "enter", { take: "capacity_mah" }],
  testers: ["Enter capacities", "enter", { take: "capacity_mah" }],
  questioned: ["Answer the questions", "cells", { only: "question" }],
  slip: ["Answer the questions", "cells", { only: "recycle" }],
};

/**
 * The cells that must come out.
 * @param {Pack} pack
 */
export function unfitCells(pack) {
  const unfit = pack.cells.flat().filter((cell) => cell.unfit);
  return [...new Set(unfit.map((cell) => cell.unfit))].map((why) => {
    const ids = unfit.filter((cell) => cell.unfit === why).map((cell) => cell.id);
    const links = ids.map((id, at) => [at > 0 && ", ", cellLink(id)]);
    const words = el("p", el("b", ids.length > 1 ? "Cells " : "Cell ", links, ` must not be used: ${why}.`));
    const replacers = ids
      .slice(0, MOST_REPLACERS)
      .map((id) => action(`Replace ${id}`, () => replaceACell(pack, id, "", false), "button.primary"));
    return el("div.warning.bad", { key: why, role: "alert" }, words, el("div.row", replacers));
  });
}

/**
 * @param {Pack} pack
 * @param {Pairs} values
 */
export function adviceOn(pack, values) {
  return pack.advice.map((advice, index) => {
    const { kind, cells } = advice;
    const named =
      cells.length > 0 &&
      el("details", el("summary", `Its ${counted(cells.length, "cell")}`), el("div.row.ids", cells.map(cellLink)));
    const ways = el("div.row", remedies(pack, advice, values));
    return kind !== "unfit" && el("div.warning", { key: kind }, el("p", pack.warnings[index]), ways, named);
  });
}

/**
 * @param {Pack} pack
 * @param {Advice} advice
 * @param {Pairs} values
 */
function remedies(pack, { kind, cells, wishes }, values) {
  const wished = Object.fromEntries(
    Object.entries(wishes).map(([name, value]) => [name, value === false ? "" : String(value)]),
  );
  const again = (/** @type {Pairs} */ more) => makeAPlan({ ...values, ...wished, ...more });
  const show = (/** @type {Pairs} */ how, /** @type {string} */ id) => {
    adjust({ part: "", ...how });
    scrollToCell(id);
  };
  const weakest = pack.groups.reduce((least, group) => (group.capacity_mah < least.capacity_mah ? group : least));
  const [smallest] = [...pack.cells[pack.groups.indexOf(weakest)]].sort(
    (a, b) => (a.capacity_mah ?? 0) - (b.capacity_mah ?? 0),
  );
  const mayPlanAgain = Object.keys(wished).length > 0;
  return [
    mayPlanAgain && action("Plan without them", again),
    REMEDIES[kind] && linkTo(...REMEDIES[kind]),
    kind === "uneven" && action(`Pick ${smallest.id}, its smallest`, () => show({ picked: smallest.id }, smallest.id)),
    kind === "sizes" && linkTo("See the cells", "cells", { pack: values.pack ?? "", sort: "size" }),
    cells.length > 0 && action("Mark them", () => show({ mark: kind }, cells[0])),
  ];
}
