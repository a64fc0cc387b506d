import { cpuQuota, readSystemFile } from './cgroup.js';
import { hostProcess } from './host.js';

/** How many threads can run at once. Node 20's own count ignores a container's quota. */
export function cpuCount(): number {
  const cores = hostProcess()?.getBuiltinModule('node:os').availableParallelism() ?? 1;
  return Math.max(1, Math.min(cores, Math.floor(cpuQuota(readSystemFile))));
}
