import type { Layer } from '../../composite/layer.js';
import { planLayersOn } from '../../composite/planner.js';
import { jobAddon, type Part } from '../../engine/addon.js';
import { codeOf, failure, toError } from '../../engine/errors.js';
import type { Size } from '../../support/area.js';
import { runPass, withoutPixels } from '../pixels/pass.js';
import { jpegEncoder } from './write.js';

/** `width` and `height` are those of the picture as it is viewed. */
export interface PatchRequest extends Size {
  readonly label: string;
  readonly bytes: Uint8Array;
  readonly orientation: number;
  /** For the picture as it is viewed, in the file's colour space. */
  readonly layers: readonly Layer[];
  readonly linear: boolean;
  /** Whole APPn and COM segments, which replace the file's own. */
  readonly segments: readonly Uint8Array[];
  readonly progressive?: boolean;
  readonly signal?: AbortSignal;
}

/** Draws on a JPEG and keeps every block that the layers leave alone, or says why it cannot. */
export async function patchJpeg(
  request: PatchRequest,
): Promise<{ data: Part } | { reason: string }> {
  const { label, bytes, width, height, orientation, layers, linear, signal } = request;
  if (!jobAddon()) return { reason: 'the compiled core is not in use' };
  const source = { picture: bytes, width, height, orientation };
  const plan = planLayersOn(withoutPixels(source), layers, linear);
  const output = { plan, encoder: jpegEncoder(request) };
  try {
    return { data: (await runPass(source, [output], signal, 'patchJpeg'))[0] as Part };
  } catch (cause) {
    const code = codeOf(cause);
    const { message } = toError(cause);
    if (code === 'ERR_UNSUPPORTED_IMAGE') return { reason: message };
    if (code === 'ERR_DAMAGED_IMAGE') throw failure(code, `${label} is damaged: ${message}`);
    throw cause;
  }
}
