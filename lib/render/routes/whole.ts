import { Lease } from '../../engine/buffer-pool.js';
import { checkAborted } from '../../engine/errors.js';
import type { OutputPicture } from '../../formats/codec/picture.js';
import { checkSize } from '../../formats/decode.js';
import { encodePages } from '../../formats/encode.js';
import { borrowCopy } from '../../formats/pixels/convert.js';
import type { Pass } from '../../formats/pixels/pass.js';
import { toStored } from '../../formats/pixels/scale.js';
import { planBase } from '../../job/extend.js';
import { decodeBase, decodeOptions } from '../decode.js';
import { type Description, describe, obstacleTo, writeRequest } from '../describe.js';
import { drawLayers } from '../draw/draw-layers.js';
import { checkFits, encodeToFit } from '../encode.js';
import { wholeBytes } from '../estimate.js';
import type { Base } from '../open.js';
import { drawContext, type Encoded, type Task } from '../task.js';

/** Decodes the base, draws on it and encodes it. `known` is an obstacle to `preserve` already met. */
export async function drawWhole(task: Task, pass?: Pass, known?: string): Promise<Encoded> {
  const { job, base, format, lease } = task;
  const { width, height } = task.plan;
  let reason = known;

  async function drawPage(
    file: Base,
    page: number,
  ): Promise<[OutputPicture, Description['finish']]> {
    const obstacle = known ?? (job.preserve ? obstacleTo(task, file) : undefined);
    reason ??= obstacle;
    const original = job.preserve && !obstacle ? { bytes: base.bytes, page } : undefined;
    const plan = file === base ? task.plan : planBase(file, job);
    // The job's lease would hold every page until the last is written.
    const owner = file === base ? task : { ...task, lease: new Lease() };
    const decoding = decodeBase(owner, file, plan, pass).then(async (picture) =>
      file.template ? { ...picture, image: await borrowCopy(picture.image) } : picture,
    );
    const picture = await drawLayers(decoding, job.layers, drawContext(task, file, plan));
    checkAborted(task.settings.signal);
    const { header, finish } = await describe(task, file, plan, original !== undefined);
    const image = await toStored(picture.image, picture.frames, header.traits.orientation);
    return [{ ...picture, ...header, image, original }, finish];
  }

  async function* pages(): AsyncGenerator<OutputPicture> {
    for (let i = 0; base.page && i < base.frames; i++) {
      const file = await base.page(i);
      const plan = planBase(file, job);
      checkSize(file, { ...decodeOptions(task, file), scale: plan.scale });
      // Outputs that run side by side have one share, which the first page's estimate has set.
      if (task.isAlone) await task.share.set(wholeBytes(task, file, plan));
      yield (await drawPage(file, i))[0];
    }
  }

  if (base.page && base.frames > 1 && format.sequence === 'pages') {
    const data = await encodePages(pages(), format, writeRequest(task));
    return { data: checkFits(task, data), width, height, reason };
  }
  const [picture, finish] = await drawPage(base, 0);
  lease.add(picture.image.data);
  return { ...(await encodeToFit(task, picture, finish)), width, height, reason };
}
