// The boards of `cellbench serve`, over one WebSocket.

function useServer() {
  const socket = new WebSocket(`ws://${location.host}/boards`);
  const waiting = new Map();
  let asked = 0;
  const send = (port, command) =>
    new Promise((resolve, reject) => {
      if (socket.readyState !== WebSocket.OPEN) throw new Error("The server does not answer.");
      waiting.set(++asked, { resolve, reject });
      socket.send(JSON.stringify({ id: asked, port, command }));
    });
  socket.onopen = () => (byId("server-lost").hidden = true);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.lines) {
      waiting.get(message.id)?.resolve(message.lines);
      waiting.delete(message.id);
      return;
    }
    const board = boards.get(message.port) ?? addBoard(message.port);
    board.transport = (command) => send(message.port, command);
    if (message.board) board.describe(message.board);
    else board.hear(message.line);
  };
  socket.onclose = () => {
    byId("server-lost").hidden = false;
    for (const { reject } of waiting.values()) reject(new Error("The server does not answer."));
    for (const board of boards.values()) board.describe({ online: false, info: board.info, problem: "" });
    setTimeout(useServer, 1500);
  };
}
