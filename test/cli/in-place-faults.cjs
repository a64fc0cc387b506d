// Preloaded into the command. FAULT is "kill N" or "pause N": what happens just before the Nth call
// that changes the disk, or before the first whose name and path match N, if it is no number.
const fs = require('node:fs');

const [fault, when] = process.env.FAULT.split(' ');
const { existsSync, writeSync } = fs;
let count = 0;
let struck = false;

function step(call) {
  count++;
  if (struck || !(/^\d+$/.test(when) ? count === Number(when) : new RegExp(when).test(call)))
    return;
  struck = true;
  if (fault === 'kill') process.kill(process.pid, 'SIGKILL');
  writeSync(1, 'paused\n');
  while (!existsSync('wake')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
}

// appendFileSync calls writeFileSync.
for (const name of ['writeFile', 'rename', 'rm', 'rmdir', 'mkdir', 'utimes']) {
  for (const [owner, key] of [
    [fs, `${name}Sync`],
    [fs.promises, name],
  ]) {
    const original = owner[key];
    owner[key] = (...args) => {
      // Heartbeats come at no fixed step.
      if (args[1] !== '\n') step(`${name}:${args[0]}`);
      return original(...args);
    };
  }
}

// Without /proc a run cannot say where it is, so others take its silence for death.
if (fault === 'pause') fs.readlinkSync = () => '';
