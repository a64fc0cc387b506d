import { codeOf, quote } from '../../engine/errors.js';
import { FORMATS, formatOfName } from '../../formats/codec/file-format.js';
import { type CheckedJob, type JobRequest, outputsOf } from '../../job/job.js';
import type { RenderResult } from '../../render/result.js';
import { print, printError, printJson, printNotice } from '../terminal.js';
import { Warnings } from '../warnings.js';
import type { BatchFlags } from './flags.js';
import { formatDuration, ProgressBar } from './progress-bar.js';
import type { BatchEntry, Origin } from './work.js';

/** A rendered job's result, the id of one that was only put on the queue, or a dry run's plan. */
export type Ending = RenderResult | { id: string } | { planned: true };

/** How a whole batch ended. */
export type BatchEnd = 'succeeded' | 'failed' | 'stopped';

type Status = 'done' | 'queued' | 'planned' | 'skipped' | 'failed';

const VERBS: Partial<Record<Status, string>> = { done: 'wrote' };
const DRY_VERBS: Partial<Record<Status, string>> = {
  planned: 'would write',
  skipped: 'would skip',
};

type Named = Pick<JobRequest, 'input' | 'output'> & { outputs?: readonly Named[] };

/** What `--json` prints for a job. */
export function jobRecord(
  job: Named | undefined,
  ending: Ending | undefined,
  error: Error | undefined,
) {
  const record = (status: Status, details: object) => ({
    type: 'job',
    status,
    input: job?.input,
    output: job?.output,
    outputs: job?.outputs?.map(({ output }) => ({ output })),
    ...details,
  });
  if (!ending) return record('failed', { error: { code: codeOf(error), message: error?.message } });
  if ('id' in ending) return record('queued', ending);
  if ('planned' in ending) return record('planned', {});
  return ending.skipped
    ? record('skipped', { warnings: ending.warnings })
    : record('done', factsOf(ending));
}

/** A record's `type` says what kind of line it is, so the file's has another name. */
function factsOf({ type: mediaType, outputs, ...rest }: RenderResult): object {
  return { ...rest, mediaType, outputs: outputs?.map(factsOf) };
}

/** Whether a job encodes a JPEG anew that `preserve` could have patched. */
function couldPreserve(job: CheckedJob): boolean {
  const { input, output, format, preserve, crop, resize, extend, maxBytes, chroma } = job;
  if (preserve !== undefined || typeof input !== 'string') return false;
  if (crop || resize || extend || maxBytes || chroma) return false;
  const written = format ? FORMATS.get(format) : formatOfName(output ?? '');
  return formatOfName(input)?.name === 'jpeg' && written?.name === 'jpeg';
}

/** Tells how a batch goes: with a bar on a terminal, in lines elsewhere, or as JSON. */
export class Report {
  readonly counts: Record<Status, number> = {
    done: 0,
    queued: 0,
    planned: 0,
    skipped: 0,
    failed: 0,
  };
  readonly #started = performance.now();
  readonly #total: number | undefined;
  readonly #json: boolean;
  readonly #dryRun: boolean;
  readonly #warnings = new Warnings();
  readonly #jobsFile: string | undefined;
  readonly #bar: ProgressBar | undefined;
  #ended = 0;
  #files = 0;
  #encodedAnew = 0;
  #couldPreserve = false;

  constructor(
    total: number | undefined,
    { json = false, dryRun = false, rows, jobs = rows }: BatchFlags,
  ) {
    this.#total = total;
    this.#json = json;
    this.#dryRun = dryRun;
    this.#jobsFile = jobs === '-' ? 'stdin' : jobs;
    if (process.stderr.isTTY && process.env.TERM !== 'dumb' && !json && !dryRun) {
      const progress = () => ({
        ...this.counts,
        ended: this.#ended,
        total,
        seconds: this.#seconds,
      });
      this.#bar = new ProgressBar(process.stderr, progress);
    }
  }

  get #seconds(): number {
    return (performance.now() - this.#started) / 1000;
  }

  add(entry: BatchEntry, ending: Ending | undefined, error: Error | undefined): void {
    const record = jobRecord('job' in entry ? entry.job : entry, ending, error);
    const { status, input } = record;
    const outputs = 'job' in entry ? outputsOf(entry.job) : [];
    this.counts[status]++;
    this.#ended++;
    if (this.#json) {
      printJson({ ...record, line: entry.line, row: entry.row });
    } else if (error) {
      this.#bar?.erase();
      printError(error, this.#where(entry, input, error));
    } else if (!this.#bar || !process.stdout.isTTY) {
      this.#bar?.erase();
      const count = this.#total === undefined ? this.#ended : `${this.#ended}/${this.#total}`;
      print(
        `[${count}] ${(this.#dryRun ? DRY_VERBS : VERBS)[status] ?? status} ${outputs.join(', ')}`,
      );
    }
    if (ending && 'warnings' in ending)
      this.#warnings.add(ending.warnings, String(input ?? outputs[0]));
    if (status === 'done' || status === 'planned') this.#files += outputs.length;
    if (status !== 'done' || !('job' in entry)) return;
    this.#couldPreserve ||= couldPreserve(entry.job);
    const result = ending as RenderResult;
    for (const [i, { preserved, reason }] of (result.outputs ?? [result]).entries()) {
      if (preserved !== false) continue;
      this.#encodedAnew++;
      if (!this.#json) this.notice(`${quote(outputs[i])} was encoded anew, because ${reason}`);
    }
  }

  notice(text: string): void {
    this.#bar?.erase();
    printNotice(text);
  }

  finish(stopped: boolean): void {
    this.#bar?.stop();
    const seconds = this.#seconds;
    const remaining =
      this.#total === undefined ? undefined : Math.max(this.#total - this.#ended, 0);
    const { done, queued, planned, skipped, failed } = this.counts;
    this.#warnings.print();
    if (this.#json) {
      printJson({
        type: 'summary',
        ...this.counts,
        planned: this.#dryRun ? planned : undefined,
        remaining,
        stopped,
        seconds: +seconds.toFixed(3),
      });
      return;
    }
    const files = this.#files > done + planned ? ` as ${this.#files} files` : '';
    if (this.#dryRun) {
      const counts = `${planned} would be written${files}, ${skipped} skipped, and ${failed} would fail`;
      print(`${stopped ? 'Stopped: ' : ''}${counts}; nothing was changed`);
      return;
    }
    const parts = [
      queued > 0 ? `${queued} queued` : `${done} written${files}`,
      this.#encodedAnew > 0 && `${this.#encodedAnew} of them encoded anew`,
      skipped > 0 && `${skipped} skipped`,
      failed > 0 && `${failed} failed`,
      remaining && `${remaining} not done`,
    ];
    const time = seconds < 10 ? `${seconds.toFixed(1)} s` : formatDuration(seconds);
    print(`${stopped ? 'Stopped: ' : ''}${parts.filter(Boolean).join(', ')} in ${time}`);
    // A batch that is to be resumed must keep its flags.
    if (this.#couldPreserve && !stopped && process.stdout.isTTY && process.stderr.isTTY) {
      printNotice('--preserve marks JPEGs faster, and changes only what the layers cover');
    }
  }

  /** Which job an error belongs to, unless its message already says. */
  #where({ line, row }: Origin, input: unknown, { message }: Error): string | undefined {
    if (row !== undefined) return `${this.#jobsFile}:${line}: row ${row}`;
    if (line !== undefined) return `${this.#jobsFile}:${line}`;
    return typeof input === 'string' && !message.includes(JSON.stringify(input))
      ? input
      : undefined;
  }
}
