// How a slot's readings have gone. The server's `trail.py` keeps the same, for a page that opens later.

const MOST_POINTS = 400;
const LIGHTS_S = 86_400; // a light never ends, so it shows its last day

export class Trail {
  /** @param {{rows: TraceRow[], status: Pairs} | null} soFar */
  constructor(soFar) {
    this.rows = soFar?.rows ?? [];
    /** The last that was heard. */
    this.status = soFar?.status ?? {};
    this.heardS = Date.now() / 1000;
  }

  /** @param {Pairs} status */
  hear(status) {
    const passedS = this.passedS(status);
    if (passedS === null) this.rows = [];
    if (status.program || status.mode) {
      const seconds = this.rows.length ? this.rows[this.rows.length - 1][0] + (passedS || 0) : 0;
      this.rows.push([seconds, Number(status.mv) / 1000, Number(status.ma) / 1000, Number.parseFloat(status.temp_c)]);
      if (this.rows.length > MOST_POINTS) this.thin(!status.program);
    }
    this.status = status;
    this.heardS = Date.now() / 1000;
  }

  /**
   * By the board's clock while it runs a program, so that a fast simulation is drawn to scale.
   * @param {Pairs} status
   * @returns {number | null} null if this begins another curve.
   */
  passedS({ id, program, step, step_s }) {
    const before = this.status;
    if (id !== before.id || (program && program !== before.program)) return null;
    if (!program) return Date.now() / 1000 - this.heardS;
    return step === before.step ? Math.max(0, Number(step_s) - Number(before.step_s)) : Number(step_s);
  }

  /** @param {boolean} isALight */
  thin(isALight) {
    const last = this.rows[this.rows.length - 1];
    const rows = this.rows.filter(([seconds]) => !isALight || seconds >= last[0] - LIGHTS_S);
    const leastS = (last[0] - rows[0][0]) / (MOST_POINTS / 2);
    const kept = rows.slice(0, 1);
    for (const row of rows.slice(1, -1)) if (row[0] - kept[kept.length - 1][0] > leastS) kept.push(row);
    this.rows = [...kept, last];
  }
}
