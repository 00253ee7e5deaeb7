// One slot: what its board has said of it, what has been typed on its card, and what can be asked of it.

import { alertUser, askUser } from "./messages.js";
import { call, change } from "./server.js";
import { keepOverAReload, keptOverAReload, redrawReadings } from "./state.js";
import { Trail } from "./trail.js";

/** @typedef {import("./board.js").Board} Board */

const STALE_MS = 6000;
const SHOWS_WITHIN_MS = 1500; // until then, the card of a slot that has started still offers Start
/** @type {Pairs} */
export const PROGRAMS = {
  test: "Full test",
  sort: "Sort",
  quick: "Quick health",
  ir: "Resistance",
  charge: "Charge",
  discharge: "Discharge",
  store: "Store",
  check: "Leak check",
};
/** @type {Pairs} */
export const LAB_PROGRAMS = {
  gitt: "GITT",
  reference: "C/3 test",
  direct: "Direct test",
  slow: "C/10 test",
  pulses: "Pulse test",
};
/** @type {Pairs} */
export const SOLAR_PROGRAMS = { charge: "Charge now", ir: "Resistance", test: "Test the pack" };
export const REPEATABLE = ["test", "reference", "direct"];
export const NEVER_IF_HOT = "Never do that for a cell that you felt get hot: it can catch fire.";
const NOTHING_TYPED = { id: "", rating: "", cycles: "", anyway: false, isChosen: false };

/** @param {string} program */
export function programName(program) {
  return PROGRAMS[program] ?? LAB_PROGRAMS[program] ?? (program === "selftest" ? "Self-test" : capital(program));
}

/** @param {string | undefined} caution What the catalogue knows, and the board does not. */
async function goesOnDespite(caution) {
  return !caution || askUser(`${caution}\nGo on only if you are sure that it is safe.`, "I am sure: go on");
}

export class Slot {
  /**
   * @param {Board} board
   * @param {number} number
   */
  constructor(board, number) {
    this.board = board;
    this.number = number;
    /** @type {Pairs} */
    this.status = {};
    /** @type {Pairs | undefined} Its last, which may be another cell's. */
    this.result = undefined;
    this.heardAt = Date.now();
    this.keptAs = `${board.info.uid} ${number}`;
    this.trail = new Trail(KNOWN.served ? null : keptOverAReload(`trail ${this.keptAs}`));
    /** @type {string} It stays for the next cell. */
    this.chosenProgram = keptOverAReload(`program ${this.keptAs}`) ?? "";
    /** For this cell alone. `isChosen`: its program has been chosen since its last start. */
    this.typed = { ...NOTHING_TYPED };
    /** Why its last start was refused, or what became of what was typed. */
    this.remark = "";
    this.alarmed = "none";
    /** The fault that its last rejection has named. */
    this.toldOf = "";
    this.isIdTyped = false;
    /** The id that a start is giving to its cell. */
    this.renamedTo = "";
    this.isUnfolded = false;
    this.startedAt = 0;
  }

  get isStale() {
    return !this.board.online || Date.now() - this.heardAt > STALE_MS;
  }

  get program() {
    return Object.hasOwn(this.board.programs, this.chosenProgram)
      ? this.chosenProgram
      : Object.keys(this.board.programs)[0];
  }

  /** The result of the cell that is in it now. */
  get finished() {
    const { program, end, id } = this.status;
    return !program && end && this.result?.id === id ? this.result : undefined;
  }

  get hasAVerdict() {
    const result = this.finished;
    return Boolean(result && (KNOWN.finished.includes(result.end) || isRejected(result)));
  }

  /** Why a start would be refused that its user may insist on. */
  get bar() {
    if (this.status.program || this.status.fault !== "none" || !this.status.id) return "";
    if (this.remark === wordsFor("was_rejected") || this.finished?.end === "was_rejected") return "rejected";
    return this.finished?.end === "contact" ? "contact" : "";
  }

