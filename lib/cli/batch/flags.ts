import type { OutputPolicy } from '../../render/options.js';
import type { MachineFlags, RedisFlags } from '../flags.js';
import type { EncodingFlags } from '../job-flags.js';

export interface BatchFlags extends EncodingFlags, OutputPolicy, MachineFlags, RedisFlags {
  outDir?: string;
  jobs?: string;
  template?: string;
  rows?: string;
  rowsEncoding?: string;
  allow?: string[];
  cacheControl?: string;
  dryRun?: boolean;
  detach?: boolean;
  json?: boolean;
}
