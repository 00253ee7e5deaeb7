// Lists and logs coming in. Each import is seen before it is made.

import { currentPlace, go } from "./address.js";
import { field, linkTo, numberField, tickBox, valuesOf, withCures } from "./controls.js";
import { say } from "./messages.js";
import { asOptions, proposalView } from "./proposal.js";
import { Refused, catalogueHasChanged, upload } from "./server.js";
import { keepOverAReload, keptOverAReload } from "./state.js";

/** @typedef {import("./proposal.js").Proposal} Proposal */

const LOOK_AFTER_MS = 300; // of no typing
const PASTED = "text/x-pasted";
const SIGNS = {
  "": "Work it out",
  signed: "Discharge is negative",
  reversed: "Discharge is positive",
  discharge: "All is discharge",
  charge: "All is charge",
};

/** One file, until it is imported or dropped. */
class Offer {
  /**
   * @param {File} file
   * @param {() => void} onCorrected
   */
  constructor(file, onCorrected) {
    this.file = file;
    this.onCorrected = onCorrected;
    /** @type {import("./proposal.js").Corrections} */
    this.corrections = { roles: new Map(), units: new Map() };
    /** @type {Record<string, string> | undefined} The options with which it has been shown, if it could be. */
    this.seen = undefined;
    /** @type {Pairs} What its cures have given. They are for this file alone, and the fields go before them. */
    this.cured = {};
    this.said = el("div.stack", el("p.quiet", "Reading…"));
    this.body = el("div.stack");
    this.node = el("section.offer", { ariaLabel: file.name }, el("h3", file.name), this.said, this.body);
  }

  /**
   * @param {Record<string, string>} values
   * @param {() => boolean} isCurrent
   */
  async look(values, isCurrent) {
    const typed = Object.fromEntries(Object.entries(values).filter(([, value]) => value));
    const options = { ...this.cured, ...typed, ...asOptions(this.corrections) };
    try {
      /** @type {Proposal} */
      const proposal = await upload("list", { ...options, dry_run: "true" }, this.file);
      if (!isCurrent()) return;
      const focused = this.body.contains(document.activeElement) && document.activeElement?.ariaLabel;
      this.said.replaceChildren(...this.curable(proposal.notices));
      this.body.replaceChildren(...proposalView(proposal, this.corrections, this.onCorrected));
      for (const each of this.body.querySelectorAll("select, input")) {
        if (each.ariaLabel === focused && each instanceof HTMLElement) each.focus();
      }
      this.seen = { ...options, digest: proposal.digest };
    } catch (error) {
      if (isCurrent()) this.refuse(error);
    }
  }

  /** @param {Notice[]} notices */
  curable(notices) {
    /** @type {(values: Pairs) => void} */
    const again = (cured) => {
      this.cured = cured;
      this.onCorrected();
    };
    const takeBack = el("div.row", el("button", { onclick: () => again({}) }, "Take my answers back"));
    const said = withCures(notices, (values) => again({ ...this.cured, ...values }));
    return Object.keys(this.cured).length ? [...said, takeBack] : said;
  }

  /**
   * Its columns stay, so that a wrong correction can be taken back.
   * @param {unknown} error
   */
  refuse(error) {
    this.seen = undefined;
    this.body.replaceChildren(...this.body.querySelectorAll(":scope > .columns"));
    const detail = error instanceof Error ? error.message : String(error);
    const [refusal, ...more] = this.curable([{ detail, cures: error instanceof Refused ? error.cures : [] }]);
    Object.assign(refusal, { className: "warning bad", role: "alert" });
    this.said.replaceChildren(refusal, ...more);
  }

  /** @returns {Promise<string>} What it gave; or "" if it was not imported. */
  async take() {
    if (!this.seen) return "";
    try {
      /** @type {{in_words: string, warnings: string[]}} */
      const done = await upload("list", this.seen, this.file);
      this.said.replaceChildren(el("p.good", "Imported."), ...done.warnings.map((text) => el("p.warning", text)));
      this.body.replaceChildren();
      return `${this.file.name}: ${done.in_words}`;
    } catch (error) {
      this.refuse(error);
      return "";
    }
  }
}

function optionsForm() {
  const signs = Object.entries(SIGNS).map(([value, text]) => new Option(text, value));
  const more = [
    numberField("When new, mAh", "rated_mah"),
    field("Tester", "tester"),
    field("Columns", "columns", { placeholder: "id,-,capacity" }),
    field("Sheet", "sheet"),
    field("Encoding", "encoding"),
  ];
  const ofLogs = [
    field("Id", "id", { placeholder: "the file's name" }),
    numberField("Count down to, mV", "cutoff_mv"),
    field("Units", "units", { placeholder: "s,mV,mA" }),
    el("label.field", "Sign", el("select", { name: "sign" }, signs)),
    field("Channel", "channel"),
  ];
  return el(
    "form.fields",
    { onsubmit: (/** @type {Event} */ event) => event.preventDefault() },
    field("Lot", "lot"),
    field("Prefix for the ids", "prefix"),
    tickBox("Same cells as those with these ids", "update"),
    el("details", el("summary", "More"), el("div.fields", more), el("p.quiet", "For a log:"), el("div.fields", ofLogs)),
  );
}

