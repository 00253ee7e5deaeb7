// Switches a board off from the direct page, and reads back that it is, as `device/off.py` does for the server.

const OFF = KNOWN.off;
const EVERY_SLOT = 0; // stands for them all, until the board has said how many it has
const nowS = () => performance.now() / 1000;

/** Every release ends a status with `calibrated`. */
const isWhole = (status) => ["slot", "mv", "ma", "calibrated"].every((key) => /^-?\d+$/.test(status[key])) && status.state && status.fault;

/** In words, or "" if this status shows open switches and no current. */
function whyNotOff({ program, state, mode, fault, id, mv, ma }) {
  if (program || !["idle", "fault"].includes(state) || (mode ?? "off") !== "off") return OFF.running;
  const cure = mode ? "Not off. Disconnect the battery" : "Not off. Remove the cell";
  const ownMa = mode ? (OFF.own_draw_mw * 1000) / Math.max(mv, OFF.lowest_mv) : 0;
  if (fault.endsWith("_stuck") && (mode || id)) return `${cure}. The ${fault.replace("_stuck", "")} has stuck on.`;
  return ma >= -Math.max(OFF.noise_ma, ownMa) && ma <= OFF.noise_ma ? "" : `${cure}. A current still flows.`;
}

/** One board's. It outlasts connections. */
class SwitchingOff {
  constructor(onChange) {
    Object.assign(this, { onChange, offs: 0, slots: null, wishes: new Map(), lastOff: new Map(), seenOff: new Set(), starting: null });
    setInterval(() => this.advance(), 100);
  }

  /** The slots that a command may concern. */
  meantBy(command) {
    const every = this.slots === null ? [EVERY_SLOT] : Array.from({ length: this.slots }, (_, index) => index + 1);
    const named = Number(wordsOf(command)[1]);
    return every.includes(named) ? [named] : every;
  }

  /** Resolves to a reply once it is seen to hold, or is overdue. It goes on after that. */
  async ask(command) {
    this.offs++;
    for (const slot of this.meantBy(command)) {
      const { overdueS = nowS() + OFF.overdue_s, why = OFF.no_answer } = this.wishes.get(slot) ?? {}; // asking again puts nothing off
      this.wishes.set(slot, { askedS: nowS(), overdueS, why, isRepeated: true });
      this.lastOff.set(slot, this.offs);
      this.seenOff.delete(slot);
    }
    this.starting = null;
    this.advance();
    const isLeft = () => this.meantBy(command).some((slot) => this.wishes.has(slot));
    for (const untilS = nowS() + OFF.overdue_s; isLeft() && nowS() < untilS; ) await pause(50);
    this.advance();
    return [isLeft() ? `ERR ${this.notOff().join(" ")}` : "OK"];
  }

  /** Any other command. A start waits while OFF is being read back, and is cancelled by one that came after `offs`. */
  async send(link, command, offs) {
    let starting;
    const before = async () => {
      while (this.isUrgent()) await pause(50);
      if (!maySwitchOn(command)) return;
      if ([EVERY_SLOT, ...this.meantBy(command)].some((slot) => this.lastOff.get(slot) > offs)) throw new Error(OFF.cancelled);
      for (const slot of this.meantBy(command)) this.seenOff.delete(slot);
      starting = this.starting = {}; // an OFF that is only being repeated must not end it
    };
    try {
      const lines = await link.send(command, before);
      if (starting === this.starting && lines.at(-1).startsWith("OK")) this.meantBy(command).forEach((slot) => this.withdraw(slot));
      return lines;
    } finally {
      if (starting === this.starting) this.starting = null;
    }
  }

  /** Something has started there, and that is a person's newer wish. But a switch that has stuck stays named. */
  withdraw(slot) {
    const wish = this.wishes.get(slot);
    if (isNotStuck(wish?.why)) this.wishes.delete(slot);
    else if (wish) wish.isRepeated = false;
  }

  isUrgent() {
    return [...this.wishes.values()].some((wish) => nowS() - wish.askedS < OFF.overdue_s);
  }

  /** With a new link, or with none, nothing that was seen holds any longer. */
  use(link) {
    this.link = link;
    this.seenOff.clear();
    for (const [slot, wish] of this.wishes) this.wishes.set(slot, { ...wish, saidS: null, quietFromS: null, why: OFF.no_answer });
    this.advance();
  }

  /** The board has answered, and has so many. */
  meet(slots) {
    const forAll = this.wishes.get(EVERY_SLOT);
    this.slots = slots;
    for (const slot of this.wishes.keys()) if (slot < 1 || slot > slots) this.wishes.delete(slot);
    for (let slot = 1; forAll && slot <= slots; slot++) this.wishes.set(slot, { ...forAll });
    for (const wish of this.wishes.values()) if (!wish.quietFromS) wish.saidS = null; // it may have been deaf until now
  }

  advance() {
    const due = this.link && !this.starting ? [...this.wishes].filter(([, wish]) => isDue(wish)) : [];
    const isAll = due.length && (due[0][0] === EVERY_SLOT || due.length === this.slots);
    for (const some of isAll ? [due] : due.map((one) => [one])) {
      for (const [, wish] of some) wish.saidS = nowS();
      const hearOk = (lines) => some.forEach(([, wish]) => lines.at(-1).startsWith("OK") && (wish.quietFromS ??= nowS()));
      this.link.post(isAll ? "OFF" : `OFF ${some[0][0]}`).then(hearOk, () => {});
    }
    const owed = [...this.wishes].filter(([, wish]) => wish.isRepeated).map(([slot]) => slot);
    this.onChange({ offs: this.offs, owed, is_off: !this.wishes.size && this.seenOff.size === this.slots, not_off: this.notOff() });
  }

  /** A whole status, and when it was asked for. */
  see(status, askedS) {
    const [slot, why] = [Number(status.slot), whyNotOff(status)];
    const wish = this.wishes.get(slot);
    if (why) this.seenOff.delete(slot);
    if (wish?.isRepeated === false && ["", OFF.running].includes(why)) return void this.wishes.delete(slot);
    if (wish && why === OFF.running) Object.assign(wish, { why, quietFromS: null });
    if (!wish?.quietFromS) return;
    wish.why = why || OFF.settling;
    if (why) wish.quietFromS = nowS();
    else if (askedS - wish.quietFromS >= OFF.hold_s) {
      this.wishes.delete(slot);
      this.seenOff.add(slot);
    }
  }

  /** Of the slots that are overdue, a line for each reason. */
  notOff() {
    const slots = new Map();
    for (const [slot, { overdueS, why }] of [...this.wishes].sort(([one], [other]) => one - other)) {
      if (nowS() >= overdueS) slots.set(why, [...(slots.get(why) ?? []), slot]);
    }
    return [...slots].map(([why, each]) => `${each[0] ? `${each.length > 1 ? "slots" : "slot"} ${each.join(", ")}` : "every slot"}: ${why}`);
  }
}

function isNotStuck(why) {
  return [OFF.no_answer, OFF.settling, OFF.running].includes(why);
}

/** For another OFF. */
function isDue({ askedS, saidS, quietFromS, why, isRepeated }) {
  if (!isRepeated) return false;
  const overdueS = isNotStuck(why) ? OFF.overdue_again_s : OFF.stuck_again_s;
  const isBeingChecked = why === OFF.settling && quietFromS; // its words may be left from an earlier OFF
  return !saidS || (!isBeingChecked && nowS() - saidS >= (nowS() - askedS < OFF.overdue_s ? OFF.again_s : overdueS));
}
