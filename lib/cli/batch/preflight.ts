import { decode, openImage } from '../../formats/decode.js';
import { type CheckedJob, everyLayer, filesOf } from '../../job/job.js';
import { checkGradients } from '../../layers/fill.js';
import type { BatchSettings } from './work.js';

/** One error about what all the jobs have in common, instead of one for each. */
export async function tryCommon(
  common: CheckedJob,
  { storage, maxPixels }: BatchSettings,
  onWorkers: boolean,
): Promise<void> {
  const open = (path: unknown) => storage.open(storage.locate(path as string), { shared: true });
  for (const path of filesOf(common)) await open(path);
  await checkGradients(common);
  // A producer need not have the codecs or the fonts.
  if (onWorkers) return;
  const tryLayer = async (layer: CheckedJob['layers'][number], i: number): Promise<void> => {
    if (layer.text !== undefined) {
      const { checkFont } = await import('../../layers/text/text-layer.js');
      await checkFont(`layers[${i}]`, layer, (_, path) => open(path));
    }
    for (const path of [layer.input, layer.mask]) {
      if (!path) continue;
      await decode(await openImage(await open(path)), { maxPixels, scale: { width: 16 } });
    }
  };
  const tries = await Promise.allSettled(everyLayer(common.layers).map(tryLayer));
  for (const each of tries) if (each.status === 'rejected') throw each.reason;
}
