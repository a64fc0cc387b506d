// A run's id names its lock and its temporary files, and says which process made them.
import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, quietly } from '../../engine/errors.js';
import { statOf } from '../../storage/locate.js';

// A file that is still being written has changed, or been renamed, within this time.
const ABANDONED_AFTER_MS = 3000;
const ON_LINUX = process.platform === 'linux';

const place = createHash('sha256').update(pidNamespace()).digest('hex').slice(0, 12);
export const RUN_ID = `${place}_${process.pid}_${factsOf(process.pid)?.start ?? Date.now()}`;

/** Equal for two processes only if a process id means the same to both. */
function pidNamespace(): string {
  if (!ON_LINUX) return hostname();
  // A container may see the host's /proc, where the ids are not its own.
  if (quietly(() => readlinkSync('/proc/self')) !== String(process.pid)) return randomUUID();
  const boot = () => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1');
  return quietly(() => boot() + readlinkSync('/proc/self/ns/pid')) ?? randomUUID();
}

function factsOf(pid: number): { state: string; start: string } | undefined {
  const stat = ON_LINUX && quietly(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  // The program's name comes before, and may hold anything.
  const fields = stat ? stat.slice(stat.lastIndexOf(')') + 2).split(' ') : undefined;
  return fields && { state: fields[0], start: fields[19] };
}

/** Process ids are used again, so only its start time shows that a process is the same one. */
export function stateOf(id: string): 'running' | 'ended' | 'unknown' {
  const [, where, pid, start] = /^([\da-f]+)_(\d+)_(\w+)$/.exec(id) ?? [];
  if (where !== place) return 'unknown';
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return 'ended';
  }
  const facts = factsOf(Number(pid));
  if (!facts) return 'unknown';
  return facts.start === start && facts.state !== 'Z' ? 'running' : 'ended';
}

/**
 * Removes the temporary files that killed runs left. Those of a run that cannot be asked, as in
 * another container, go only with `resuming`, and only if they are from before this run.
 */
export function removeLeftovers(folder: string, resuming: boolean): Promise<void> {
  return removeTemporaries(folder, async (run, path) => {
    if (stateOf(run) !== 'unknown') return stateOf(run) === 'ended';
    const changed = statOf(path)?.ctimeMs ?? Infinity;
    if (!resuming || changed > performance.timeOrigin) return false;
    await sleep(Math.max(0, changed + ABANDONED_AFTER_MS - Date.now()));
    return changed === statOf(path)?.ctimeMs;
  });
}

export async function removeTemporaries(
  folder: string,
  isAbandoned: (run: string, path: string) => boolean | Promise<boolean>,
): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const [match, run = ''] = /^\.overpaint-(?:(\w+)-)?\w+\.tmp$/.exec(name) ?? [];
    const path = match && join(folder, name);
    if (path && (await isAbandoned(run, path))) await rm(path).catch(() => {});
  }
}
