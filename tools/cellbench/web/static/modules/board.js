// One board, however it is reached.

import { alertUser, askUser, withdrawAlert } from "./messages.js";
import { LAB_PROGRAMS, PROGRAMS, SOLAR_PROGRAMS, Slot } from "./slot.js";
import { redraw } from "./state.js";

/**
 * @typedef {{allOffs: number, offs: number}} Moment
 * @typedef {{name: string, value: string, unit: string, usual: string, lowest: string, highest: string,
 *   meaning: string}} Setting
 * @typedef {{online: boolean, info: Pairs, problem: string, kept_apart?: boolean}} Described
 * @typedef {{offs: number, first_offs: number, owed: number[], is_off: boolean, not_off: string[]}} DescribedOff
 */

const MOST_SLOTS = 8;
const ALARMING = ["warning", "flash", "journal", "setup", "error", "sync"];

/** @type {Map<string, Board>} */
export const boards = new Map();

/** @param {string} port */
export function addBoard(port) {
  const board = new Board(port);
  boards.set(port, board);
  redraw();
  return board;
}

export class Board {
  /** @type {Pairs} */
  info = {};
  online = false;
  problem = "";
  keptApart = false;
  /** @type {Slot[]} */
  slots = [];
  /** @type {Setting[]} */
  settings = [];
  hasQuickCurve = false;
  helpOnATest = "";
  isCompact = false;
  /** @type {number | undefined} */
  lastResult = undefined;
  /** One more whenever its history may have grown. */
  events = 0;
  /** @type {(lines: string[]) => void} Hears the lines so far of a self-test. */
  onBegun = () => {};
  /** @type {(command: string, offs?: number) => Promise<string[]>} */
  transport = () => Promise.reject(new Error("Not connected."));

  // What `all_off.js` goes by.
  offs = 0;
  firstOffs = 0;
  offsOnTheirWay = 0;
  /** @type {Map<number, unknown>} */
  unsentOffs = new Map();
  /** @type {number[]} */
  owed = [];
  /** @type {string[]} */
  notOff = [];
  isOff = false;
  lostS = 0;
  /** @type {(slots: number[]) => void} */
  onSwitchedOff = () => {};

  /** @param {string} port */
  constructor(port) {
    this.port = port;
  }

  get name() {
    return this.info.board ? `${this.info.board} ${this.info.uid?.match(/^(sim)?.{0,4}/)?.[0] ?? ""}` : this.port;
  }

  get isALight() {
    return this.setting("soc_min") !== undefined;
  }

  get hasACatalogue() {
    return KNOWN.served && !this.keptApart;
  }

  /** None, until its settings have shown what kind of board it is. */
  get programs() {
    if (!this.settings.length) return {};
    return this.isALight ? SOLAR_PROGRAMS : { ...PROGRAMS, ...(this.setting("ir_pct") ? LAB_PROGRAMS : {}) };
  }

  /** @param {string} name */
  setting(name) {
    return this.settings.find((row) => row.name === name)?.value;
  }

  /**
   * An earlier firmware has only one option for both.
   * @param {"pardon" | "poor_contact"} name
   */
  option(name) {
    return this.helpOnATest.includes(name) ? `${name}=1` : "anyway=1";
  }

  /** @param {number | string} slot */
  where(slot) {
    return this.slots.length > 1 ? `${this.name}, slot ${slot}` : this.name;
  }

  /**
   * For a start that is asked for now and sent later. Any OFF in between cancels it, from whatever device.
   * @returns {Moment}
   */
  moment() {
    return { allOffs, offs: this.offs + this.offsOnTheirWay };
  }

  /** Ends what a light is doing, and leaves it automatic; but any other OFF meanwhile holds, from whatever device. */
  async stopAndGoAutomatic() {
    const off = sendOff(this, 1);
    const asked = this.moment();
    await off;
    await this.ask("AUTO", asked);
  }

  /** @param {DescribedOff} state */
  describeOff({ offs, first_offs, owed, is_off, not_off }) {
    if (offs !== this.offs && first_offs === this.firstOffs) this.onSwitchedOff(owed);
    this.offsOnTheirWay = Math.max(0, this.offsOnTheirWay - (offs - this.offs));
    Object.assign(this, { offs, firstOffs: first_offs, owed, isOff: is_off, notOff: not_off });
    showOff();
  }

  /** @param {Described} state */
  describe({ online, info, problem, kept_apart = this.keptApart }) {
    const isAnother = info.uid !== this.info.uid || info.slots !== this.info.slots;
    const hasReturned = online && !this.online;
    Object.assign(this, { online, info, problem, keptApart: kept_apart });
    if (isAnother) {
      const count = Math.min(Number(info.slots) || 0, MOST_SLOTS);
      this.slots = Array.from({ length: count }, (_, index) => new Slot(this, index + 1));
      Object.assign(this, { settings: [], lastResult: undefined, isCompact: count > 2 && innerWidth < 700 });
    }
    showOff();
    redraw();
    if (!hasReturned) return;
    this.events += 1;
    this.catchUp().catch(() => {}); // if it is lost again, it is caught up when it returns
  }

