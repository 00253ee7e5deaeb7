// A pack from above, as it will be built. Cells are found, swapped and replaced here.

import { adjust, currentPlace, idIn, stepTo } from "./address.js";
import { mahOf, mohmOf, searchField } from "./cell_words.js";
import { action, attempt, field, form, linkTo, tickBox } from "./controls.js";
import { askUser, say } from "./messages.js";
import { groupsIn, idsOf, wishesIn } from "./plans.js";
import { call, change } from "./server.js";

/** @typedef {{cell: PackCell, group: number, row: number, column: number}} Placed */

const NEW_LIMITS = "The pack's limits have changed: print its build sheet again, and give its BMS the new settings.";

/**
 * @param {Pack} pack
 * @returns {Placed[]}
 */
function placesOf(pack) {
  return pack.groups.flatMap(({ places }, index) =>
    places.map(([row, column], at) => ({ cell: pack.cells[index][at], group: index + 1, row, column })),
  );
}

/** @param {Placed} placed */
const whereIs = ({ group, row, column }) => `group ${group}, row ${row}, column ${column}`;

/** @param {string} id */
export function scrollToCell(id) {
  const node = [...document.querySelectorAll(".can")].find((each) => each.querySelector("b")?.textContent === id);
  node?.scrollIntoView({ block: "center", inline: "center" });
}

/**
 * @param {Pack} pack
 * @param {Pairs} values
 */
export function layoutPanel(pack, values) {
  const places = placesOf(pack);
  const picked = places.find(({ cell }) => cell.id === values.picked);
  const marked = new Set(pack.advice.filter(({ kind }) => kind === values.mark).flatMap(({ cells }) => cells));
  const can = (/** @type {Placed} */ placed) => {
    const { cell, row, column, group } = placed;
    const isWorn = Boolean(cell.soh_pct && cell.soh_pct < KNOWN.worn_under);
    const title = [cell.id, whereIs(placed), isWorn && "worn", cell.unfit].filter(Boolean).join(", ");
    const style = `grid-area: ${row - pack.groups[group - 1].places[0][0] + 1} / ${column + 1}`;
    // One stop for Tab. The arrows move on from there.
    const more = {
      title,
      style,
      tabIndex: placed === (picked ?? places[0]) ? 0 : -1,
      ariaPressed: String(placed === picked),
    };
    const onclick = () => attempt(() => press(pack, cell.id));
    const figures = [el("span", mahOf(cell)), cell.resistance_mohm && el("span", `${mohmOf(cell.resistance_mohm)} mΩ`)];
    const node = el("button.can", { ...more, onclick }, el("b", cell.id), figures);
    node.classList.toggle("worn", isWorn);
    node.classList.toggle("unfit", Boolean(cell.unfit));
    node.classList.toggle("marked", marked.has(cell.id));
    return node;
  };
  const groups = pack.groups.map((group, index) => {
    const sums = `${group.capacity_mah} mAh${group.resistance_mohm ? `, ${group.resistance_mohm.toFixed(1)} mΩ` : ""}`;
    const title = el("p", el("b", `Group ${index + 1} `), el("span.quiet", `${index % 2 ? "−" : "+"} up · ${sums}`));
    const rows = [...new Set(group.places.map(([row]) => row))].map((row, at) =>
      el("span.row-number", { style: `grid-area: ${at + 1} / 1` }, row),
    );
    const cans = el(
      "div.cans",
      { style: `--columns: ${pack.width}` },
      rows,
      places.filter((each) => each.group === index + 1).map(can),
    );
    return el("div.group", { role: "group", ariaLabel: `Group ${index + 1}` }, title, cans);
  });
  const about =
    "From above, with the minus end first. Press two cells to swap them, or one to replace it. A dashed one is worn.";
  const onkeydown = (/** @type {KeyboardEvent} */ event) => moveByArrows(event, places);
  return el(
    "section.panel",
    { key: "layout", ariaLabel: "Layout" },
    el("p.quiet", about),
    el("div.scroll", { onkeydown }, groups),
    el("div.stack.decide", picked && chosenCell(pack, picked, values), searchForm(places)),
  );
}

/**
 * @param {KeyboardEvent} event
 * @param {Placed[]} places In the order of their buttons.
 */
