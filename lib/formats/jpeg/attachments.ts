import { asBuffer, startsWith } from '../../metadata/text.js';
import type { Attachment } from '../../metadata/types.js';
import { bodies, type Segments, xmpOf } from './blocks.js';
import { APP11 } from './markers.js';

// Google's two generations of motion photo, which most makers of phones follow.
const ANNOUNCED_VIDEO =
  /(?:MotionPhoto|MicroVideo)(?:\s*=\s*["']|>)\s*1|["'>]video\/(?:mp4|quicktime)/;
// Samsung ends a file with a list of what it has appended, in which a video has this type.
const [SAMSUNG_LIST, SAMSUNG_END, SAMSUNG_VIDEO] = ['SEFH', 'SEFT', 0x0a30];
const SAMSUNG_ENTRY_BYTES = 12;
const HUAWEI_VIDEO = 'LIVE_';
const TAIL_BYTES = 1024;

/** Judges by the header and the last bytes. */
export function besidesGainMap(file: Uint8Array, header: Segments): Attachment[] {
  const found: Attachment[] = [];
  if (hasVideo(asBuffer(file).subarray(-TAIL_BYTES), header)) found.push('video');
  // A box of JUMBF, whose first part describes it.
  if (bodies(header, APP11, 'JP').some((box) => box.subarray(0, 64).includes('jumdc2pa'))) {
    found.push('credentials');
  }
  return found;
}

function hasVideo(tail: Buffer, header: Segments): boolean {
  // An editor that drops the video often leaves the XMP that announced it.
  if (startsWith(tail.subarray(-2), '\xff\xd9')) return false;
  if (tail.subarray(-20).includes(HUAWEI_VIDEO)) return true;
  const list = startsWith(tail.subarray(-4), SAMSUNG_END) ? tail.lastIndexOf(SAMSUNG_LIST) : -1;
  for (let at = list + 12; list >= 0 && at + 20 <= tail.length; at += SAMSUNG_ENTRY_BYTES) {
    if (tail.readUInt16LE(at + 2) === SAMSUNG_VIDEO) return true;
  }
  return xmpOf(header).some((packet) => ANNOUNCED_VIDEO.test(packet.toString('latin1')));
}
