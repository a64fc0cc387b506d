import { hostProcess } from './host.js';

/** Gives a file's text, or '' when there is none. */
export type Read = (path: string) => string;

const ROOT = '/sys/fs/cgroup';

/** Reads the files in which Linux describes a process. Other systems have none. */
export const readSystemFile: Read = (path) => {
  const host = hostProcess();
  try {
    const fs = host?.platform === 'linux' ? host.getBuiltinModule('node:fs') : undefined;
    return fs?.readFileSync(path, 'utf8') ?? '';
  } catch {
    return '';
  }
};

/** The processors' worth of time that control groups allow, or Infinity. */
export function cpuQuota(read: Read): number {
  return lowestLimit(read, 'cpu', (file, unified) => {
    const [time, period] = unified
      ? file('cpu.max').split(' ')
      : [file('cpu.cfs_quota_us'), file('cpu.cfs_period_us')];
    return [Number(time) / Number(period)];
  });
}

/** The bytes that control groups allow, or Infinity. Node's `constrainedMemory` reads only one. */
export function memoryLimit(read: Read): number {
  return lowestLimit(read, 'memory', (file, unified) =>
    (unified ? ['memory.max', 'memory.high'] : ['memory.limit_in_bytes']).map(file).map(Number),
  );
}

/** The lowest limit of this process's control group and its ancestors, in cgroup v1 or v2. */
function lowestLimit(
  read: Read,
  controller: string,
  limitsOf: (file: Read, unified: boolean) => number[],
): number {
  const limits: number[] = [];
  for (const line of read('/proc/self/cgroup').split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
    const unified = controllers === '';
    if (!unified && !controllers?.split(',').includes(controller)) continue;
    const names = group.split('/').filter(Boolean);
    for (let depth = 0; depth <= names.length; depth++) {
      const folder = [unified ? ROOT : `${ROOT}/${controller}`, ...names.slice(0, depth)].join('/');
      limits.push(...limitsOf((name) => read(`${folder}/${name}`), unified));
    }
  }
  return Math.min(...limits.filter((limit) => limit > 0));
}
