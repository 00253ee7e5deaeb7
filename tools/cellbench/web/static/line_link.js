// The board's protocol over a stream of bytes, which may be cut anywhere.

const SILENT_MS = 20000;

class LineLink {
  constructor(write, onLine, onSilent) {
    Object.assign(this, { write, onLine, onSilent, rest: "", lines: [], waiting: [] });
    this.turn = this.writing = Promise.resolve();
  }

  /** No board obeys this line. Its refusal marks the end of whatever was said before. */
  async greet() {
    await this.write(Uint8Array.of(255)); // a sleeping board loses what wakes it
    await pause(60);
    await this.post(Uint8Array.of(255, 10), (line) => /not plain ASCII|line too long/.test(line));
  }

  /** Resolves to the reply's lines. Commands take turns, but OFF waits for none of them. */
  send(command) {
    const post = () => this.post(new TextEncoder().encode(command + "\n"));
    if (/^OFF\b/.test(command)) return post();
    const reply = this.turn.then(post);
    this.turn = reply.catch(() => {});
    return reply;
  }

  post(bytes, accepts = () => true) {
    if (this.closed) return Promise.reject(new Error("Not connected."));
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject, accepts });
      if (this.waiting.length === 1) this.expectMore();
      this.writing = this.writing.then(() => this.write(bytes)).catch(() => this.onSilent());
    });
  }

  feed(bytes) {
    const lines = (this.rest + new TextDecoder("latin1").decode(bytes)).split("\n");
    this.rest = lines.pop().slice(-2000);
    for (const line of lines.map((text) => text.trim()).filter(Boolean)) {
      if (line.startsWith("!")) this.onLine(line);
      else this.take(line);
    }
  }

  take(line) {
    if (this.waiting.length) this.lines.push(line);
    if (/^(OK|ERR)( |$)/.test(line)) {
      if (this.waiting[0]?.accepts(line)) this.waiting.shift().resolve(this.lines);
      this.lines = [];
    }
    this.expectMore();
  }

  expectMore() {
    clearTimeout(this.timer);
    if (this.waiting.length) this.timer = setTimeout(this.onSilent, SILENT_MS);
  }

  close() {
    this.closed = true;
    clearTimeout(this.timer);
    for (const { reject } of this.waiting.splice(0)) reject(new Error("The connection was lost."));
  }
}
