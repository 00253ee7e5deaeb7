// A result in words.

const leaks = (result) => result.leaking === "1";
const isRejected = (result) => result.grade === "reject" || leaks(result);
const isGood = (result) => (result.verdict ? result.verdict === "keep" : Boolean(result.soh));
const notMeasured = (result) => result.outcome === "not_measured" && result.end !== "stopped";

/** For a table. */
function shortVerdict(result) {
  if (result.damaged) return "damaged";
  if (leaks(result)) return "leaking";
  if (notMeasured(result)) return `not measured: ${(result.part ?? result.end).replaceAll("_", " ")}`;
  if (result.verdict && result.grade !== "reject") return result.verdict;
  if (result.program === "rated") return `rated ${result.rated_mah} mAh`;
  return result.grade === "none" ? result.end : result.grade;
}

function verdict(result) {
  if (result.lost_mv && (result.program === "check" || leaks(result))) return leakCheck(result);
  const ohms = result.mohm ? `${result.mohm}\u00a0mΩ. ` : "";
  const remarks = (result.remarks?.split("/") ?? []).map((each) => `${wordsFor(each)} `).join("");
  const rough = remarks + (result.calibrated === "0" ? "Not calibrated." : "");
  const capacity = result.error_mah ? `${result.capacity_mah} ± ${result.error_mah}` : result.mah;
  if (result.grade === "reject") return `${wordsFor(result.end)} ${evidence(result)}`;
  if (notMeasured(result)) return whyNotMeasured(result);
  if (result.soh && result.groups) return `${packVerdict(result)} ${rough}`;
  if (result.capacity_mah && (result.verdict || !result.soh)) return `${sorted(result)} ${ohms}${rough}`;
  if (result.soh) return `${capital(result.grade)}: ${capacity} mAh, ${ofItsRating(result)}. ${trend(result)}${ohms}${rough}`;
  if (result.cells_mohm) return `${ohms}${ofItsGroups(result)}`;
  if (result.est_soh) return `Estimated health ${result.est_soh} % ± ${result.est_error}. ${ohms}`;
  if (result.withheld && result.program !== "ir") return `${ohms}No estimate. ${wordsFor(result.withheld)}`;
  return ohms || `${wordsFor(result.end)} ${Number(result.mah) ? result.mah + " mAh." : ""}`;
}

function ofItsRating(result) {
  const rating = ["given", "record"].includes(result.rated_by) ? "its" : "an assumed";
  return `${result.soh ?? result.est_soh} % of ${rating} ${result.rated_mah} mAh`;
}

function trend(result) {
  const each = result.trend?.split("/") ?? [];
  if (each.length < 2) return "";
  const percent = ((each.at(-1) / each[0] - 1) * 100).toFixed(1);
  return `Its cycles gave ${each.join(", ")} mAh: ${percent > 0 ? "+" : ""}${percent} %. `;
}

function sorted(result) {
  const capacity = `${result.capacity_mah} ± ${result.error_mah} mAh, ${ofItsRating(result)}`;
  const how = result.soh ? "Measured by a discharge." : `Estimated from its ${result.capacity_by}.`;
  const next = { keep: result.back_days ? `Bring it back in ${result.back_days} days for a leak check.` : "", recycle: result.capacity_by === "charge" ? "It is full: tape its ends." : "" };
  return `${capital(result.verdict ?? "about")}${result.verdict ? ":" : ""} ${capacity}. ${how} ${result.why ? wordsFor(result.why) : ""} ${next[result.verdict] ?? ""}`.trim();
}

function packVerdict(result) {
  return `${result.mah} mAh and ${(result.mwh / 1000).toFixed(1)} Wh, ${result.soh} % of its rating. ${ofItsGroups(result)}`.trim();
}

/** Of a board's result or a log's, which may lack any of these. */
function ofItsGroups(result) {
  const each = (values) => values.replaceAll("/", ", ");
  const sentences = [
    result.weakest && `Group ${result.weakest} is the weakest.`,
    result.cells_mah && `The groups hold about ${each(result.cells_mah)} mAh.`,
    result.ended_by && `Group ${result.ended_by} ended the discharge.`,
    result.ended_by_withheld && `No group is known to have ended the discharge, since ${result.ended_by_withheld}.`,
    result.cells_mohm && `The groups' resistances are ${result.ir_is_rough ? "roughly " : ""}${each(result.cells_mohm)}\u00a0mΩ.`,
    result.resistance_withheld && `There are no resistances, since ${result.resistance_withheld}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

/** What showed that the cell is bad. */
function evidence(result) {
  const warmed = Number(result.rise_c) ? `It warmed by ${result.rise_c}\u00a0°C. ` : "";
  const shown = {
    drain: `${warmed}With the charger off it lost ${result.fall_mv}\u00a0mV in four minutes.`,
    repeat: `${warmed}Twice it warmed on charge, and cooled as soon as that stopped.`,
    stall: `The charge stood still${result.in_mah ? ` after ${result.in_mah} mAh` : ""}.`,
    sag: `It sags like a cell of ${result.mohm}\u00a0mΩ.`,
    voltage: result.found_mv ? `It was found at ${(result.found_mv / 1000).toFixed(2)}\u00a0V.` : "",
  };
  return shown[result.shown_by] ?? "";
}

function whyNotMeasured(result) {
  const why = result.end === "done" ? "It is too empty." : wordsFor(result.end);
  const short = result.short_pct ? ` At ${(result.top_mv / 1000).toFixed(2)}\u00a0V, about ${result.short_pct}\u00a0% would be missing.` : "";
  return `Not measured. ${why}${short}${result.part ? " This is no mark against the cell." : ""}`;
}

function leakCheck(result) {
  const days = result.days ? `in ${result.days} day${result.days === "1" ? "" : "s"}` : "in an unknown number of days";
  const lost = `It lost ${Math.max(0, result.lost_mv)}\u00a0mV ${days}.`;
  if (leaks(result)) return `${wordsFor("leaking")} ${lost} ${result.soh ? `Its ${result.mah} mAh do not make it safe.` : ""}`;
  if (result.end === "higher") return wordsFor(result.end);
  if (result.end !== "done") return `${wordsFor(result.end)} ${lost}`;
  return `${result.days ? "No leak." : "No leak, if it has waited a week."} ${lost}`;
}
