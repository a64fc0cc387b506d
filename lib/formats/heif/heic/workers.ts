// libheif-js takes seconds over a photo and never yields, so it runs in worker threads.
import { createRequire } from 'node:module';
import { clearTimeout, setTimeout } from 'node:timers';
import { Worker } from 'node:worker_threads';
import { cpuCount } from '../../../backend/cpu-count.js';
import { isElectronRenderer } from '../../../backend/host.js';
import { machineFailure } from '../../../engine/errors.js';
import { Semaphore } from '../../../engine/semaphore.js';
import { checkWasmRoom, freeAddressSpace } from '../../sharp/wasm-room.js';
import { type Decoded, type DecodeRequest, decodeWith } from './decode.js';

// WebAssembly's memory never shrinks, so a worker stays only while files keep coming.
const IDLE_MS = 1000;
const MAX_WORKERS = 8;
// The address space that a thread takes as it starts. Where it cannot, V8 ends the process.
const THREAD_BYTES = 2 ** 29;
// V8 would set 128 MB or more aside for compiled JavaScript, of which the worker has little.
const CODE_MB = 16;

const idle = new Map<Worker, NodeJS.Timeout>();
let slots: Semaphore | undefined;
let stopping: Promise<unknown> | undefined;

/** `library` is the path of libheif-js's module. */
export async function decodeInWorker(library: string, request: DecodeRequest): Promise<Decoded> {
  // Node cannot start a thread there, so the page has to wait.
  if (isElectronRenderer()) return decodeWith(await createRequire(library)(library), request);
  // Under `ulimit -v` there is one worker, as two could each count on the same free space.
  slots ??= new Semaphore(
    Number.isFinite(freeAddressSpace()) ? 1 : Math.min(cpuCount(), MAX_WORKERS),
  );
  const release = await slots.acquire(1);
  try {
    await stopping;
    const worker = takeIdle() ?? start(library);
    // A view would be sent with all the memory around it.
    const bytes = new Uint8Array(request.bytes);
    worker.postMessage({ ...request, bytes }, [bytes.buffer]);
    const decoded = await replyOf(worker);
    keepIdle(worker);
    return decoded;
  } finally {
    release();
  }
}

function start(library: string): Worker {
  checkWasmRoom('ERR_OUT_OF_MEMORY', 'reading HEIC');
  if (freeAddressSpace() < THREAD_BYTES) {
    const message = `reading HEIC needs a thread, for which the limit of this process (ulimit -v) leaves no room even with --disable-wasm-trap-handler; raise it`;
    throw machineFailure('ERR_OUT_OF_MEMORY', message);
  }
  const script = `
    const { parentPort, workerData } = require('node:worker_threads');
    const heif = require(workerData);
    parentPort.on('message', async (order) => {
      const decoded = await (${decodeWith})(await heif, order);
      parentPort.postMessage(decoded, decoded.pixels ? [decoded.pixels] : []);
    });`;
  // The program's own flags could turn the script into a module, or hide its failure.
  const execArgv = ['--input-type=commonjs', '--unhandled-rejections=strict'];
  const worker = new Worker(script, {
    eval: true,
    workerData: library,
    execArgv,
    resourceLimits: { codeRangeSizeMb: CODE_MB },
  });
  const forget = () => idle.delete(worker);
  return worker.on('error', forget).on('exit', forget);
}

/** Emscripten can end a thread with `process.exit`, which is no error and brings no message. */
function replyOf(worker: Worker): Promise<Decoded> {
  return new Promise((resolve, reject) => {
    const onExit = (code: number) => reject(new Error(`its decoder stopped with code ${code}`));
    worker.once('error', reject).once('exit', onExit);
    worker.once('message', (decoded) => {
      worker.off('error', reject).off('exit', onExit);
      resolve(decoded);
    });
  });
}

function takeIdle(): Worker | undefined {
  for (const [worker, timer] of idle) {
    clearTimeout(timer);
    idle.delete(worker);
    worker.ref();
    return worker;
  }
  return undefined;
}

function keepIdle(worker: Worker): void {
  const timer = setTimeout(() => {
    idle.delete(worker);
    stopping = worker.terminate();
  }, IDLE_MS);
  idle.set(worker, timer.unref());
  worker.unref();
}