/**
 * For a view that reads files of its own, as a pack's check-ups do.
 * @param {HTMLInputElement} picker
 * @param {FileList} files
 */
function submitWith(picker, files) {
  picker.files = files;
  picker.closest("details")?.setAttribute("open", "");
  picker.form?.requestSubmit();
}

export class ImportPanel {
  constructor() {
    /** @type {Offer[]} */
    this.offers = [];
    this.looks = 0;
    this.typing = 0;
    this.picker = el("input", { type: "file", multiple: true, ariaLabel: "A list of cells, or logs" });
    this.pasted = el("textarea", {
      rows: 3,
      ariaLabel: "Or paste capacities, or a table",
      placeholder: "Or type or paste them: A1 2200, or a table from a spreadsheet",
    });
    this.options = optionsForm();
    this.shown = el("div.stack");
    this.agree = el("button.primary", { onclick: () => this.take() }, "Import");
    this.cancel = el("button", { onclick: () => this.dropAll() }, "Cancel");
    this.buttons = el("div.row.decide", { hidden: true }, this.agree, this.cancel);
    const about = "A list of cells, or your tester's logs. You can drop files anywhere on the page.";
    this.node = el(
      "section.panel",
      el("div.row.spread", el("h2", "Import a list or a log"), linkTo("All cells", "cells")),
      el("div.stack", el("p.quiet", about), this.picker, this.pasted, this.options, this.shown, this.buttons),
    );
    this.picker.onchange = () => this.offerFiles([...(this.picker.files ?? [])]);
    this.pasted.oninput = () => this.offerTheText();
    this.options.oninput = () => this.lookSoon();
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", (event) => {
      const isForAnotherField = event.target instanceof Element && event.target.matches("#view [type=file]");
      if (isForAnotherField || !event.dataTransfer?.files.length) return;
      event.preventDefault();
      const own = byId("view").querySelector("input.takes-drops");
      if (own instanceof HTMLInputElement) return submitWith(own, event.dataTransfer.files);
      if (currentPlace().view !== "import") go("import");
      this.offerFiles([...event.dataTransfer.files]);
    });
    this.pasted.value = keptOverAReload("pasted") ?? "";
    if (this.pasted.value) this.offerTheText();
  }

  /** @param {File[]} files */
  async offerFiles(files) {
    if (this.offers.length) this.options.reset(); // they were meant for other files
    this.picker.value = "";
    this.clearTheText();
    this.offer(files);
    await this.look();
    this.shown.scrollIntoView({ block: "nearest" });
  }

  offerTheText() {
    const earlier = this.offers.find((each) => each.file.type === PASTED);
    if (this.offers.length && !earlier) this.options.reset();
    const text = this.pasted.value;
    keepOverAReload("pasted", text);
    this.offer(text.trim() ? [new File([text], "pasted text", { type: PASTED })] : []);
    if (earlier && this.offers[0]) this.offers[0].corrections = earlier.corrections;
    this.lookSoon();
  }

  /** @param {File[]} files */
  offer(files) {
    this.offers = files.map((file) => new Offer(file, () => this.look()));
    this.shown.replaceChildren(...this.offers.map((each) => each.node));
    this.buttons.hidden = !files.length;
  }

  dropAll() {
    this.looks += 1;
    this.offer([]);
    this.clearTheFields();
  }

  clearTheFields() {
    this.options.reset();
    this.clearTheText();
  }

  clearTheText() {
    this.pasted.value = "";
    keepOverAReload("pasted", null);
  }

  lookSoon() {
    this.looks += 1;
    this.agree.disabled = true;
    clearTimeout(this.typing);
    this.typing = setTimeout(() => this.look(), LOOK_AFTER_MS);
  }

  async look() {
    const look = ++this.looks;
    const isCurrent = () => look === this.looks;
    this.agree.disabled = true;
    for (const offer of this.offers) if (isCurrent()) await offer.look(valuesOf(this.options), isCurrent);
    if (isCurrent()) this.agree.disabled = !this.offers.some((each) => each.seen);
  }

  async take() {
    this.agree.disabled = this.cancel.disabled = true;
    const offers = this.offers;
    const done = [];
    for (const offer of offers) done.push(await offer.take());
    this.cancel.disabled = false;
    const gave = done.filter(Boolean);
    const words = gave.length > 3 ? `Imported ${gave.length} files.` : gave.join(" ");
    const missed = `Not imported: ${offers.length - gave.length} of ${offers.length} files. Look at them again.`;
    if (gave.length < offers.length) say("notice", `${missed} ${words}`);
    else say("good", words, linkTo("See the cells", "cells"), linkTo("What next", "home"));
    if (offers === this.offers) {
      this.offers = offers.filter((each) => !each.seen); // those that were refused may still be corrected
      this.buttons.hidden = !this.offers.length;
      if (this.offers.length) this.lookSoon();
      else this.clearTheFields();
    }
    catalogueHasChanged();
  }
}
