// A board's settings, calibration, self-test and backup. What they ask and say comes from the board.

import { adjust } from "./address.js";
import { beginTheGuide, guidePanel } from "./calibration.js";
import { action, choice, fileLink, form, panel, tickBox, typedIn } from "./controls.js";
import { askUser, say } from "./messages.js";
import { runSelfTest, selfTestReport } from "./self_test.js";
import { upload } from "./server.js";
import { keepSettingsCurrent } from "./slots_view.js";

/** @typedef {import("./board.js").Board} Board */

/**
 * @param {Board} board
 * @param {Pairs} values
 */
export function settingsView(board, values) {
  keepSettingsCurrent(board);
  const changeable = board.settings.filter((row) => row.lowest !== row.highest);
  return [
    board.slots.length > 0 && carePanel(board, board.slots[Number(values.slot) - 1]?.number ?? 1),
    KNOWN.served && backupPanel(board),
    panel(
      "Settings",
      changeable.map((row) => settingForm(board, row)),
    ),
  ];
}

/**
 * @param {Board} board
 * @param {import("./board.js").Setting} setting
 */
function settingForm(board, { name, value, unit, usual, lowest, highest, meaning }) {
  const isHidden = value === "hidden";
  const shown = { defaultValue: isHidden ? "" : value, placeholder: isHidden ? "set" : "" };
  const input = el("input", { id: `set-${name}`, name: "value", inputMode: "numeric", autocomplete: "off", ...shown });
  /** @type {(values: Pairs, node: HTMLFormElement) => Promise<void>} */
  const save = async (values, node) => {
    const typed = asTheBoardTakesIt(values.value, unit);
    const isAWord = !unit && /^[a-z][a-z-]*$/i.test(typed); // such as lfp, which the board judges
    if (!isAWord && !(/^-?\d+$/.test(typed) && Number(typed) >= Number(lowest) && Number(typed) <= Number(highest))) {
      throw new Error(`Not saved: it must be ${`${lowest} to ${highest} ${unit}`.trim()}, as a whole number.`);
    }
    await board.ask(`SET ${name} ${typed}`);
    await board.loadSettings(); // other limits may have changed with it
    node.reset();
    say("good", `Saved. ${meaning}: ${name === "pin" ? "changed" : `${board.setting(name)} ${unit}`.trim()}.`);
  };
  const range = `${`${lowest} to ${highest} ${unit}`.trim()}, default ${usual}. The manual calls it ${name}.`;
  const node = form(
    name,
    save,
    el("label", { htmlFor: input.id }, meaning, el("p.quiet", range)),
    input,
    el("button", "Save"),
  );
  node.className = "setting";
  return node;
}

/**
 * Without its unit, and without the marks in "2,000"; "1.8 Ah" will do too. Every setting is a whole number.
 * @param {string} text
 * @param {string} unit
 */
function asTheBoardTakesIt(text, unit) {
  const typed = text.trim();
  const [, number, larger] = typed.match(/^(\d+(?:[.,]\d{1,2})?) *([a-z]*)$/i) ?? [];
  const isInVolts = unit === "mV" && !larger && Number.parseFloat(number) < 10;
  if (number && (isInVolts || unit.toLowerCase() === `m${larger.toLowerCase()}`)) {
    return String(Math.round(Number(number.replace(",", ".")) * 1000));
  }
  const bare = unit && typed.toLowerCase().endsWith(unit.toLowerCase()) ? typed.slice(0, -unit.length).trim() : typed;
  return /^\d{1,3}([,. ]\d{3})+$/.test(bare) ? bare.replace(/\D/g, "") : bare;
}

/**
 * @param {Board} board
 * @param {number} slot
 */
function carePanel(board, slot) {
  const isARack = board.slots.length > 1;
  const onchange = (/** @type {Event} */ event) => adjust({ slot: typedIn(event) });
  const slots = board.slots.map(({ number }) => [String(number), `Slot ${number}`]);
  const state = board.slots[slot - 1].status.calibrated === "1" ? "Calibrated." : "Not calibrated yet.";
  const buttons = el(
    "div.row",
    isARack && choice(slots, String(slot), { ariaLabel: "Slot", onchange }),
    action("Calibrate", () => beginTheGuide(board, slot), "button.primary"),
    action("Check the wiring", () => runSelfTest(board, String(slot))),
    isARack && action("Check every slot", () => runSelfTest(board, "")),
  );
  const idle = [el("p.quiet", `${state} It takes a multimeter and five minutes.`), buttons, selfTestReport(board)];
  return panel("Calibration and wiring", guidePanel(board) ?? idle);
}

/** @param {Board} board */
function backupPanel(board) {
  /** @type {(values: Pairs, node: HTMLFormElement) => Promise<void>} */
  const restore = async (values, node) => {
    const file = node.querySelector("input")?.files?.[0];
    const what = values.settings_only ? "settings" : "settings and calibration";
    if (!file || !(await askUser(`Replace the ${what} of ${board.name} with those of ${file.name}?`, "Replace them")))
      return;
    await upload("backup", { ...values, port: board.port }, file);
    node.reset();
    say("good", `${board.name}: the backup is restored.`);
  };
  const picker = el("input", { type: "file", ariaLabel: "A backup", required: true });
  return panel(
    "Backup",
    el(
      "div.row",
      fileLink("Save a backup", "backup.txt", { port: board.port }),
      el("p.quiet", "Its settings and calibration."),
    ),
    form(
      "restore",
      restore,
      picker,
      tickBox("Settings only, from another board", "settings_only"),
      el("button", "Restore"),
    ),
  );
}
