// Straight to a board, with Web Serial or Web Bluetooth.

const NORDIC = (part) => `6e40000${part}-b5a3-f393-e0a9-e50e24dcca9e`;
const BLE_PAYLOAD = 20;

// Each of these opens a device, and returns how to write to it and how to close it.

async function openSerial(device, onBytes, onLost) {
  await device.port.open({ baudRate: 115200, bufferSize: 16384 });
  // An ESP32 dev board is held in reset while RTS is on and DTR is off. So DTR comes on first, and goes off last.
  const signal = (lines) => device.port.setSignals(lines).catch(() => {}); // a Bluetooth port has none
  await signal({ dataTerminalReady: true });
  await signal({ requestToSend: true });
  const letGo = () => signal({ requestToSend: false });
  addEventListener("pagehide", letGo);
  const [reader, writer] = [device.port.readable.getReader(), device.port.writable.getWriter()];
  (async () => {
    for (let chunk; !(chunk = await reader.read()).done; ) onBytes(chunk.value);
  })().then(onLost, onLost);
  return {
    write: (bytes) => writer.write(bytes),
    async close() {
      await Promise.allSettled([reader.cancel(), writer.abort()]);
      reader.releaseLock();
      writer.releaseLock();
      removeEventListener("pagehide", letGo);
      await letGo();
      await device.port.close();
    },
  };
}

async function openBle(device, onBytes, onLost) {
  const server = await device.gatt.connect();
  const service = await server.getPrimaryService(NORDIC(1));
  const [toBoard, fromBoard] = [await service.getCharacteristic(NORDIC(2)), await service.getCharacteristic(NORDIC(3))];
  const hear = (event) => onBytes(event.target.value);
  device.addEventListener("gattserverdisconnected", onLost, { once: true });
  fromBoard.addEventListener("characteristicvaluechanged", hear);
  await fromBoard.startNotifications();
  return {
    async write(bytes) {
      for (let at = 0; at < bytes.length; at += BLE_PAYLOAD) await toBoard.writeValue(bytes.slice(at, at + BLE_PAYLOAD));
    },
    async close() {
      fromBoard.removeEventListener("characteristicvaluechanged", hear);
      server.disconnect();
    },
  };
}

async function keepConnected(board, open) {
  const off = new SwitchingOff((state) => board.describeOff(state));
  board.transport = async (command, offs) => {
    if (isOff(command)) return off.ask(command);
    if (!board.online) throw new Error("Not connected.");
    return off.send(off.link, command, offs);
  };
  for (; ; await pause(1500)) {
    let stream;
    const link = new LineLink((bytes) => stream.write(bytes), (line) => board.hear(line), () => link.close());
    link.onBegun = (command, lines) => wordsOf(command)[0] === "SELFTEST" && board.onBegun(lines);
    try {
      stream = await open((bytes) => link.feed(bytes), () => link.close());
      const greeted = link.greet();
      off.use(link);
      await greeted;
      const info = pairs((await link.send("INFO")).at(-1));
      if (!info.locked) throw new Lost(); // it was cut short
      off.meet(Number(info.slots));
      if (pairs((await link.send("TIME")).at(-1)).time === "unknown") await link.send(`TIME ${localTime()}`);
      board.describe({ online: true, info, problem: "" });
      await keepPolling(board, link, off);
    } catch (error) {
      board.describe({ online: false, info: board.info, problem: error.message });
    }
    off.use(null);
    link.close();
    await stream?.close().catch(() => {});
  }
}

/** Once a second; and more often while OFF is being read back. */
async function keepPolling(board, link, off) {
  while (!link.closed) {
    for (let slot = 1; slot <= board.info.slots; slot++) {
      const askedS = nowS();
      const [line] = (await link.post(`STATUS ${slot}`).catch(() => [""])).slice(-1);
      if (isWhole(pairs(line))) off.see(pairs(line), askedS);
      board.hear("! status " + line);
    }
    for (let waits = 0; waits < (off.isUrgent() ? 1 : 4); waits++) await pause(250);
  }
  throw new Error("The connection was lost.");
}

function localTime() {
  return new Date(Date.now() - new Date().getTimezoneOffset() * 60000).toISOString().slice(0, 19);
}

const serialDevices = [];

function useSerial(port) {
  if (serialDevices.some((device) => device.port === port)) return;
  // A board that is plugged in again comes back as a new port.
  const unplugged = serialDevices.find((device) => device.port.connected === false);
  if (unplugged) return void (unplugged.port = port);
  const device = { port };
  serialDevices.push(device);
  keepConnected(addBoard(`serial port ${serialDevices.length}`), (...callbacks) => openSerial(device, ...callbacks));
}

function useBle(device) {
  const name = `Bluetooth ${device.name ?? ""} ${device.id.slice(0, 4)}`;
  if (!boards.has(name)) keepConnected(addBoard(name), (...callbacks) => openBle(device, ...callbacks));
}

function offerDirect() {
  const cancelled = (error) => error.name !== "NotFoundError" && alertUser("bad", error.message);
  byId("connect-serial").hidden = !navigator.serial;
  byId("connect-serial").onclick = () => navigator.serial.requestPort().then(useSerial, cancelled);
  byId("connect-ble").hidden = !navigator.bluetooth;
  byId("connect-ble").onclick = () =>
    navigator.bluetooth.requestDevice({ filters: [{ services: [NORDIC(1)] }] }).then(useBle, cancelled);
  navigator.serial?.addEventListener("connect", (event) => useSerial(event.target));
  navigator.serial?.getPorts().then((ports) => ports.forEach(useSerial));
  byId("connect-words").textContent =
    navigator.serial || navigator.bluetooth
      ? "Connect a board. Pair an HC-05 in the system's Bluetooth settings first."
      : "This browser cannot reach a board. Use Chrome, from a file or https, or run cellbench serve --lan on a PC.";
  if (location.protocol !== "file:") navigator.serviceWorker?.register("offline.js").catch(() => {});
}
