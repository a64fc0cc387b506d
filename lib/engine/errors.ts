import { getSystemErrorMap } from 'node:util';
import { type Coded, type ErrorCode, withCode } from '../support/errors.js';

export function failure(code: ErrorCode, message: string, cause?: unknown): Coded {
  return withCode(new Error(message, cause === undefined ? undefined : { cause }), code);
}

/** A failure that is this machine's, such as a missing package: another might do the job. */
export function machineFailure(code: ErrorCode, message: string, cause?: unknown): Coded {
  return Object.assign(failure(code, message, cause), { fault: 'machine' });
}

export function isMachineFault(error: unknown): boolean {
  return (error as { fault?: unknown } | null | undefined)?.fault === 'machine';
}

/** A file's whole name, quoted, with control characters escaped. */
export function quote(path: string): string {
  return JSON.stringify(path);
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function toError(thrown: unknown): Error {
  return typeof (thrown as Error | null | undefined)?.message === 'string'
    ? (thrown as Error)
    : new Error(String(thrown));
}

/** Gives nothing if the action throws. */
export function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}

export function readFailure(path: string, cause: unknown): Coded {
  const code = isMissing(cause) ? 'ERR_FILE_NOT_FOUND' : 'ERR_FILE_READ';
  return failure(code, `cannot read ${quote(path)}: ${systemReason(cause)}`, cause);
}

export function writeFailure(path: string, cause: unknown): Coded {
  const full = codeOf(cause) === 'ENOSPC' || codeOf(cause) === 'EDQUOT';
  const message = `cannot write ${quote(path)}: ${systemReason(cause)}`;
  return failure(full ? 'ERR_DISK_FULL' : 'ERR_FILE_WRITE', message, cause);
}

/** `isSet` says that the path is one of a job's `outputs`. */
export function overwritesInput(path: string, isSet = false): Coded {
  const rule = isSet
    ? ', which a job with outputs (--sizes, --formats) never replaces'
    : '; overwrite (--overwrite) allows replacing it';
  return failure('ERR_OVERWRITES_INPUT', `${quote(path)} is an input${rule}`);
}

/** The system's words alone. Node's message adds a path, which may be a temporary file's. */
function systemReason(cause: unknown): string {
  const { errno, message } = toError(cause) as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || message;
}

/** The error of Node's own functions. */
export function abortError(signal: AbortSignal | undefined): Error {
  const error = new Error('rendering was aborted', { cause: signal?.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

/** Rejects as soon as the signal aborts, for work that cannot be stopped and leaves nothing behind. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(abortError(signal));
    if (signal.aborted) onAbort();
    work.then(resolve, reject).then(whenAborted(signal, onAbort));
  });
}

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Listens until the given function is called. All share one listener on the signal, since Node
 * warns of more than ten, and one signal may serve many calls or many outputs.
 */
export function whenAborted(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  const all = listeners.get(signal) ?? new Set();
  listeners.set(signal, all.add(listener));
  signal.addEventListener('abort', tellListeners);
  return () => {
    if (all.delete(listener) && all.size === 0) signal.removeEventListener('abort', tellListeners);
  };
}

function tellListeners(this: AbortSignal): void {
  for (const listener of listeners.get(this) ?? []) listener();
}

export function checkAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}