  /** @param {string} program */
  choose(program) {
    this.chosenProgram = program;
    keepOverAReload(`program ${this.keptAs}`, program);
  }

  /** @param {Pairs} status */
  hear(status) {
    const before = this.status;
    const isAnotherCell = Boolean(before.id) && status.id !== before.id && status.id !== this.renamedTo;
    // A cell that has not been tested gives its id to the next, so a swap shows only while the page looks.
    const isUnwatched = Date.now() - this.heardAt > STALE_MS && !status.program;
    if (isAnotherCell || isUnwatched) {
      const isLost = !isAnotherCell && (this.typed.id || this.typed.rating);
      this.remark = isLost
        ? "The cell may have been changed while this page was away. Type its id and model again."
        : "";
      this.typed = { ...NOTHING_TYPED };
    }
    if (status.id !== before.id) this.renamedTo = "";
    if (status.program) this.startedAt = 0;
    if (status.program && !before.program) Object.assign(this, { remark: "", toldOf: "" });
    this.status = status;
    this.heardAt = Date.now();
    if (!this.bar) this.typed.anyway = false;
    this.trail.hear(status);
    if (!KNOWN.served) keepOverAReload(`trail ${this.keptAs}`, this.trail);
    this.alarm(status.fault);
    redrawReadings();
  }

  /** @param {Pairs} result */
  remember(result) {
    if (result.program !== "rated") this.result = result;
  }

  /** @param {string} fault */
  alarm(fault) {
    if (![this.alarmed, this.toldOf, "none"].includes(fault) && !(fault === "cold" && this.status.mode)) {
      alertUser("bad", `${this.board.where(this.number)}: ${wordsFor(fault)}`);
    }
    if (fault === this.toldOf) this.toldOf = "";
    this.alarmed = fault;
  }

  /** What its card shows, for the cell that is there. Raises the reason if it is refused. */
  start(asked = this.board.moment()) {
    if (Date.now() - this.startedAt < SHOWS_WITHIN_MS) return Promise.resolve(false); // a second press
    return this.tryToStart(asked).catch((error) => {
      this.remark = error.message;
      throw error;
    });
  }