  async catchUp() {
    await this.loadSettings();
    const info = await this.ask("INFO");
    if (info.length > 1) alertUser("bad", `${this.name}: ${info[0]}`);
    const [seen, last] = [this.lastResult, Number(pairs(info.at(-1) ?? "").results)];
    this.lastResult = last;
    for (const result of await this.entries(`RESULTS FROM ${Math.max(1, last - 15)}`)) {
      this.slots[Number(result.slot) - 1]?.remember(result);
      if (seen !== undefined && Number(result.n) > seen) this.tell(result); // it ended while the link was down
    }
    redraw();
    this.helpOnATest = (await this.send("HELP TEST")).join(" ");
  }

  async loadSettings() {
    this.settings = (await this.ask("GET TABLE")).slice(0, -1).map((line) => {
      const [pair, unit, usual, lowest, highest, meaning] = line.split("|");
      const [name, value] = pair.split("=");
      return { name, value, unit, usual, lowest, highest, meaning };
    });
    redraw();
    this.hasQuickCurve = !(await this.ask("PUT")).includes("quick=none");
  }

  /**
   * The reply's lines, whether it ends in OK or ERR.
   * @param {string} command
   */
  async send(command, asked = this.moment()) {
    if (!/^[ -~]+$/.test(command)) throw new Error("Use only plain letters and digits.");
    const send = async () => {
      if (asked.allOffs !== allOffs && maySwitchOn(command)) throw new Error(OFF.cancelled);
      return this.transport(command, asked.offs);
    };
    const lines = await send();
    if (!lines.at(-1)?.startsWith("ERR locked")) return lines;
    const pin = el("input", { type: "password", inputMode: "numeric", autocomplete: "off", ariaLabel: "PIN" });
    if (await askUser(`${this.name} is locked. Type its PIN.`, "Unlock", pin)) {
      await this.ask(`UNLOCK ${pin.value.trim()}`);
      return send();
    }
    throw new Error(asked.allOffs === allOffs ? "Nothing was done, for want of the PIN." : OFF.cancelled);
  }

  /**
   * As `send`, but an ERR is thrown.
   * @param {string} command
   * @param {Moment} [asked]
   */
  async ask(command, asked) {
    const lines = await this.send(command, asked);
    const last = lines.at(-1) ?? "";
    if (last.startsWith("OK")) return lines;
    const code = last.match(/^ERR (\w+): /)?.[1] ?? "";
    throw new Error(
      wordsFor(code) === code ? capital(last.replace(/^ERR (\w+: (?=[A-Z])|[a-z]+_\w+: )?/, "")) : wordsFor(code),
    );
  }

  /** @param {string} command One that lists. */
  async entries(command) {
    return (await this.ask(command)).slice(0, -1).map(pairs);
  }

  /** @param {string} line One that came unasked. */
  hear(line) {
    const [kind, found] = [line.split(" ")[1], pairs(line)];
    const slot = this.slots[Number(found.slot) - 1];
    if (kind === "status") {
      if (isWhole(found)) slot?.hear(found);
      return;
    }
    if (kind === "result") {
      this.lastResult = Number(found.n ?? this.lastResult);
      slot?.remember(found);
      // A rejection says all that its fault does, whichever of the two comes first.
      if (slot && isRejected(found)) {
        withdrawAlert(`${this.where(found.slot)}: ${wordsFor(found.end)}`);
        slot.toldOf = found.end;
      }
      this.tell(found);
    }
    if (kind === "fault") slot?.alarm(found.fault);
    if (ALARMING.includes(kind)) alertUser("bad", `${this.name}: ${line.replace(/^! \w+( \w+=\S+)* /, "")}`);
    this.events += 1;
    redraw();
  }

  /** @param {Pairs} result */
  tell(result) {
    if (result.program === "rated") return;
    const isDone = KNOWN.finished.includes(result.end) && !isRejected(result);
    // Another cell may have that id in the catalogue.
    const whose = this.hasACatalogue && result.typed !== "1" ? "this board's " : "";
    const [where, what] = [
      this.where(result.slot),
      result.groups ? "the pack's test" : `${whose}cell ${result.id ?? ""}`,
    ];
    if (isDone) alertUser("good", `${where}: ${what} is done. ${verdict(result)}`);
    else if (isRejected(result)) alertUser("bad", `${where}: ${what} is rejected. ${verdict(result)}`);
    else if (result.end === "interrupted") alertUser("bad", `${where}: ${verdict(result)}`);
  }
}
