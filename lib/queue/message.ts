import { hostname } from 'node:os';
import { isInPlace, type Ticket } from '../batch/in-place/ticket.js';
import { codeOf, failure } from '../engine/errors.js';
import {
  checkStoredJob,
  checkVersion,
  JOB_VERSION,
  jobTooLarge,
  MAX_JOB_BYTES,
} from '../job/check-job.js';
import { type CheckedJob, filesOf, inputsOf, type Job, outputsOf } from '../job/job.js';
import { checkPolicy, POLICY_KEYS, type Policy } from '../render/options.js';
import { checkHeader, isObjectUrl } from '../storage/object-url.js';
import { isInputStream } from '../storage/stream.js';
import { checkKeys, checkObject } from '../support/check.js';
import { type ErrorCode, invalidType } from '../support/errors.js';

/** A BullMQ job's data. It outlives the release that wrote it; docs/queue.md has the form. */
export interface Message extends Policy {
  version: typeof JOB_VERSION;
  /** It holds no stream, and so is a `Job` too. */
  job: CheckedJob & Job;
  /**
   * Only of a job that replaces its input. A worker from before this key refuses the message, which
   * is safe, and runs all others.
   */
  inPlace?: InPlace;
  /** Only of a job that uses S3: the same for jobs that all existed before the first was sent. */
  batch?: string;
  /** Only of a job that uses S3: that header of the object that it writes. */
  cacheControl?: string;
}

export interface InPlace extends Pick<Ticket, 'id' | 'sha256'> {
  /** The jobs for the same file that must end first. Each has its id as its BullMQ id too. */
  readonly after?: readonly string[];
}

export const MAX_EARLIER = 16;

const KEYS = new Set(['version', 'job', 'inPlace', 'batch', 'cacheControl', ...POLICY_KEYS]);
const IN_PLACE_KEYS = new Set(['id', 'sha256', 'after']);

export function toMessage(value: unknown, policy: Policy, cacheControl?: string): Message {
  const job = checkStoredJob(value) as Message['job'];
  const inMemory = inputsOf(job).find((input) => typeof input !== 'string');
  if (inMemory) {
    const hint = isInputStream(inMemory) ? 'a stream cannot reach a worker, so store it first' : '';
    throw invalidType("each of a queued job's inputs", 'a path', inMemory, hint);
  }
  if (Buffer.byteLength(JSON.stringify(job)) > MAX_JOB_BYTES) throw jobTooLarge();
  const header = cacheControl && pathsOf(job).some(isObjectUrl) ? { cacheControl } : undefined;
  return { version: JOB_VERSION, job, ...policy, ...header };
}

/** Anyone who can reach Redis can write a message, so a worker checks all of it again. */
export function fromMessage(data: unknown): Message {
  checkVersion('message.version', checkObject('message', data).version);
  const given = checkKeys('message', data, KEYS);
  const cacheControl = checkHeader('message.cacheControl', given.cacheControl ?? undefined);
  const message = toMessage(given.job, checkPolicy('message', given), cacheControl);
  const { inPlace, batch } = given;
  if (isGiven(inPlace)) message.inPlace = checkInPlaceKey('message.inPlace', inPlace);
  if (isGiven(batch)) message.batch = checkId('message.batch', batch);
  return message;
}

/** What a job reads and writes. */
export function pathsOf(job: CheckedJob): string[] {
  return [...filesOf(job), ...outputsOf(job)];
}

/** Whether a job may, and does, write to a file that it reads. Its paths start from `root`. */
export function replacesFile({ job, overwrite }: Message, root?: string): boolean {
  return overwrite && isInPlace(job, root);
}

function checkInPlaceKey(name: string, value: unknown): InPlace {
  const { id, sha256, after } = checkKeys(name, value, IN_PLACE_KEYS);
  return {
    id: checkId(`${name}.id`, id),
    sha256: isGiven(sha256) ? checkDigest(`${name}.sha256`, sha256) : undefined,
    after: isGiven(after) ? checkEarlier(`${name}.after`, after, id) : undefined,
  };
}

/** Clients in other languages write null for a key that they leave out. */
function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null;
}

function checkId(name: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  throw invalidType(name, 'a unique string', value);
}

function checkDigest(name: string, value: unknown): string {
  if (isDigest(value)) return value.toLowerCase();
  throw invalidType(name, '64 hexadecimal digits', value);
}

function checkEarlier(name: string, value: unknown, own: unknown): string[] | undefined {
  if (!Array.isArray(value) || value.length > MAX_EARLIER || value.includes(own)) {
    throw invalidType(name, `the ids of at most ${MAX_EARLIER} other jobs`, value);
  }
  return value.length > 0 ? value.map((id, i) => checkId(`${name}[${i}]`, id)) : undefined;
}

export function isDigest(value: unknown): value is string {
  return typeof value === 'string' && /^[\da-f]{64}$/i.test(value);
}

/** BullMQ keeps only a failure's message, so the code travels at its front. */
export function toReason(error: Error): string {
  const code = codeOf(error);
  return `${code ? `${code}: ` : ''}${error.message} (on ${hostname()})`;
}

export function fromReason(reason: string): Error {
  const [, code = 'ERR_WORKER_FAILED', message = reason] = /^(ERR_\w+): (.*)$/s.exec(reason) ?? [];
  return failure(code as ErrorCode, message);
}
