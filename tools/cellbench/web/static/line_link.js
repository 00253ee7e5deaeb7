// The board's protocol over a stream of bytes, which may be cut anywhere, and may lose any of them.
// A mark follows each command, and the board quotes it back: `device/matching.py` says how and why.

const SILENT_MS = 20000;
const PROBE_MS = 500; // a board that has just been reset is deaf for about this long
const PROBE_SLOWS = 1.4; // each time, since a board that is busy refuses more than sixteen waiting lines
const READ_TRIES = 4;
const GREETING = [255, 10]; // no board obeys a line with this in it, so it spoils whatever was half typed
const ECHO = /ERR (?:did not expect|unknown command) (~[0-9A-F]+):/;

class Lost extends Error {
  message = "The reply was lost on its way, so the board may or may not have obeyed. Look, and check the connection.";
}

class LineLink {
  constructor(write, onLine, onSilent) {
    Object.assign(this, { write, onLine, onSilent, rest: "", lines: [], replies: [], unanswered: [], count: 0, probes: 0 });
    this.prefix = `~${crypto.getRandomValues(new Uint16Array(1))[0].toString(16).toUpperCase()}A`;
    this.turn = this.writing = Promise.resolve();
    this.timer = setInterval(() => this.chase(), 100);
  }

  /** Resolves once the board has answered. Commands may be posted meanwhile. */
  greet() {
    this.put([255]); // a sleeping board loses what wakes it
    this.writing = this.writing.then(() => pause(60));
    this.mark("", GREETING).catch(() => {});
    return new Promise((resolve, reject) => (this.greeting = { resolve, reject }));
  }

  /** Resolves to the reply's lines. Commands take turns, and `before` may hold one back, or throw. */
  send(command, before = () => {}) {
    const reply = this.turn.then(before).then(() => this.post(command, onlyReads(command) ? READ_TRIES : 1));
    this.turn = reply.catch(() => {});
    return reply;
  }

  /** As `send`, but it goes now. */
  post(command, tries = 1) {
    return this.mark(command).catch((error) => (error instanceof Lost && tries > 1 ? this.post(command, tries - 1) : Promise.reject(error)));
  }

  mark(command, before = []) {
    if (this.closed) return Promise.reject(new Error("Not connected."));
    if (!this.unanswered.length) Object.assign(this, { lines: [], replies: [], probes: 0, heardAt: performance.now() });
    const mark = this.prefix + (++this.count).toString(16).toUpperCase();
    const text = command ? `${command}\n${this.hasASlot ? "STATUS 1 " : ""}${mark}\n` : `${mark}\n`;
    this.probedAt = performance.now();
    this.put([...before, ...new TextEncoder().encode(text)]);
    return new Promise((resolve, reject) => this.unanswered.push({ mark, command, resolve, reject }));
  }

  /** A mark that does not come back may have been lost, so another goes after it. */
  chase() {
    const now = performance.now();
    if (!this.unanswered.length) return;
    if (now - this.heardAt > SILENT_MS) return this.onSilent();
    if (now - Math.max(this.probedAt, this.greeting ? 0 : this.heardAt) < PROBE_MS * PROBE_SLOWS ** this.probes) return;
    this.probes++;
    this.mark("", this.greeting ? GREETING : []).catch(() => {});
  }

  put(bytes) {
    this.writing = this.writing.then(() => this.write(Uint8Array.from(bytes))).catch(() => this.onSilent());
  }

  feed(bytes) {
    const lines = (this.rest + new TextDecoder("latin1").decode(bytes)).split("\n");
    this.rest = lines.pop().slice(-2000);
    for (const line of lines.map((text) => text.trim()).filter(Boolean)) {
      if (line.startsWith("!")) this.onLine(line);
      else if (this.unanswered.length) this.take(line);
    }
  }

  take(line) {
    this.heardAt = performance.now();
    this.lines.push(line);
    if (!/^(OK|ERR)( |$)/.test(line)) return void this.onBegun?.(this.unanswered[0].command, [...this.lines]);
    const [lines, echo] = [this.lines.splice(0), line.match(ECHO)];
    const at = this.unanswered.findIndex((sent) => sent.mark === echo?.[1]);
    this.hasASlot ||= line.startsWith("OK slot=");
    if (at < 0) return void this.replies.push(lines);
    const came = this.replies.splice(0);
    const isClean = at === 0 && echo.index === 0 && lines.length === 1 && came.length === 1 && !/not plain ASCII/.test(came[0].at(-1));
    for (const { resolve, reject } of this.unanswered.splice(0, at + 1)) isClean ? resolve(came[0]) : reject(new Lost());
    if (line.includes("WORDS 0")) this.mark("WORDS 0").catch(() => {}); // a person has left it speaking sentences
    this.greeting?.resolve();
    Object.assign(this, { greeting: null, probes: 0, hasASlot: this.hasASlot && isClean });
  }

  close() {
    this.closed = true;
    clearInterval(this.timer);
    for (const waiting of [this.greeting, ...this.unanswered.splice(0)]) waiting?.reject(new Error("The connection was lost."));
  }
}
