#!/usr/bin/env node
import { preferToRequireSharp } from '../formats/sharp/load.js';
import { exitCodeOf } from './exit-code.js';
import { createProgram } from './program.js';
import { printError } from './terminal.js';

// Hooks that were given to Node see only `import`.
const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
if (!/--(?:import|(?:experimental-)?loader)\b/.test(flags)) preferToRequireSharp();

createProgram(process.argv[2])
  .then((program) => program.parseAsync())
  .catch((error) => {
    // Commander has already printed its own.
    if (error?.name !== 'CommanderError') printError(error);
    process.exitCode = exitCodeOf(error);
  });
