import { totalmem } from 'node:os';
import { memoryLimit, type Read, readSystemFile } from '../backend/cgroup.js';

/** The bytes that this process may still take, of the machine, its container and its `ulimit`. */
export function memoryRoom(): number {
  const physical = Math.min(totalmem(), memoryLimit(readSystemFile));
  return Math.max(0, Math.min(physical - process.memoryUsage.rss(), ulimitRoom(readSystemFile)));
}

/** What is left under `ulimit -v` and `ulimit -d`, which count memory that is only reserved too. */
export function ulimitRoom(read: Read): number {
  const [limits, status] = [read('/proc/self/limits'), read('/proc/self/status')];
  const room = (limit: RegExp, usedKiB: RegExp): number =>
    Number(limit.exec(limits)?.[1] ?? Number.POSITIVE_INFINITY) -
    1024 * Number(usedKiB.exec(status)?.[1] ?? 0);
  return Math.min(
    room(/^Max address space\s+(\d+)/m, /^VmSize:\s+(\d+)/m),
    room(/^Max data size\s+(\d+)/m, /^VmData:\s+(\d+)/m),
  );
}
