// Results, their curves, and a solar pack's days.

const SHOWN_ROWS = 50;

const entries = async (board, command) => (await board.ask(command)).slice(0, -1).map(pairs);

/** A button that shows that it is busy, and says why if it fails. */
function action(text, work, selector = "button") {
  const button = el(selector, { type: "button" }, text);
  button.onclick = async () => {
    if (button.ariaBusy) return;
    Object.assign(button, { ariaBusy: "true", textContent: `${text}…` });
    await work().catch((error) => alertUser("bad", error.message));
    Object.assign(button, { ariaBusy: null, textContent: text });
  };
  return button;
}

function table(columns, rows) {
  if (!rows.length) return el("p.quiet", "None yet.");
  const head = el("tr", Object.keys(columns).map((title) => el("th", { scope: "col" }, title)));
  const body = rows.map((row) => el("tr", Object.values(columns).map((cell) => el("td", cell(row)))));
  return el("div.scroll", { tabIndex: 0 }, el("table", head, body));
}

function logPanel(board, title, command, ...content) {
  const save = action("Save as CSV", async () => saveCsv(`${title.toLowerCase()}.csv`, await entries(board, command)));
  return el("div.panel", el("div.row.spread", el("h2", title), save), content);
}

async function historyView(board) {
  const last = Number(pairs((await board.ask("INFO")).at(-1)).results);
  const [results, faults] = [await entries(board, `RESULTS FROM ${Math.max(1, last + 1 - SHOWN_ROWS)}`), await entries(board, "FAULTS")];
  const [detail, when] = [el("div.panel", { hidden: true, tabIndex: -1 }), (entry) => entry.time?.slice(0, 16).replace("T", " ")];
  const resultColumns = {
    "": (result) => result.n && !result.damaged && action("Show", () => showResult(board, result, detail)),
    Cell: (result) => result.id,
    mAh: (result) => (result.capacity_mah && !result.soh ? `~${result.capacity_mah}` : (result.capacity_mah ?? result.mah)),
    Outcome: shortVerdict,
    mΩ: (result) => result.mohm,
    Date: when,
    Program: (result) => result.program,
  };
  const faultColumns = { Slot: (fault) => fault.slot, Fault: (fault) => wordsFor(fault.fault), Date: when };
  return [
    board.has("soc_min") && (await daysPanel(board)),
    detail,
    logPanel(board, "Results", "RESULTS ALL", table(resultColumns, results.reverse())),
    logPanel(board, "Faults", "FAULTS", table(faultColumns, faults.reverse())),
  ];
}

async function daysPanel(board) {
  const last = Number(pairs((await board.ask("DAYS")).at(-1)).last);
  const range = (low, high, scale, digits) => `${(low / scale).toFixed(digits)} to ${(high / scale).toFixed(digits)}`;
  const columns = {
    Day: (day) => day.date ?? day.n,
    "Ah in": (day) => (day.in_mah / 1000).toFixed(2),
    "Ah out": (day) => (day.out_mah / 1000).toFixed(2),
    "Charge %": (day) => range(day.soc_min, day.soc_max, 1, 0),
    "Cells V": (day) => range(day.low_mv, day.high_mv, 1000, 2),
    "°C": (day) => day.min_c && range(day.min_c, day.max_c, 1, 0),
    Faults: (day) => day.faults,
  };
  const days = await entries(board, `DAYS FROM ${Math.max(1, last + 1 - SHOWN_ROWS)}`);
  return logPanel(board, "Days", "DAYS ALL", table(columns, days.filter((day) => !day.damaged).reverse()));
}

async function showResult(board, result, detail) {
  const rows = (await board.send(`TRACE ${result.n}`)).slice(1, -1).map((line) => line.split(","));
  const inBdf = ([seconds, mv, ma, celsius]) => ({
    "Test Time / s": seconds,
    "Voltage / V": String(mv / 1000),
    "Current / A": String(ma / 1000),
    "Surface Temperature T1 / degC": celsius,
  });
  const save = action("Save curve", async () => saveCsv(`result-${result.n}.bdf.csv`, rows.map(inBdf)));
  detail.replaceChildren(
    el("div.row.spread", el("h2", `Result ${result.n}: cell ${result.id ?? ""}`), rows.length > 1 && save),
    el("p", verdict(result)),
    rows.length > 1 ? el("div", traceCharts([rows.map((row) => [Number(row[0]), row[1] / 1000, row[2] / 1000, parseFloat(row[3])])], 120)) : el("p.quiet", "It has no curve on the board."),
    el("details", el("summary", "Every value"), el("p.quiet", Object.entries(result).map((pair) => pair.join("=")).join(" "))),
  );
  detail.hidden = false;
  detail.focus();
}
