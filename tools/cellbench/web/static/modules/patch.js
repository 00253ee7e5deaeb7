// Brings what is on the screen up to what has just been drawn, and keeps the focus and whatever is being typed.
//
// A view draws new nodes each time, and most are thrown away here. So a handler must not use a node that it was drawn
// with: it takes its event's `currentTarget`. Give a node a `key` if it must not be taken for a neighbour.

const HANDLERS = /** @type {const} */ (["onclick", "onsubmit", "oninput", "onchange", "ontoggle", "onkeydown"]);
const NOT_DRAWN = ["open", "aria-busy"]; // the user sets the first, and work that is under way the second

/**
 * @param {Element} parent
 * @param {unknown[]} parts As `el` takes them.
 */
export function patch(parent, parts) {
  const focused = document.activeElement;
  const card = focused?.closest("article");
  patchChildren(parent, el("div", parts));
  // As when Stop takes the place of Start.
  const heir = card?.querySelector(".heir");
  if (!focused?.isConnected && heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/** @param {Node & {key?: string, name?: string}} node */
function kindOf(node) {
  return `${node.nodeName} ${node.key ?? node.name ?? ""} ${node instanceof Element ? node.classList[0] : ""}`;
}

/**
 * @param {Element} shown
 * @param {Element} drawn
 */
function patchChildren(shown, drawn) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of shown.childNodes) spare.get(kindOf(node))?.push(node) ?? spare.set(kindOf(node), [node]);
  const children = [...drawn.childNodes].map((node) => {
    const old = spare.get(kindOf(node))?.shift();
    if (old instanceof Element && node instanceof Element) patchElement(old, node);
    else if (old && old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
    return old ?? node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = shown.firstChild;
  for (const node of children) {
    if (node === next) next = node.nextSibling;
    else shown.insertBefore(node, next);
  }
}

/**
 * @param {Element} shown
 * @param {Element} drawn
 */
function patchElement(shown, drawn) {
  const [typed, usual] = [entryIn(shown, false), entryIn(shown, true)];
  for (const name of new Set([...shown.getAttributeNames(), ...drawn.getAttributeNames()])) {
    const value = drawn.getAttribute(name);
    if (NOT_DRAWN.includes(name) || value === shown.getAttribute(name)) continue;
    if (value === null) shown.removeAttribute(name);
    else shown.setAttribute(name, value);
  }
  for (const name of HANDLERS) Reflect.set(shown, name, Reflect.get(drawn, name));
  patchChildren(shown, drawn);
  if (typed === undefined) return;
  // A field follows its drawn value when that changes, but not under somebody's fingers.
  const isBeingTyped = shown === document.activeElement && typed !== usual;
  const now = entryIn(shown, true);
  setEntry(shown, now === usual || isBeingTyped ? typed : now);
}

/**
 * @param {Element} node
 * @param {boolean} asDrawn Or else as its user has left it.
 */
function entryIn(node, asDrawn) {
  if (node instanceof HTMLSelectElement) {
    return asDrawn ? ([...node.options].find((each) => each.defaultSelected) ?? node.options[0])?.value : node.value;
  }
  if (!(node instanceof HTMLInputElement) || node.type === "file") return undefined;
  if (node.type === "checkbox") return asDrawn ? node.defaultChecked : node.checked;
  return asDrawn ? node.defaultValue : node.value;
}

/**
 * @param {Element} node
 * @param {string | boolean | undefined} entry
 */
function setEntry(node, entry) {
  if (entryIn(node, false) !== entry) Reflect.set(node, typeof entry === "boolean" ? "checked" : "value", entry);
}
