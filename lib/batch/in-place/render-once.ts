import { failure, quote } from '../../engine/errors.js';
import type { CheckedJob } from '../../job/job.js';
import type { Settings } from '../../render/options.js';
import type { RenderResult } from '../../render/render.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { locate } from '../../storage/locate.js';
import type { Location } from '../../storage/paths.js';
import type { Budget } from '../budget.js';
import { isSigned, pinVersion, signedTime, type Ticket } from './ticket.js';
import { digestOfContent, freshStats, stampOf, type Version, versionOf } from './version.js';

/** Renders a job that replaces its input, or skips it if an earlier run did. */
export async function renderOnce(
  job: CheckedJob,
  settings: Settings,
  budget: Budget,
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
    await ticket.seal?.(before.sha256, await digestOfContent(content));
    const kept = writing?.modified;
    // A sealed result is known by its digest, so a date that is kept need not bear the signature.
    const modified = kept && ticket.seal ? kept : () => signedTime(ticket.id, kept?.());
    return writeAtomically(output, content, { ...writing, confirm, modified });
  };
  const result = await budget.render(job, { ...settings, write });
  if (now?.sha256 === before.sha256) return result;
  return alreadyDone(file, ticket, now ?? (await versionOf(file)));
}

/** What `renderOnce` would give in place of drawing, if anything. It writes nothing. */
export async function outcomeSoFar(
  file: Location,
  ticket: Ticket,
): Promise<RenderResult | undefined> {
  if (!ticket.sha256) return undefined;
  const version = await versionOf(file);
  return version.sha256 === ticket.sha256 ? undefined : alreadyDone(file, ticket, version);
}

export function skipped({ path }: Location): RenderResult {
  return { output: path, width: 0, height: 0, skipped: true };
}

function alreadyDone(file: Location, ticket: Ticket, version: Version): RenderResult {
  if (version.sha256 === ticket.made || isSigned(version, ticket.id)) return skipped(file);
  const message = `${quote(file.path)} has changed since the job was made for it, and was left as it is`;
  throw failure('ERR_INPUT_CHANGED', message);
}
