// Every view has an address, such as #/cells?lot=Dell&cell=A7, so that reload and Back work.

import { drawNow } from "./state.js";

/** @typedef {{view: string, values: Pairs}} Place */

/**
 * A label's link, #cell=A7, is an address too.
 * @returns {Place} Its view is "" if the address names none.
 */
export function currentPlace() {
  const [, view = "", query = ""] = location.hash.match(/^#\/(\w+)\/?\??(.*)/) ?? [];
  if (location.hash.startsWith("#cell=")) return { view: "cells", values: valuesIn(location.hash.slice(1)) };
  return { view: view.toLowerCase(), values: valuesIn(query) };
}

/** @param {string} query */
function valuesIn(query) {
  return Object.fromEntries(new URLSearchParams(query));
}

/**
 * A label's code holds the id, or a link that ends in it.
 * @param {string} text
 */
export function idIn(text) {
  const linked = text.match(/#(cell=.*)/)?.[1];
  return linked ? valuesIn(linked).cell : text.trim();
}

/**
 * Empty values are left out.
 * @param {string} view
 * @param {Pairs} values
 */
export function addressOf(view, values) {
  const query = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
  return `#/${view}${query && "?"}${query}`;
}

/**
 * Goes to a place, from which Back returns.
 * @param {string} view
 * @param {Pairs} values
 */
export function go(view, values = {}) {
  const hash = addressOf(view, values);
  if (hash !== location.hash) history.pushState(null, "", location.pathname + hash);
  drawNow();
}

/**
 * The same, with only some values changed.
 * @param {Pairs} values
 */
export function stepTo(values) {
  const now = currentPlace();
  go(now.view, { ...now.values, ...values });
}

/**
 * Changes some values without a step, as Back should not return to each typed letter.
 * @param {Pairs} values
 */
export function adjust(values) {
  const now = currentPlace();
  settleAt(now.view, { ...now.values, ...values });
  drawNow();
}

/**
 * Nothing is drawn. Any token that came in the query is in a cookie by now, and is dropped.
 * @param {string} view
 * @param {Pairs} values
 */
export function settleAt(view, values) {
  const hash = addressOf(view, values);
  if (hash !== location.hash || location.search) history.replaceState(history.state, "", location.pathname + hash);
}
