import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';

const CGROUP = '/sys/fs/cgroup';

/** Gives a file's text, or '' when there is none. */
type Read = (path: string) => string;

/** The bytes that this process may still take, of the machine, its container and its `ulimit`. */
export function memoryRoom(): number {
  const read: Read = (path) => {
    try {
      return process.platform === 'linux' ? readFileSync(path, 'utf8') : '';
    } catch {
      return '';
    }
  };
  const physical = Math.min(totalmem(), cgroupLimit(read));
  return Math.max(0, Math.min(physical - process.memoryUsage.rss(), ulimitRoom(read)));
}

/** A limit on any enclosing control group counts. Node's `constrainedMemory` reads only one. */
export function cgroupLimit(read: Read): number {
  let limit = Number.POSITIVE_INFINITY;
  for (const line of read('/proc/self/cgroup').split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
    const unified = controllers === '';
    if (!unified && !controllers?.split(',').includes('memory')) continue;
    const names = group.split('/').filter(Boolean);
    for (let depth = 0; depth <= names.length; depth++) {
      const folder = [unified ? CGROUP : `${CGROUP}/memory`, ...names.slice(0, depth)].join('/');
      for (const file of unified ? ['memory.max', 'memory.high'] : ['memory.limit_in_bytes']) {
        const bytes = Number(read(`${folder}/${file}`));
        if (bytes > 0) limit = Math.min(limit, bytes);
      }
    }
  }
  return limit;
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
