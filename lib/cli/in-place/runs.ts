// A run's id names its lock and its temporary files, and says which process made them.
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { lstat, opendir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../engine/errors.js';

export type RunState = 'running' | 'ended' | 'unknown';

const RUN_ID = /^([\da-f]+)_(\d+)_(\w+)$/;
const TEMPORARY = /^\.overpaint-(?:(\w+)-)?\w+\.tmp$/;

// A file that is still being written has changed, or been renamed, within this time.
const ABANDONED_AFTER_MS = 3000;

const ON_LINUX = process.platform === 'linux';

let self: { place: string; id: string } | undefined;

export function runId(): string {
  return identity().id;
}

function identity(): { place: string; id: string } {
  if (self) return self;
  const place = createHash('sha256').update(placeOfPids()).digest('hex').slice(0, 12);
  const start = (ON_LINUX && processFacts(process.pid)?.start) || Date.now().toString(36);
  self = { place, id: `${place}_${process.pid}_${start}` };
  return self;
}

/** Equal for two processes only if a process id means the same to both. */
function placeOfPids(): string {
  if (!ON_LINUX) return hostname();
  try {
    // A container may see the host's /proc, where the ids are not its own.
    if (readlinkSync('/proc/self') === String(process.pid)) {
      const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
      return boot + readlinkSync('/proc/self/ns/pid');
    }
  } catch {
    // Then no other process is known to share it.
  }
  return randomBytes(16).toString('hex');
}

function processFacts(pid: number): { state: string; start: string } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The program's name comes before, and may hold anything.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { state: fields[0], start: fields[19] };
  } catch {
    return undefined;
  }
}

/** Process ids are used again, so only its start time shows that a process is the same one. */
export function stateOf(id: string): RunState {
  const [, place, pid, start] = RUN_ID.exec(id) ?? [];
  if (place !== identity().place) return 'unknown';
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return 'ended';
  }
  const facts = ON_LINUX ? processFacts(Number(pid)) : undefined;
  if (!facts) return 'unknown';
  return facts.start === start && facts.state !== 'Z' ? 'running' : 'ended';
}

/** Removes the temporary files of one run from a folder. */
export async function removeTemporaries(folder: string, id: string): Promise<void> {
  for (const { path, run } of await temporariesIn(folder)) if (run === id) await remove(path);
}

/**
 * Removes the temporary files that killed runs left. Those of a run that cannot be asked, as in
 * another container, go only with `resuming`, and only if they are from before this run.
 */
export async function removeLeftovers(folders: Iterable<string>, resuming: boolean): Promise<void> {
  const changedAt = async (path: string) => (await lstat(path).catch(() => undefined))?.ctimeMs;
  for (const folder of folders) {
    for (const { path, run = '' } of await temporariesIn(folder)) {
      const state = stateOf(run);
      if (state === 'ended') await remove(path);
      if (state !== 'unknown' || !resuming) continue;
      const changed = await changedAt(path);
      if (changed === undefined || changed > performance.timeOrigin) continue;
      await sleep(Math.max(0, changed + ABANDONED_AFTER_MS - Date.now()));
      if (changed === (await changedAt(path))) await remove(path);
    }
  }
}

async function temporariesIn(folder: string): Promise<{ path: string; run?: string }[]> {
  const found = [];
  try {
    for await (const { name } of await opendir(folder, { bufferSize: 1024 })) {
      const match = TEMPORARY.exec(name);
      if (match) found.push({ path: join(folder, name), run: match[1] });
    }
  } catch {
    // Nothing was written there.
  }
  return found;
}

function remove(path: string): Promise<void> {
  return rm(path, { force: true }).catch(() => {});
}
