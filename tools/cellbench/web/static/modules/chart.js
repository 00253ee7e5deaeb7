// Charts, with scales in round numbers.

export const COLOURS = ["var(--accent)", "#d9730d", "#2a9d5c", "#b052c0", "#d23f57", "#7a8699"];
const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [340, 42, 14, 18, 18];
const TITLE = 13; // the height of the lower scale's title
const PER_TICK = { x: 60, y: 24 }; // the least room
// By their column in a trace's row. Under the least span, noise would look like an event.
const MEASURES = [
  { column: 1, title: "volts", least: 0.1 },
  { column: 2, title: "amps", least: 0.2 },
  { column: 3, title: "°C", least: 4 },
];

/**
 * @typedef {[number, number]} Point
 * @typedef {object} Scale
 * @property {string} title
 * @property {number} [least] Span.
 * @property {(value: number) => string} [named] A tick's words.
 * @typedef {{points: Point[], colour: string}} Line
 * @typedef {{at: Point, colour: string, title: string, href?: string}} Dot
 */

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * Steps of 1, 2 or 5 times a power of ten, which enclose the values.
 * @param {number[]} values
 * @param {number} least
 * @param {number} count About so many steps.
 */
function ticksFor(values, least, count) {
  const [lowest, highest] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const lacking = Math.max(0, least - (highest - lowest));
  const low = lowest >= 0 ? Math.max(0, lowest - lacking / 2) : lowest - lacking / 2;
  const span = highest - lowest + lacking || 1;
  const power = 10 ** Math.floor(Math.log10(span / count));
  const step = power * ([1, 2, 5].find((times) => span / (times * power) <= count) ?? 10);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil((low + span) / step - 1e-9)];
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Array.from({ length: last - first + 1 }, (_, at) => ((first + at) * step).toFixed(digits));
}

/**
 * @param {Scale} across With no title, it shares the scale of the chart below.
 * @param {Scale} up
 * @param {number} height
 * @param {{lines?: Line[], dots?: Dot[]}} marks There must be some.
 */
export function chart(across, up, height, { lines = [], dots = [] }) {
  const points = [...lines.flatMap((line) => line.points), ...dots.map((dot) => dot.at)];
  const [right, bottom] = [WIDTH - RIGHT, height - BOTTOM];
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const xTicks = ticksFor(xs, across.least ?? 0, (right - LEFT) / PER_TICK.x + 1);
  const yTicks = ticksFor(ys, up.least ?? 0, Math.max(2, (bottom - TOP) / PER_TICK.y));
  /** @type {(ticks: string[], from: number, to: number) => (value: number) => number} */
  const scale = (ticks, from, to) => (value) => {
    const share = (value - Number(ticks[0])) / (Number(ticks.at(-1)) - Number(ticks[0]));
    return Math.round((from + share * (to - from)) * 10) / 10;
  };
  const [x, y] = [scale(xTicks, LEFT, right), scale(yTicks, bottom, TOP)];
  const whole = height + (across.title ? TITLE : 0);
  const node = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${whole}`, class: "chart", role: "img", "aria-label": `A chart of ${up.title}` },
    svg("text", { x: 2, y: 10, class: "title" }, up.title),
    svg("text", { x: right, y: whole - 3, "text-anchor": "end", class: "title" }, across.title),
  );
  for (const tick of yTicks) {
    const at = y(Number(tick));
    node.append(svg("line", { x1: LEFT, x2: right, y1: at, y2: at }));
    node.append(svg("text", { x: LEFT - 5, y: at + 4, "text-anchor": "end" }, tick));
  }
  for (const tick of xTicks) {
    const at = x(Number(tick));
    node.append(svg("line", { x1: at, x2: at, y1: TOP, y2: bottom }));
    node.append(svg("text", { x: at, y: bottom + 13, "text-anchor": "middle" }, across.named?.(Number(tick)) ?? tick));
  }
  for (const { points, colour } of lines) {
    const drawn = points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ");
    node.append(svg("polyline", { style: `stroke: ${colour}`, points: drawn }));
  }
  for (const { at, colour, title, href } of dots) {
    const dot = svg("circle", { cx: x(at[0]), cy: y(at[1]), r: 3, style: `fill: ${colour}` }, svg("title", {}, title));
    node.append(href ? svg("a", { href, tabindex: -1 }, dot) : dot);
  }
  return node;
}

/**
 * One chart for each measure, with a line for each trace.
 * @param {TraceRow[][]} traces
 * @param {number} height That of the voltage's.
 */
export function traceCharts(traces, height) {
  const longestS = Math.max(...traces.map((rows) => (rows.at(-1)?.[0] ?? 0) - (rows[0]?.[0] ?? 0)));
  const [title, unitS] = longestS > 7200 ? ["hours", 3600] : longestS > 120 ? ["minutes", 60] : ["seconds", 1];
  const drawn = MEASURES.map((measure) => {
    const lines = traces.map((rows, index) => {
      const known = rows.filter((row) => Number.isFinite(row[measure.column]));
      /** @type {Point[]} */
      const points = known.map((row) => [(row[0] - rows[0][0]) / unitS, Number(row[measure.column])]);
      return { points, colour: COLOURS[index] };
    });
    return { measure, lines };
  }).filter(({ lines }) => lines.some((line) => line.points.length > 1));
  return drawn.map(({ measure, lines }, index) => {
    const across = { title: index === drawn.length - 1 ? title : "" };
    return chart(across, measure, index ? Math.max(72, height * 0.6) : height, { lines });
  });
}

/**
 * Voltage against the charge taken out, on which cells can be compared whatever the current.
 * @param {TraceRow[][]} traces
 * @param {number} height
 */
export function dischargeChart(traces, height) {
  const lines = traces.map((rows, index) => {
    /** @type {Point[]} */
    const points = rows.filter((row) => row[2] < -0.05).map((row) => [row[4] ?? 0, row[1]]);
    return { points, colour: COLOURS[index] };
  });
  const isDrawn = lines.some((line) => line.points.length > 1);
  return isDrawn && chart({ title: "mAh taken out" }, MEASURES[0], height, { lines });
}