function moveByArrows(event, places) {
  if (event.key === "Escape" && !byId("question").hasAttribute("open")) adjust({ picked: "" });
  const cans = [...document.querySelectorAll("button.can")];
  const from = places[cans.findIndex((each) => each === event.target)];
  const [down, right] =
    { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  if (!from || down === undefined || right === undefined) return;
  event.preventDefault();
  const next = cans[places.findIndex(({ row, column }) => row === from.row + down && column === from.column + right)];
  if (next instanceof HTMLElement) next.focus();
}

/** @param {Placed[]} places */
function searchForm(places) {
  return searchField("Find a cell here", (find) => {
    const wanted = idIn(find).toLowerCase();
    const ids = places.map(({ cell }) => cell.id);
    const same = ids.filter((id) => id.toLowerCase() === wanted);
    const found = same.length ? same : ids.filter((id) => wanted && id.toLowerCase().includes(wanted));
    if (!found.length) throw new Error(`This pack has no cell ${idIn(find)}.`);
    if (found.length > 1)
      throw new Error(`That could be ${found.slice(0, 5).join(", ")}${found[5] ? ", and more" : ""}. Type more of it.`);
    adjust({ picked: found[0] });
    scrollToCell(found[0]);
  });
}

/**
 * @param {Pack} pack
 * @param {Placed} picked
 * @param {Pairs} values
 */
function chosenCell(pack, picked, values) {
  const { id, unfit } = picked.cell;
  const words = el(
    "p",
    { role: "status" },
    linkTo(id, "cells", { cell: id }, "a.link"),
    `: ${whereIs(picked)}. `,
    unfit && el("b.bad", `Not to be used: ${unfit}.`),
  );
  /** @type {(typed: Pairs) => Promise<void>} */
  const exchange = ({ spare, still_good }) => {
    const other = idsOf(pack)
      .flat()
      .find((each) => each.toLowerCase() === idIn(spare).toLowerCase());
    return other ? swap(pack, id, other) : replaceACell(pack, id, idIn(spare), Boolean(still_good));
  };
  return [
    el(
      "div.row.spread",
      words,
      action("Close", () => adjust({ picked: "" })),
    ),
    form(
      `exchange ${id}`,
      exchange,
      field("With cell", "spare", { placeholder: "the best spare" }),
      el("button.primary", "Replace"),
      values.pack && !unfit && tickBox("It is still good", "still_good"),
    ),
  ];
}

/**
 * @param {Pack} pack
 * @param {string} id
 */
function press(pack, id) {
  const { picked } = currentPlace().values;
  if (picked !== id && idsOf(pack).flat().includes(picked)) return swap(pack, picked, id);
  return adjust({ picked: picked === id ? "" : id });
}

/**
 * A plan's groups are those of its address, which may be a press ahead of its picture.
 * @param {Pack} pack
 */
function asItStands(pack) {
  const { values } = currentPlace();
  const name = values.pack ?? "";
  return { values, name, groups: name ? idsOf(pack) : groupsIn(values) };
}

/**
 * @param {Pack} pack
 * @param {string} one
 * @param {string} other
 */
async function swap(pack, one, other) {
  const { name, groups } = asItStands(pack);
  const swapped = groups.map((ids) => ids.map((each) => (each === one ? other : each === other ? one : each)));
  if (one === other) throw new Error("Name another cell.");
  if (!name) {
    adjust({ picked: "" });
    stepTo({ groups: JSON.stringify(swapped) });
    return;
  }
  // A reserved pack may be welded already, so a stray press must not change its record.
  if (!(await askUser(`Swap ${one} and ${other} in the record of ${name}?`, "Change it"))) return;
  await change("arrange", { groups: swapped, name, revision: pack.revision });
  adjust({ picked: "" });
  say("good", `${one} and ${other} have changed places. ${NEW_LIMITS}`);
}

/**
 * @param {Pack} pack
 * @param {string} id
 * @param {string} spare "" for the best one.
 * @param {boolean} isStillGood
 */
export async function replaceACell(pack, id, spare, isStillGood) {
  const { values, name, groups } = asItStands(pack);
  const asked = { groups, replace: id, spare, ...wishesIn(values) };
  /** @type {Pack} */
  const after = await call("arrange", { ...asked, draft: true });
  const replaced = idsOf(after);
  const taken = replaced.flat()[groups.flat().indexOf(id)];
  if (name) {
    const cell = after.cells.flat()[groups.flat().indexOf(id)];
    const mohm = cell.resistance_mohm ? `${mohmOf(cell.resistance_mohm)} mΩ` : "resistance not known";
    const isUnchecked = after.advice.some(({ kind, cells }) => kind === "no_leak_check" && cells.includes(taken));
    const question = [
      `Put ${taken} (${mahOf(cell)} mAh, ${mohm}${isUnchecked ? ", no leak check" : ""}) in the place of ${id}, in the record of ${name}?`,
      `Now: ${pack.headline}.`,
      `Then: ${after.headline}.`,
      `${id} then ${isStillGood ? "is free for other packs" : "stays out of packs"}.`,
    ];
    if (!(await askUser(question.join("\n"), "Change it"))) return;
    await change("arrange", { ...asked, spare: taken, name, revision: pack.revision, still_good: isStillGood });
  } else stepTo({ groups: JSON.stringify(replaced) });
  adjust({ picked: "" });
  const place = placesOf(pack).find(({ cell }) => cell.id === id);
  say("good", `Cell ${taken} takes the place of ${id}: ${place && whereIs(place)}. ${name && NEW_LIMITS}`);
}
