import { quote, toError } from '../../engine/errors.js';
import { statOf } from '../../storage/locate.js';
import { usage } from '../exit-code.js';
import { encodingOf } from '../job-flags.js';
import { openTable, type Row } from '../rows/table.js';
import { JobTemplate } from '../templates/job-template.js';
import type { BatchFlags } from './flags.js';
import { isPipe, survey } from './from-jobs-file.js';
import { tryCommon } from './preflight.js';
import { type BatchEntry, settingsOf, type Work } from './work.js';

/** One job for each row. The flags are defaults, for what the template does not say. */
export async function workFromRows(
  templatePath: string,
  rowsPath: string,
  flags: BatchFlags,
): Promise<Work> {
  const defaults = encodingOf(flags);
  const template = await JobTemplate.read(templatePath);
  const sources = [templatePath, rowsPath];
  if (flags.update && sources.some(isPipe)) {
    throw usage('--update cannot tell whether a template or rows from a pipe have changed');
  }
  const table = await openTable(rowsPath, template.columns, flags.rowsEncoding);
  const entryOf = ({ line, row, ...rest }: Row): BatchEntry => {
    try {
      if ('error' in rest) throw rest.error;
      return { line, row, job: { ...defaults, ...template.jobFor(rest.cell) } };
    } catch (thrown) {
      return { line, row, error: toError(thrown) };
    }
  };
  async function* entries(): AsyncGenerator<BatchEntry> {
    for await (const row of table.rows()) yield entryOf(row);
  }

  // Once one row has given a job, the template is known to be sound, and so are its fixed files.
  let first: BatchEntry | undefined;
  let fault: Error | undefined;
  let total = 0;
  async function* surveyed(): AsyncGenerator<BatchEntry> {
    for await (const row of table.rows()) {
      total++;
      if (first && !template.variesInputs && !flags.overwrite) continue;
      const entry = entryOf(row);
      if ('job' in entry) first ??= entry;
      else if (!first && !('error' in row)) fault ??= template.faultIn(entry.error);
      yield entry;
    }
  }
  const alsoReads = sources.filter((path) => statOf(path)?.isFile());
  const settings = settingsOf(flags, { buckets: template.buckets, alsoReads });
  const work = await survey(surveyed(), settings, { layers: [], ...defaults });
  // A cell can also spoil a key beside or around its own, so one bad row proves nothing.
  if (fault && !first) throw fault;
  if (total === 0) throw usage(`found no row below the header in ${quote(rowsPath)}`);
  if (total > 1) template.checkOutputVaries();
  const preflight = async (): Promise<void> => {
    // Workers may have files that this machine has not.
    if (!first || !('job' in first) || flags.redis) return;
    await tryCommon(template.fixedPartOf(first.job), settings, false);
  };
  return { ...work, entries: entries(), total, preflight };
}
