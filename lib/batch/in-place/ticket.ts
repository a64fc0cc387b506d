// A job that replaces its input must take effect once, however often it is run. Two things see to
// that. Its ticket has the digest of the file that it is for, and any other content is left alone.
// And the result's modification time ends in microseconds that come from the ticket, so that a
// later run can tell its own work from a stranger's, even if every other record of it is lost.
import { createHash } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import { failure, quote } from '../../engine/errors.js';
import { type CheckedJob, filesOf } from '../../job/job.js';
import { isObjectUrl } from '../../storage/object-url.js';
import { fileKey, type Location } from '../../storage/paths.js';
import { type Version, versionOf } from './version.js';

/** What every run of one job has in common. */
export interface Ticket {
  readonly id: string;
  /** Of the file that the job is for. Absent until someone has read that file. */
  readonly sha256?: string;
  /** Stores the digest for later runs. It is called, and awaited, before the file is replaced. */
  pin(sha256: string): Promise<void>;
  /** Takes `pin`'s place where the result is at hand, and also stores its digest and size. */
  seal?(facts: { sha256: string; made: string; size: number }): Promise<void>;
}

/** Whether a job writes to a file that it reads. Its paths start from `folder`. */
export function isInPlace(job: CheckedJob, folder = '.'): boolean {
  if (job.output === undefined || isObjectUrl(job.output)) return false;
  if (job.input === job.output) return true;
  const output = fileKey(job.output, folder);
  return filesOf(job).some((path) => fileKey(path, folder) === output);
}

/** Reads a file's version, and pins it if the ticket has none yet. */
export async function pinVersion(
  file: Location,
  ticket: Ticket,
  signal?: AbortSignal,
): Promise<Version> {
  const version = await versionOf(file, signal);
  if (ticket.sha256 !== undefined) return version;
  // One file in a million has the signature by chance, so without a digest this is no success.
  if (isSigned(version, ticket.id)) {
    const message = `${quote(file.path)} seems to be the result of this very job, and was left as it is`;
    throw failure('ERR_INPUT_CHANGED', message);
  }
  await ticket.pin(version.sha256);
  return version;
}

/** Never a whole number of milliseconds, which is all that a coarse file system stores. */
export function signature(id: string): number {
  const digest = createHash('sha256').update(id).digest();
  return 1000 * (digest.readUInt32BE(0) % 1000) + 1 + (digest.readUInt32BE(4) % 999);
}

/** A time that ends in the ticket's signature: in the second of `kept`, or the latest up to now. */
export function signedTime(id: string, kept?: number): number {
  // The middle of the microsecond, as a double holds today's time to a quarter of one.
  const fraction = (signature(id) + 0.5) / 1e6;
  return Math.floor(kept ?? Date.now() / 1000 - fraction) + fraction;
}

/** Whether this version is the result of the job whose ticket has this id. */
export function isSigned({ stats }: Version, id: string): boolean {
  return signatureOf(stats) === signature(id);
}

export function signatureOf({ mtimeNs }: BigIntStats): number {
  return Number((mtimeNs / 1000n) % 1_000_000n);
}