  /**
   * @param {import("./board.js").Moment} asked
   * @returns {Promise<boolean>} False if its user has thought better of it.
   */
  async tryToStart(asked) {
    const [typed, program] = [this.typed, this.program];
    const rating = readRating(this.status.id ? typed.rating : "");
    const id = typed.id.trim();
    if (rating.refused) throw new Error(`Not started. ${rating.note}`);
    if (!/^[\w.#-]*$/.test(id)) throw new Error("A board takes an id of letters, digits, - _ or . with no spaces.");
    const { question, danger, caution } = await this.doubtsAbout(id);
    if (question && !(await askUser(question, "It is a new cell"))) return false;
    if (!(await goesOnDespite(caution))) return false;
    // With a bar, the board knows it too, and `insist` asks.
    const warning = `${danger} Take it out, and recycle it. Start it only if you are sure that this is wrong. ${NEVER_IF_HOT}`;
    if (danger && !(typed.anyway && this.bar === "rejected") && !(await askUser(warning, "I am sure: start it")))
      return false;
    const insisting = typed.anyway && (await this.insist());
    if (typed.anyway && !insisting) return false;
    if (this.isStale) this.board.hear(`! status ${(await this.board.ask(`STATUS ${this.number}`)).at(-1)}`);
    if (this.typed !== typed)
      throw new Error("Not started: the cell may have been changed. Type its id and model again.");
    const cycles = REPEATABLE.includes(program) && typed.cycles.trim();
    const options = [rating.mah && `rated=${rating.mah}`, cycles && `cycles=${cycles}`, insisting];
    typed.anyway = false;
    this.renamedTo = id;
    const command = [program.toUpperCase(), this.number, id, ...options].filter(Boolean).join(" ");
    const started = await this.command(command, asked);
    Object.assign(typed, { id: "", isChosen: false });
    this.isIdTyped = Boolean(id);
    this.startedAt = Date.now();
    if (question) await change("new_cell", { id }).catch(() => {}); // or else its result raises the question
    await this.keepTheModel(rating.model, id || started.id || this.status.id, this.isIdTyped);
    return true;
  }

  /** @returns {Promise<string>} The option that lifts its bar, or "". */
  async insist() {
    if (this.bar === "contact") return this.board.option("poor_contact");
    const question = `This cell was rejected as unsafe. Start it only if you are sure that this was wrong. ${NEVER_IF_HOT}`;
    return (await askUser(`${question} The board then takes it for good.`, "The rejection was wrong"))
      ? this.board.option("pardon")
      : "";
  }

  /**
   * An id that the catalogue does not know may be a slip, and one that it knows may be flagged; and a light's
   * pack may be in danger. A catalogue that cannot be read stops no test.
   * @param {string} typedId
   * @returns {Promise<{question?: string, danger?: string, caution?: string}>}
   */
  async doubtsAbout(typedId) {
    const id = typedId || this.status.id;
    if (!this.board.hasACatalogue || !(id || this.status.mode)) return {};
    return call("question", { id, uid: this.board.info.uid, is_the_boards: !typedId }).catch(() => ({}));
  }

  /**
   * A board takes only the rating, so the model goes straight to the catalogue.
   * @param {string | undefined} model
   * @param {string} id
   * @param {boolean} typed
   */
  async keepTheModel(model, id, typed) {
    if (!model || !this.board.hasACatalogue) return;
    await change("give_a_model", { uid: this.board.info.uid, id, typed, model }).catch((error) => {
      this.remark = `Its model was not kept. ${error.message}`;
    });
  }

  /** A program that runs, or a grade that is shown, takes the rating at once. */
  async rate() {
    const { mah, model, refused } = readRating(this.typed.rating);
    if (!mah || refused || !(this.status.program || this.status.end) || this.typed.id.trim()) return;
    const regraded = await this.command(`RATED ${this.number} ${mah}`);
    const result = this.finished;
    if (result) Object.assign(result, regraded, { rated_by: "given" });
    await this.keepTheModel(model, this.status.id, result ? result.typed === "1" : this.isIdTyped);
  }

  /** One stray click must not cost hours of work. All off, at the top, needs only one. */
  async stop() {
    const { program, id, mode } = this.status;
    const question = mode
      ? "Switch the light off? It then neither charges nor lights, until you press Automatic."
      : `Stop ${programName(program)} of cell ${id}? It cannot go on from there.`;
    if (!(await askUser(question, mode ? "Switch it off" : "Stop it"))) return;
    // If it does not hold, the top of the page says so, for as long as that is true.
    if (this.status.id === id) sendOff(this.board, this.number);
  }

  /** A light must not stay dark for that. */
  async stopThePacksProgram() {
    if (!(await askUser("Stop this test of the pack? The light is then automatic again.", "Stop it"))) return;
    await this.board.stopAndGoAutomatic();
  }

  /** @param {"AUTO" | "DISCHARGE"} command */
  async switchTheLightOn(command) {
    const asked = this.board.moment();
    if (await goesOnDespite((await this.doubtsAbout("")).caution)) await this.command(command, asked);
  }

  /** For this night. It stays automatic. */
  async putOutTheLamp() {
    const lines = await this.board.send("AUTO DARK");
    // An earlier firmware takes that word for an id, and so only ends a lamp that was lit by hand.
    if (!lines.at(-1)?.includes("program=dark")) await this.command("AUTO");
  }

  /**
   * @param {string} text
   * @param {import("./board.js").Moment} [asked]
   */
  async command(text, asked) {
    try {
      const reply = await this.board.ask(text, asked);
      this.remark = "";
      return pairs(reply.at(-1) ?? "");
    } catch (error) {
      if (error instanceof Error) this.remark = error.message;
      throw error;
    }
  }
}
