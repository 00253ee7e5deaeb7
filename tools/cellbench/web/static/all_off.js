// The button that switches everything off, and what is said of that. The words follow the boards' own states.

const SERVER_AWAY = "NOT confirmed off. The server does not answer. Use the board's button, or take its cells out.";

let allOffs = 0; // so that nothing which was waiting in this page goes on after All off
let pressed = null; // this window's last press: "waiting", "overdue", and then "said", until that is no longer true
let dismissed = "";

async function allOff() {
  const press = ++allOffs;
  cancelTheQuestion();
  if (!boards.size) return void say("notice", "No board is connected.");
  [pressed, dismissed] = ["waiting", ""];
  const answers = Promise.all([...boards.values()].map((board) => sendOff(board)));
  showOff();
  await Promise.race([answers, pause((OFF.overdue_s + 1) * 1000)]);
  if (press === allOffs) pressed = "overdue";
  showOff();
}

/** Whoever has the board's port repeats it. Until that one has heard, it is the page that owes it. */
function sendOff(board, slot = EVERY_SLOT) {
  const owed = { sinceS: board.unsentOffs.get(slot)?.sinceS ?? nowS() };
  const heard = () => board.unsentOffs.get(slot) === owed && board.unsentOffs.delete(slot);
  board.unsentOffs.set(slot, owed);
  board.offsOnTheirWay++;
  return board.transport(slot ? `OFF ${slot}` : "OFF").then(heard, () => {}).then(showOff);
}

/** What is to be said of this board, as lines. */
function dangersOf(board) {
  // With the server away it is overdue at once, and stays so until the server has answered it.
  if (!byId("server-lost").hidden) for (const owed of board.unsentOffs.values()) owed.sinceS = -Infinity;
  const isOverdue = ([, { sinceS }]) => nowS() - sinceS > OFF.overdue_s + 1;
  const unsent = board.notOff.length ? [] : [...board.unsentOffs].filter(isOverdue);
  return [...board.notOff, ...unsent.map(([slot]) => `${slot ? `slot ${slot}` : "every slot"}: ${SERVER_AWAY}`)];
}

function showOff() {
  const every = [...boards.values()];
  const dangers = every.flatMap((board) => dangersOf(board).map((line) => `${board.name}, ${line}`));
  const isAllOff = every.every((board) => board.isOff && board.online && !board.unsentOffs.size && !board.slots.some((slot) => slot.isStale));
  if (pressed === "overdue" && isAllOff) pressed = "said";
  else if (pressed === "said" && !isAllOff) pressed = null;
  const [kind, lines] = dangers.length ? ["bad", dangers] : pressed === "said" ? ["good", ["Everything is off."]] : ["quiet", pressed === "waiting" ? ["Switching off…"] : []];
  const [node, text] = [byId("off"), lines.join("\n")];
  if (text !== dismissed) dismissed = "";
  if (node.dataset.text === (dismissed ? "" : text)) return;
  const dismiss = () => ((dismissed = text), showOff());
  node.dataset.text = dismissed ? "" : text;
  const words = el("div", lines.map((line) => el("p", line)));
  const alert = el(`div.alert.${kind}`, { role: kind === "bad" ? "alert" : "status" }, words, el("button", { onclick: dismiss }, "Dismiss"));
  node.replaceChildren(...(node.dataset.text ? [alert] : []));
  if (node.dataset.text && kind === "bad" && navigator.userActivation?.hasBeenActive) navigator.vibrate?.([400, 200, 400]);
}
