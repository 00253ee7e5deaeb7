// The curves of several tests, laid over one another. The address holds their numbers.

import { adjust } from "./address.js";
import { COLOURS, dischargeChart, traceCharts } from "./chart.js";
import { action, panel } from "./controls.js";
import { known } from "./server.js";

/** @param {Pairs} values */
const testsIn = (values) => (values.curves ?? "").split(",").filter(Boolean).slice(0, COLOURS.length);

/**
 * @param {Pairs} values
 * @param {number} test
 */
export function curveButton(values, test) {
  const tests = testsIn(values);
  const add = () => {
    if (tests.length >= COLOURS.length) throw new Error(`Up to ${COLOURS.length} curves fit. Take one away first.`);
    adjust({ curves: [...new Set([...tests, String(test)])].join(",") });
    document.querySelector("[aria-label=Curves]")?.scrollIntoView();
  };
  return action("Add its curve", add);
}

/** @param {Pairs} values */
export function curvesPanel(values) {
  const tests = testsIn(values);
  /** @type {import("./state.js").Known<{id: string, rows: TraceRow[]}>[]} */
  const curves = tests.map((test) => known("curve", { test }));
  const keys = tests.map((test, index) => {
    const { value, error } = curves[index];
    const name = value ? `${value.id}, test ${test}` : `Test ${test}${error ? " is gone" : ""}`;
    const onclick = () => adjust({ curves: tests.filter((each) => each !== test).join(",") });
    const style = `border-left-color: ${COLOURS[index]}`;
    return el("button.key", { key: test, style, ariaLabel: `Take away ${name}`, onclick }, `${name} ×`);
  });
  const traces = curves.map(({ value }) => value?.rows ?? []);
  const charts = el("div.charts", el("div", dischargeChart(traces, 240)), el("div", traceCharts(traces, 110)));
  const hint = el("p.quiet", "Open another cell to lay its curve over these.");
  return tests.length > 0 && panel("Curves", el("div.row", keys), charts, hint);
}
