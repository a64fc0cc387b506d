import { once } from 'node:events';
import { Command } from 'commander';
import { DEFAULT_QUEUE } from '../../queue/connection.js';
import { DEFAULT_STALL_TIMEOUT_MS, startWorker } from '../../queue/worker.js';
import { checkRoot } from '../../render/options.js';
import type { RenderResult } from '../../render/result.js';
import { checkPrefix } from '../../storage/object-url.js';
import { checkInteger } from '../../support/check.js';
import { jobRecord } from '../batch/report.js';
import {
  applyCacheFlag,
  cacheControlOption,
  checked,
  type MachineFlags,
  machineOptions,
  memoryOf,
  numeric,
  queueOption,
  type RedisFlags,
  redisOption,
} from '../flags.js';
import { interruption } from '../interrupt.js';
import { print, printError, printJson, printNotice } from '../terminal.js';

interface Flags extends MachineFlags, RedisFlags {
  redis: string;
  root?: string;
  allow?: string[];
  cacheControl?: string;
  stallTimeout?: number;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  overpaint worker --redis redis://queue.internal --root /mnt/photos
  overpaint worker --redis redis://queue.internal --allow s3://uploads/ --allow s3://public/
  OVERPAINT_REDIS_PASSWORD=... overpaint worker --redis rediss://queue.internal:6380

Ctrl-C or SIGTERM lets the running jobs finish.`;

// While Redis is away, every connection reports the same fault each second.
const REPEAT_AFTER_MS = 30_000;

export function workerCommand(): Command {
  const stall = `silence after which a worker's jobs go to another (default ${DEFAULT_STALL_TIMEOUT_MS / 1000})`;
  const command = new Command('worker')
    .description('render the jobs that "batch --redis" sends')
    .addOption(redisOption('redis://host:6379/0, or rediss:// for TLS').makeOptionMandatory())
    .addOption(queueOption())
    .addOption(
      checked(
        '--root <folder>',
        'read and write only here (default: the current folder)',
        checkRoot,
      ),
    )
    .option(
      '--allow <prefix>',
      'also read and write under this s3:// prefix; give it once for each',
      (text, earlier: string[] = []) => [...earlier, checkPrefix('--allow', text)],
    );
  for (const option of machineOptions()) command.addOption(option);
  return command
    .addOption(
      checked(
        '--stall-timeout <seconds>',
        stall,
        (name, value) => checkInteger(name, value, 1, 86_400),
        numeric,
      ),
    )
    .addOption(cacheControlOption())
    .option('--json', 'print a JSON object for each job')
    .addHelpText('after', EXAMPLES)
    .action(work);
}

function lineFor({ output, skipped, preserved, reason, warnings = [] }: RenderResult): string {
  const anew = preserved === false ? `, encoded anew because ${reason}` : '';
  const said = warnings.map(({ message }) => `; warning: ${message}`).join('');
  return `${skipped ? 'skipped' : 'wrote'} ${output}${anew}${said}`;
}

async function work(flags: Flags): Promise<void> {
  const { redis, queue = DEFAULT_QUEUE, root = process.cwd(), concurrency, maxPixels } = flags;
  const { allow: buckets = [] } = flags;
  applyCacheFlag(flags);
  const signal = interruption();
  let last = { message: '', time: 0 };
  const worker = await startWorker({
    redis,
    name: queue,
    root,
    buckets,
    cacheControl: flags.cacheControl,
    concurrency,
    maxPixels,
    memory: memoryOf(flags),
    stallTimeout: flags.stallTimeout && flags.stallTimeout * 1000,
    onOutcome({ id, job, result, error }) {
      if (flags.json) printJson({ ...jobRecord(job, result, error), id });
      else if (error) printError(error, `job ${id}`);
      else for (const each of result.outputs ?? [result]) print(lineFor(each));
    },
    onError({ message }) {
      if (message === last.message && Date.now() - last.time < REPEAT_AFTER_MS) return;
      last = { message, time: Date.now() };
      printNotice(message);
    },
  });
  const places = [root, ...buckets].join(', ');
  printNotice(`taking jobs from the queue "${queue}" at ${new URL(redis).host}, under ${places}`);
  if (!signal.aborted) await once(signal, 'abort');
  printNotice('finishing the running jobs; interrupt again to stop at once');
  await worker.close();
}
