import { buffer } from 'node:stream/consumers';
import { isInPlace } from '../batch/in-place/ticket.js';
import { quote } from '../engine/errors.js';
import { checkFormatKnown, FORMATS, formatOfName } from '../formats/codec/file-format.js';
import { checkJob } from '../job/check-job.js';
import { type Canvas, filesOf } from '../job/job.js';
import { checkSettings } from '../render/options.js';
import { renderChecked } from '../render/render.js';
import { locate } from '../storage/locate.js';
import { isObjectUrl } from '../storage/object-url.js';
import { checkPlace } from '../storage/paths.js';
import { usage } from './exit-code.js';
import { interruption } from './interrupt.js';
import { asksForChange, type EncodingFlags, encodingOf } from './job-flags.js';
import type { GivenLayers } from './layer-flags.js';
import { fillTexts } from './templates/text-template.js';
import { commandLine, printNotice } from './terminal.js';
import { Warnings } from './warnings.js';

export interface ComposeFlags extends EncodingFlags {
  output: string;
  canvas?: Canvas;
  overwrite?: boolean;
  maxPixels?: number;
  cacheControl?: string;
}

export async function runCompose(
  base: string | undefined,
  { layers, templates }: GivenLayers,
  flags: ComposeFlags,
): Promise<void> {
  const { canvas, overwrite, maxPixels, cacheControl } = flags;
  const named = formatOfName(flags.output);
  const converts = base !== undefined && named !== undefined && named !== formatOfName(base);
  const hasWork = layers.length > 0 || asksForChange(flags) || converts;
  if (!hasWork || (base === undefined && !canvas)) {
    throw usage(
      'compose needs a base and a layer: overpaint compose photo.jpg logo.png -o out.jpg',
    );
  }
  const output = checkedOutput(flags);
  const path = base === '-' || canvas ? undefined : checkPlace('BASE', base);
  if (!path && templates.size > 0) {
    throw usage("--text-template is filled in from the base's file, and this base has none");
  }
  const input = base === '-' ? await buffer(process.stdin) : path;
  const job = checkJob({ input, canvas, layers, output, ...encodingOf(flags) });
  const buckets = [...filesOf(job), output ?? ''].filter(isObjectUrl);

  const signal = interruption();
  try {
    const settings = checkSettings({ overwrite, maxPixels, buckets, cacheControl, signal });
    if (output && overwrite && isInPlace(job)) {
      // The lock goes when the process ends.
      const { Locks } = await import('./in-place/locks.js');
      await new Locks(commandLine()).take([locate(output)]);
    }
    if (path && templates.size > 0) {
      job.layers = await fillTexts(job.layers, templates, { ...settings, path, n: 1 });
    }
    const { data, reason, warnings } = await renderChecked(job, settings);
    if (reason) printNotice(`the picture was encoded anew, because ${reason}`);
    const said = new Warnings();
    said.add(warnings);
    said.print();
    if (data) process.stdout.write(data);
  } catch (error) {
    if (!signal.aborted) throw error;
    process.exitCode = signal.reason;
  }
}

/** Gives nothing for standard output. */
function checkedOutput({ output, format }: ComposeFlags): string | undefined {
  if (output === '-') {
    if (process.stdout.isTTY) throw usage('-o - writes an image: pipe or redirect it');
    return undefined;
  }
  if (!format) checkFormatKnown('--output', output);
  const named = formatOfName(output);
  if (named && format && FORMATS.get(format) !== named) {
    printNotice(
      `warning: ${quote(output)} is named like a ${named.name} file, but --format makes it ${format}`,
    );
  }
  return output;
}
