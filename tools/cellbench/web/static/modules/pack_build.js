// What it takes to build a pack, and its settings for a solar board.

import { boards } from "./board.js";
import { action, fileLink, form, labelLinks, linkTo, numberField, panel } from "./controls.js";
import { askUser, say } from "./messages.js";
import { idsOf } from "./plans.js";
import { call, change } from "./server.js";

/**
 * The build sheet in brief.
 * @param {Pack} pack
 * @param {string} name "" for a plan.
 */
export function buildPanel(pack, name) {
  const { build, groups, settings } = pack;
  const joints = build.needs_busbars
    ? `Copper busbars of ${build.busbar_mm2} mm²`
    : `${build.nickel_mm2} mm² of pure nickel in all`;
  const rows = {
    "Steady load": `Up to ${build.load_a} A. Stop at ${build.cutoff_v} V`,
    Charger: `${build.charge_v} V, at up to ${build.charge_a} A`,
    "Main fuse": `${build.fuse_a} A, for ${build.fuse_dc_v} V DC or more, to break ${build.fuse_breaks_a} A. ${capital(build.fuse_type ?? "")}`,
    BMS: `For ${groups.length}S, and ${build.bms_a} A or more`,
    Leads: `${build.wire_mm2} mm² of copper`,
    "Between groups": groups.length > 1 && joints,
    "Each cell's fuse": build.cell_fuse_a && `${build.cell_fuse_a} A`,
    "Pre-charge": build.pre_charge && `${build.pre_charge_ohm} Ω, ${build.pre_charge_w} W, before an inverter`,
  };
  const lines = Object.entries(rows).map(
    ([title, text]) => text && el("tr", el("th", { scope: "row" }, title), el("td", text)),
  );
  const which = { pack: name };
  const papers = el(
    "div.row",
    fileLink("Build sheet", "drawing.html", which),
    labelLinks(which),
    fileLink("Cell list", "cells.csv", which),
  );
  const about = "Build from the sheet, which has both faces of the pack, every strip, and the order of the work.";
  const forABoard = name && Object.keys(settings).length > 0;
  return [
    panel(
      "To build it",
      build.beyond.map((text) => el("p.warning.bad", text)),
      name ? [papers, el("p.quiet", about)] : el("p.quiet", "Reserve its cells to print its build sheet and labels."),
      el("table.parts", lines),
    ),
    forABoard &&
      panel(
        "For a solar board",
        sendButtons(which, groups.length),
        el("div.row", fileLink("BMS settings", "pack-settings.txt", which)),
      ),
    name && widener(pack, name),
    name && el("div.row", linkTo("Its cells, as a list", "cells", which)),
  ];
}

/**
 * @param {Pack} pack
 * @param {string} name
 */
function widener(pack, name) {
  const widen = async (/** @type {Pairs} */ values) => {
    const asked = { ...values, name, revision: pack.revision };
    /** @type {Pack} */
    const wider = await call("widen", { ...asked, dry_run: true });
    const added = wider.groups.map(
      ({ cells }, at) => `Group ${at + 1}: ${cells.slice(pack.groups[at].cells.length).join(", ")}`,
    );
    if (!(await askUser([`${name} would be ${wider.headline}, with these cells.`, ...added].join("\n"), "Add them")))
      return;
    await change("widen", { ...asked, groups: idsOf(wider) });
    say(
      "good",
      "Bring each new cell to its group's voltage first. Print the build sheet again: its strips and its fuse may have grown.",
    );
  };
  const more = numberField("More cells in each group", "more", { required: true });
  return el(
    "details.panel",
    el("summary", "Make it larger"),
    form("widen", widen, more, el("button", "Find the cells")),
  );
}

/**
 * One for each solar board.
 * @param {Pairs} what A pack, or a light's needs.
 * @param {number} series A board is wired for one number of groups.
 */
export function sendButtons(what, series) {
  const send = async (/** @type {import("./board.js").Board} */ board) => {
    const { settings, lowered } = await call("send_settings", { ...what, port: board.port, dry_run: true });
    const each = Object.entries(settings).map(([name, value]) => {
      const row = board.settings.find((setting) => setting.name === name);
      return `${row?.meaning ?? name}: ${`${value} ${row?.unit ?? ""}`.trim()}.`;
    });
    if (!(await askUser([...each, ...lowered].join("\n"), "Send them"))) return;
    await change("send_settings", { ...what, port: board.port });
    say("good", `${board.name} has the settings.`);
  };
  const lights = [...boards.values()].filter(
    (board) => board.online && board.isALight && board.slots[0]?.status.cells_mv?.split("/").length === series,
  );
  const buttons = lights.map((board) => action(`Send the settings to ${board.name}`, () => send(board)));
  return lights.length
    ? el("div.row", buttons)
    : el("p.quiet", `With a ${series}S solar board connected, the settings can be sent from here.`);
}
