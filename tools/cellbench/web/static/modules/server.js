// The server's catalogue: what a view may follow, and what a press may change.

import { beginProgress } from "./messages.js";
import { NoAnswer, follow, redraw } from "./state.js";

let version = 0;
let jobs = 0;
const WINDOW = Math.random().toString(36).slice(2);

export class Refused extends Error {
  /** @param {Notice} notice */
  constructor({ detail, cures }) {
    super(detail);
    this.cures = cures;
  }
}

export function catalogueHasChanged() {
  version += 1;
  redraw();
}

/**
 * @typedef {object} Manner
 * @property {AbortSignal} [signal]
 * @property {boolean} [isQuiet] It shows no progress.
 * @property {boolean} [mayBeCancelled] It changes nothing.
 */

/**
 * @param {string} path
 * @param {{method?: string, headers?: Pairs, body?: BodyInit}} options
 * @param {Manner} manner
 */
async function request(path, options, { signal, isQuiet, mayBeCancelled }) {
  const [job, cancelling] = [`${WINDOW}-${++jobs}`, new AbortController()];
  const headers = { ...options.headers, Accept: "application/problem+json, */*", "Cellbench-Job": job };
  const end = isQuiet ? undefined : beginProgress(job, mayBeCancelled ? () => cancelling.abort() : undefined);
  try {
    const response = await fetch(path, { ...options, headers, signal: signal ?? cancelling.signal }).catch(() => null);
    if (!response) throw cancelling.signal.aborted ? new Error("Cancelled.") : new NoAnswer();
    if (response.ok) return response;
    const isData = response.headers.get("Content-Type")?.includes("json");
    throw new Refused(isData ? await response.json() : { detail: await response.text(), cures: [] });
  } finally {
    end?.();
  }
}

/**
 * @param {string} name
 * @param {object} values
 * @param {Manner} manner
 * @returns {Promise<any>}
 */
export async function call(name, values = {}, manner = { mayBeCancelled: true }) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(values) };
  return (await request(`/api/${name}`, options, manner)).json();
}

/**
 * A call that changes the catalogue.
 * @param {string} name
 * @param {object} values
 */
export function change(name, values) {
  return call(name, values, {}).finally(catalogueHasChanged);
}

/**
 * The answer to a call, kept current.
 * @param {string} name
 * @param {object} values
 * @param {boolean} keepsTheLast While other values are asked for, as when a search is typed.
 * @returns {import("./state.js").Known<any>}
 */
export function known(name, values = {}, keepsTheLast = false) {
  /** @type {(signal: AbortSignal, isFirst: boolean) => Promise<any>} */
  const load = (signal, isFirst) => call(name, values, { signal, isQuiet: !isFirst });
  return follow(`${name} ${JSON.stringify(values)}`, version, load, keepsTheLast ? `${name} ` : undefined);
}

/**
 * @param {string} kind
 * @param {Pairs} values
 * @param {File} file
 * @returns {Promise<any>}
 */
export async function upload(kind, values, file) {
  const options = { method: "POST", headers: { "Content-Type": "application/octet-stream" }, body: file };
  const path = `/upload/${kind}?${new URLSearchParams({ ...values, name: file.name })}`;
  return (await request(path, options, { mayBeCancelled: Boolean(values.dry_run) })).json();
}

/**
 * @param {string} path
 * @param {string} name
 */
export async function download(path, name) {
  saveFile(name, await (await request(path, {}, { mayBeCancelled: true })).blob());
}
