// Warnings about what a base holds and its output does not.

import type { ImageFile } from '../formats/codec/image-file.js';
import type { Attachment } from '../metadata/types.js';
import type { Warning } from '../support/warnings.js';

const LOSSES: Readonly<Record<Attachment, readonly [code: string, what: string, why: string]>> = {
  'gain map': [
    'DROPPED_GAIN_MAP',
    'gain map, so the result is not HDR',
    '"keepGainMap" or "preserve" keeps it, from JPEG to JPEG',
  ],
  video: ['DROPPED_VIDEO', 'video', 'it would show the scene without the layers'],
  credentials: [
    'DROPPED_CREDENTIALS',
    'Content Credentials',
    'their signature holds only for the original pixels',
  ],
};

export function lossOf({ label }: ImageFile, attachment: Attachment, reason?: string): Warning {
  const [code, what, why] = LOSSES[attachment];
  return { code, message: `${label} loses its ${what}: ${reason ?? why}` };
}

export function oversizeMetadata({ label }: ImageFile): Warning {
  return {
    code: 'DROPPED_METADATA',
    message: `${label} loses some metadata that is too large to keep`,
  };
}
