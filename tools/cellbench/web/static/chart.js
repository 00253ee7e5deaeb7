// A line of voltage against time.

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** `points` are [seconds, volts], in order of time. */
function voltageChart(points, height = 84) {
  const [left, width, top, bottom] = [32, 300, 6, height - 18];
  const volts = points.map((point) => point[1]);
  const low = Math.floor(volts.reduce((a, b) => Math.min(a, b)) * 10 - 0.2) / 10;
  const high = Math.ceil(volts.reduce((a, b) => Math.max(a, b)) * 10 + 0.2) / 10;
  const span = points.at(-1)[0] - points[0][0];
  const x = (seconds) => left + ((seconds - points[0][0]) / (span || 1)) * (width - left - 2);
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  const level = (value) => [
    svg("line", { x1: left, x2: width, y1: y(value), y2: y(value) }),
    svg("text", { x: left - 5, y: y(value) + 4, "text-anchor": "end" }, value.toFixed(1)),
  ];
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Voltage, now ${volts.at(-1).toFixed(2)} V` },
    ...level(low),
    ...level(high),
    svg("text", { x: width, y: height - 3, "text-anchor": "end" }, `volts over ${duration(span)}`),
    svg("polyline", { points: points.map(([s, v]) => `${x(s).toFixed(1)},${y(v).toFixed(1)}`).join(" ") }),
  );
}
