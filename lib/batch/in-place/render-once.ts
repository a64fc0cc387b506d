import { failure, quote } from '../../engine/errors.js';
import type { CheckedJob } from '../../job/job.js';
import type { Settings } from '../../render/options.js';
import { renderChecked } from '../../render/render.js';
import type { RenderResult } from '../../render/result.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { lengthOf } from '../../storage/content.js';
import { locate } from '../../storage/locate.js';
import type { Location } from '../../storage/paths.js';
import { isSigned, pinVersion, signedTime, type Ticket } from './ticket.js';
import { digestOf, freshStats, stampOf, type Version, versionOf } from './version.js';

/** Renders a job that replaces its input, or skips it if an earlier run did. */
export async function renderOnce(
  job: CheckedJob,
  settings: Settings,
  ticket: Ticket,
): Promise<RenderResult> {
  const file = locate(job.output as string, settings.root);
  const before = await (ticket.seal
    ? versionOf(file, settings.signal)
    : pinVersion(file, ticket, settings.signal));
  if (ticket.sha256 && ticket.sha256 !== before.sha256) return alreadyDone(file, ticket, before);

  // Another run may replace the file while this one reads it or draws.
  let now: Version | undefined = before;
  const confirm = async (): Promise<boolean> => {
    const stats = await freshStats(file);
    const same = stats?.ino === before.stats.ino && stampOf(stats) === stampOf(before.stats);
    if (!same) now = await versionOf(file).catch(() => undefined);
    return now?.sha256 === before.sha256;
  };
  const write: Settings['write'] = async (output, content, writing) => {
    const made = ticket.seal && (await digestOf(content));
    if (made) await ticket.seal?.({ sha256: before.sha256, made, size: lengthOf(content) });
    const kept = writing?.modified;
    // A journal knows a sealed result, so its signature only has to show that it is one.
    const modified = kept && made ? kept : () => signedTime(made ?? ticket.id, kept?.());
    return (settings.write ?? writeAtomically)(output, content, { ...writing, confirm, modified });
  };
  const result = await renderChecked(job, { ...settings, write });
  if (now?.sha256 === before.sha256) return result;
  return alreadyDone(file, ticket, now ?? (await versionOf(file)));
}

function alreadyDone(file: Location, ticket: Ticket, version: Version): RenderResult {
  const output = file.path;
  if (isSigned(version, ticket.id)) return { output, width: 0, height: 0, skipped: true };
  throw changedSince(file);
}

export function changedSince({ path }: Location, more = ''): Error {
  const message = `${quote(path)} has changed since the job was made for it, and was left as it is`;
  return failure('ERR_INPUT_CHANGED', message + more);
}
