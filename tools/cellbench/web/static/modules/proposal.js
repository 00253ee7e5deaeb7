// Shows how a file is understood and what it would change, with its columns to correct in place.

/**
 * @typedef {{column: number, title: string, role: string, unit: string, sureness: string, why: string}} Column
 * @typedef {{id: string, is_new: boolean, values: Record<string, [unknown, unknown]>}} Change
 * @typedef {object} Proposal
 * @property {"list" | "log" | "catalogue"} kind
 * @property {Column[]} columns
 * @property {Record<string, unknown>[]} first_rows
 * @property {Change[]} changes
 * @property {string} digest With it, the server imports just what was shown, or nothing.
 * @property {string} in_words
 * @property {Notice[]} notices
 * @typedef {{roles: Map<number, string>, units: Map<string, string>}} Corrections By column; and by role.
 */

const MOST_CHANGES = 10;
/** @type {Record<string, string[]>} */
const LOG_UNITS = { time: ["s", "ms", "min", "h"], voltage: ["V", "mV"], current: ["A", "mA"] };
/** @type {Record<string, string>} */
const TITLES = {
  capacity_mah: "mAh",
  resistance_mohm: "mΩ",
  ac_mohm: "AC mΩ",
  found_mv: "found at mV",
  rated_mah: "mAh when new",
  charged_mv: "charged to mV",
};

/**
 * As the server takes them.
 * @param {Corrections} corrections
 */
export function asOptions({ roles, units }) {
  const columns = [...roles].map(([column, role]) => `${role || "-"}=${column}`).join(",");
  return { ...(columns && { columns }), ...(units.size > 0 && { units: [...units.values()].join(",") }) };
}

/**
 * @param {Proposal} proposal
 * @param {Corrections} corrections It changes these, and then calls `onCorrected`.
 * @param {() => void} onCorrected
 */
export function proposalView(proposal, corrections, onCorrected) {
  const control = proposal.kind === "log" ? logControls : roleChoice;
  const columns = proposal.columns.map((column) =>
    el(
      "div.taken",
      el("b", column.title || `Column ${column.column}`),
      el("div.row", { onchange: onCorrected }, control(column, corrections)),
      column.role && el(isInDoubt(column) ? "p.notice" : "p.quiet", `${column.sureness}: ${column.why}`),
    ),
  );
  const changed = proposal.changes.filter((change) => !change.is_new);
  const more = changed.length - MOST_CHANGES;
  return [
    el("p", el("b", `It would give: ${proposal.in_words}`)),
    ...changed.slice(0, MOST_CHANGES).map((change) => el("p.notice", changeInWords(change))),
    el("p.notice", more > 0 && `And ${more} more would change.`),
    el("div.columns", columns),
    firstRows(proposal.first_rows),
  ];
}

/** @param {Column} column */
function isInDoubt({ sureness }) {
  return sureness === "likely" || sureness === "doubtful";
}

/**
 * @param {Column} column
 * @param {Corrections} corrections
 */
function roleChoice({ column, role, unit }, { roles }) {
  if (role && !KNOWN.list_roles.includes(role)) return []; // cellbench's own export is read as it stands
  const options = ["", ...KNOWN.list_roles].map((each) => {
    const text = each ? titleOf(each) + (each === role && unit ? `, ${unit}` : "") : "not used";
    return new Option(text, each, false, each === role);
  });
  const choice = el("select", { ariaLabel: `Column ${column} is` }, options);
  choice.onchange = () => {
    roles.delete(column); // the latest word comes last, and so wins
    roles.set(column, choice.value);
  };
  return [choice];
}

/**
 * @param {Column} column
 * @param {Corrections} corrections
 */
function logControls({ column, role, unit }, { roles, units }) {
  if (!LOG_UNITS[role]) return [el("span", role)];
  const place = el("input", { type: "number", min: 1, value: column, ariaLabel: `The ${role}'s column` });
  place.onchange = () => {
    for (const [other, its] of roles) if (its === role) roles.delete(other);
    roles.set(Number(place.value), role);
  };
  const names = [...new Set([unit, ...LOG_UNITS[role]])];
  const choice = el(
    "select",
    { ariaLabel: `The ${role}'s unit` },
    names.map((each) => new Option(each)),
  );
  choice.onchange = () => units.set(role, choice.value);
  return [el("span", `${role}, column`), place, choice];
}

/** @param {string} name */
function titleOf(name) {
  return TITLES[name] ?? name.replaceAll("_", " ");
}

/** @param {unknown} value */
function shown(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? String(Number(value.toFixed(3))) : [value ?? ""].flat().join(" ");
}

/** @param {Change} change */
function changeInWords({ id, values }) {
  const each = Object.entries(values).map(
    ([name, [old, now]]) => `${titleOf(name)} from ${shown(old) || "none"} to ${shown(now) || "none"}`,
  );
  return `Cell ${id} would change: ${each.join(", ")}.`;
}

/** @param {Record<string, unknown>[]} rows */
function firstRows(rows) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const head = names.map((name) => el("th", { scope: "col" }, titleOf(name)));
  const body = rows.map((row) => names.map((name) => el("td", shown(row[name]))));
  const lines = [head, ...body].map((cells) => el("tr", cells));
  return el("div.scroll", { tabIndex: 0, ariaLabel: "The first rows" }, el("table", lines));
}
