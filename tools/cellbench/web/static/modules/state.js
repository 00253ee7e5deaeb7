// The one state that every view is drawn from. A view asks for what it needs while it draws. It gets what is known,
// and is drawn again when the answer has come, and whenever that has changed.

const READINGS_EVERY_MS = 250; // a rack sends eight a second

/**
 * @template Value
 * @typedef {{value?: Value, error?: Error}} Known With neither, it is on its way.
 */
/** @typedef {Known<any> & {version?: unknown, loading?: AbortController, isUsed: boolean}} Entry */

/** @type {Map<string, Entry>} */
const entries = new Map();
let draw = () => {};
let timer = 0;
let dueAt = Number.POSITIVE_INFINITY;

/** @param {() => void} drawTheView */
export function drawWith(drawTheView) {
  draw = drawTheView;
}

export function drawNow() {
  clearTimeout(timer);
  dueAt = Number.POSITIVE_INFINITY;
  for (const entry of entries.values()) entry.isUsed = false;
  draw();
  for (const [key, entry] of entries) {
    if (entry.isUsed) continue;
    entry.loading?.abort();
    entries.delete(key);
  }
}

export function redraw(afterMs = 0) {
  if (performance.now() + afterMs >= dueAt) return;
  clearTimeout(timer);
  dueAt = performance.now() + afterMs;
  timer = setTimeout(drawNow, afterMs);
}

let showsReadings = false;

/** @param {boolean} doesIt Whether the view that shows has to follow the boards' readings. */
export function followReadings(doesIt) {
  showsReadings = doesIt;
}

export function redrawReadings() {
  if (showsReadings) redraw(READINGS_EVERY_MS);
}

/** Whether the view has all that it asked for. */
export function isComplete() {
  return [...entries.values()].every((entry) => !entry.isUsed || !entry.loading);
}

/**
 * @template Value
 * @param {string} key What is asked for.
 * @param {unknown} version When this changes, it is asked for again.
 * @param {(signal: AbortSignal, isFirst: boolean) => Promise<Value>} load
 * @param {string} [standIn] Until it has come, the value of a key that begins like this will do.
 * @returns {Known<Value>}
 */
export function follow(key, version, load, standIn) {
  const similar = standIn && [...entries].find(([other]) => other.startsWith(standIn))?.[1];
  /** @type {Entry} */
  const entry = entries.get(key) ?? { isUsed: true, value: similar ? similar.value : undefined };
  entries.set(key, entry);
  entry.isUsed = true;
  if (entry.loading || entry.version === version) return entry;
  entry.loading = new AbortController();
  load(entry.loading.signal, entry.version === undefined)
    .then(
      (value) => Object.assign(entry, { value, error: undefined }),
      // While the server is away, what it last said stays, under a notice.
      (error) => Object.assign(entry, { error, value: error instanceof NoAnswer ? entry.value : undefined }),
    )
    .then(() => {
      Object.assign(entry, { version, loading: undefined });
      redraw();
    });
  return entry;
}

export class NoAnswer extends Error {
  message = "The server does not answer.";
}

/**
 * What this window keeps over a reload. A browser may refuse, and then it is only forgotten.
 * @param {string} name
 * @param {unknown} value
 */
export function keepOverAReload(name, value) {
  try {
    sessionStorage.setItem(name, JSON.stringify(value ?? null));
  } catch {}
}

/**
 * @param {string} name
 * @returns {any}
 */
export function keptOverAReload(name) {
  try {
    return JSON.parse(sessionStorage.getItem(name) ?? "null");
  } catch {
    return null;
  }
}
