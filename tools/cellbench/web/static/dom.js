// Small helpers. Text only ever enters the page as text nodes, so nothing from a board can become markup.

const byId = (id) => document.getElementById(id);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const wordsFor = (code) => (Object.hasOwn(KNOWN.words, code) ? KNOWN.words[code] : code);

/** el("p.quiet", {title: "…"}, "text", child) */
function el(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const part of parts.flat(Infinity)) {
    if (part?.constructor === Object) Object.assign(node, part);
    else if (part || part === 0) node.append(part);
  }
  return node;
}

/** The key=value pairs in a line. */
function pairs(line) {
  return Object.fromEntries([...line.matchAll(/(\w+)=(\S*)/g)].map((match) => [match[1], match[2]]));
}

function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return `${Math.round(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function saveCsv(name, rows) {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  const field = (text = "") => {
    const formula = /^[\s']*[=+\-@]/.test(text) && !/^-[\d.]+$/.test(text);
    return formula || /[",\n]/.test(text) ? `"${formula ? "'" : ""}${text.replaceAll('"', '""')}"` : text;
  };
  const lines = [keys, ...rows.map((row) => keys.map((key) => row[key]))];
  saveFile(name, new Blob(lines.map((line) => line.map(field).join(",") + "\n"), { type: "text/csv" }));
}

function saveFile(name, file) {
  const link = el("a", { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
