// Gives Node the limits of an Electron renderer, as its documentation and source describe them.
const Module = require('node:module');
const { compileFunction } = require('node:vm');
const threads = require('node:worker_threads');

process.type = 'renderer';
globalThis.window = globalThis;

// import() is Chromium's, which finds no package. Nor is require() of an ES module relied on.
const compile = Module.prototype._compile;
Module.prototype._compile = function (code, file, ...rest) {
  compileFunction(code.replace(/^#!.*/, ''), [], { filename: file });
  return compile.call(this, code.replace(/\bimport\(/g, 'globalThis.webImport('), file, ...rest);
};
globalThis.webImport = async (name) => {
  throw new TypeError(`Failed to resolve module specifier '${name}'`);
};

threads.Worker = function Worker() {
  throw new Error(
    'The V8 platform used by this instance of Node does not support creating Workers',
  );
};

// Timers are the page's, and give numbers.
for (const name of ['setTimeout', 'setInterval']) {
  const start = globalThis[name];
  globalThis[name] = (...args) => Number(start(...args));
}

// Chromium's signals are not Node's EventTarget, and setMaxListeners refuses them.
require('node:events').setMaxListeners = (_, ...targets) => {
  if (targets.some((target) => target instanceof AbortSignal)) {
    throw new TypeError('The "eventTargets" argument must be an instance of EventTarget');
  }
};
