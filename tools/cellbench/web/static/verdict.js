// A result in words.

const leaks = (result) => result.leaking === "1";
const isRejected = (result) => result.grade === "reject" || leaks(result);

/** For a table. */
function shortVerdict(result) {
  if (result.damaged) return "damaged";
  if (leaks(result)) return "leaking";
  return result.grade === "none" ? result.end : result.grade;
}

function verdict(result) {
  if (result.lost_mv && (result.program === "check" || leaks(result))) return leakCheck(result);
  const ohms = result.mohm ? `${result.mohm}\u00a0mΩ. ` : "";
  const rough = result.calibrated === "0" ? "Not calibrated." : "";
  if (result.grade === "reject") return wordsFor(result.end);
  if (result.soh) return `${capital(result.grade)}: ${result.mah} mAh, ${result.soh} % of its rating. ${ohms}${rough}`;
  if (result.est_soh) return `Estimated health ${result.est_soh} % ± ${result.est_error}. ${ohms}`;
  if (result.withheld && result.program !== "ir") return `${ohms}No estimate. ${wordsFor(result.withheld)}`;
  return ohms || `${wordsFor(result.end)} ${Number(result.mah) ? result.mah + " mAh." : ""}`;
}

function leakCheck(result) {
  const days = result.days ? `in ${result.days} day${result.days === "1" ? "" : "s"}` : "in an unknown number of days";
  const lost = `It lost ${Math.max(0, result.lost_mv)}\u00a0mV ${days}.`;
  if (leaks(result)) return `${wordsFor("leaking")} ${lost} ${result.soh ? `Its ${result.mah} mAh do not make it safe.` : ""}`;
  if (result.end !== "done") return `${wordsFor(result.end)} ${lost}`;
  return `${result.days ? "No leak." : "No leak, if it has waited a week."} ${lost}`;
}
