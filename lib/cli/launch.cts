#!/usr/bin/env node
// The codecs run on libuv's pool, whose four threads would leave a large machine mostly idle. Its
// size is fixed once anything uses it, which loading an ES module does, so this file is CommonJS.
import os = require('node:os');

const SPARE_THREADS = 4;

process.env.UV_THREADPOOL_SIZE ??= String(os.availableParallelism() + SPARE_THREADS);

const { enableCompileCache } = require('node:module') as { enableCompileCache?(): void };
enableCompileCache?.();

const [command, ...args] = process.argv.slice(2);
const runsJobs =
  ['compose', 'batch'].includes(command) && !args.some((arg) => /^(?:-h|--help)$/.test(arg));
// Hooks, debuggers and coverage expect Node's own loader.
const isPlainNode =
  process.execArgv.length === 0 &&
  !/(?:^|\s)(?:-r|--(?:require|import|inspect|(?:experimental-)?loader))/.test(
    process.env.NODE_OPTIONS ?? '',
  ) &&
  !process.env.NODE_V8_COVERAGE &&
  !process.env.NODE_DISABLE_COMPILE_CACHE;

// cli.cjs is main.ts, as the build joins it with what it imports.
if (process.version.startsWith('v20.') && runsJobs && isPlainNode) {
  require('./code-cache.cjs')(require.resolve('../node/cli.cjs'));
} else {
  require('../node/cli.cjs');
}
