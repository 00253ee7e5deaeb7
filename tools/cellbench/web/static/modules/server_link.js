// The boards of `cellbench serve`, and its news of the catalogue, over one WebSocket.

import { addBoard, boards } from "./board.js";
import { alertUser, showProgress } from "./messages.js";
import { catalogueHasChanged } from "./server.js";
import { NoAnswer } from "./state.js";
import { Trail } from "./trail.js";

/** @typedef {import("./board.js").Board} Board */

const REMEMBERED_S = 600; // after longer, a slot that was owed its OFF may well have been put to other use
const AGAIN_AFTER_MS = 1500;
const SETTLED_AFTER_MS = 400;

/** @type {Map<Board, number>} */
const settling = new Map();

/**
 * A backup changes dozens of settings in a row, and their table is read once, after the last.
 * @param {Board} board
 */
function loadSettingsSoon(board) {
  clearTimeout(settling.get(board));
  settling.set(
    board,
    setTimeout(() => board.loadSettings().catch(() => {}), SETTLED_AFTER_MS),
  );
}

export function useServer() {
  const socket = new WebSocket(`ws://${location.host}/boards?state=true`);
  /** @type {Map<number, {resolve: (lines: string[]) => void, reject: (error: Error) => void}>} */
  const waiting = new Map();
  /** @type {Set<Board>} */
  const met = new Set();
  let [asked, heardS] = [0, 0];

  /** @type {(port: string, command: string, offs?: number) => Promise<string[]>} */
  const send = (port, command, offs) =>
    new Promise((resolve, reject) => {
      if (socket.readyState !== WebSocket.OPEN) throw new NoAnswer();
      waiting.set(++asked, { resolve, reject });
      socket.send(JSON.stringify({ id: asked, port, command, offs }));
    });

  socket.onopen = () => byId("server-lost").toggleAttribute("hidden", true);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    heardS = Date.now() / 1000; // by the calendar, since a sleeping phone's other clock stands still
    if (message.lines) {
      waiting.get(message.id)?.resolve(message.lines);
      waiting.delete(message.id);
    }
    if (message.progress) showProgress(message.progress);
    if (message.changed === "catalogue") catalogueHasChanged();
    if (!message.port) return;
    const board = boards.get(message.port) ?? addBoard(message.port);
    board.transport = (command, offs) => send(message.port, command, offs);
    if (message.line) board.hear(message.line);
    if (message.begun) board.onBegun(message.begun);
    if (message.changed === "settings") loadSettingsSoon(board);
    for (const soFar of message.trails ?? []) {
      const slot = board.slots[soFar.status.slot - 1];
      if (slot && soFar.rows.length >= slot.trail.rows.length / 2) slot.trail = new Trail(soFar); // unless it restarted
    }
    if (!message.board) return;
    const { owed, firstOffs } = board;
    board.describe(message.board);
    board.describeOff(message.board);
    if (!met.has(board)) sendWhatIsOwed(board, firstOffs === board.firstOffs ? [] : owed);
    met.add(board);
  };
  socket.onclose = () => {
    byId("server-lost").hidden = false;
    for (const { reject } of waiting.values()) reject(new NoAnswer());
    for (const board of boards.values()) {
      if (met.has(board)) board.lostS = heardS;
      board.describe({ online: false, info: board.info, problem: "" });
    }
    setTimeout(useServer, AGAIN_AFTER_MS);
  };
}

/**
 * @param {Board} board
 * @param {number[]} forgotten The slots that a server still owed an OFF when it restarted.
 */
function sendWhatIsOwed(board, forgotten) {
  board.offsOnTheirWay = 0;
  const isRecent = Date.now() / 1000 - board.lostS < REMEMBERED_S;
  if (forgotten.length && !isRecent) {
    alertUser("bad", `${board.name} was NOT confirmed off before the server restarted. Look at it.`);
  }
  for (const slot of new Set([...board.unsentOffs.keys(), ...(isRecent ? forgotten : [])])) sendOff(board, slot);
}
