// What the page has to know of a command before it sends one. The names are those of `device/commands.py`.

const wordsOf = (command) => command.trim().toUpperCase().split(/\s+/);
const isOff = (command) => ["OFF", "STOP"].includes(wordsOf(command)[0]);

/** So it can be sent again if its reply is lost. */
function onlyReads(command) {
  const [name, ...rest] = wordsOf(command);
  const { read, read_if_alone, erasing } = KNOWN.commands;
  return read.includes(name) ? !rest.some((word) => erasing.includes(word)) : read_if_alone.includes(name) && !rest.length;
}

function maySwitchOn(command) {
  const [name, ...rest] = wordsOf(command);
  return name === "CAL" ? rest.some((word) => KNOWN.commands.guided.includes(word)) : !isOff(command) && !KNOWN.commands.move_no_switch.includes(name);
}
