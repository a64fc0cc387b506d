import { exifDirectory } from './exif-traits.js';
import { EXIF_DIRECTORY } from './ifd.js';
import { readIptc } from './iptc.js';
import { decodeText } from './text.js';
import type { Metadata } from './types.js';
import { readXmp } from './xmp/read.js';
import { nameOf } from './xmp/tree.js';

// When the shutter fired, and then when the picture was digitised. An editor changes neither.
const [ORIGINAL, DIGITISED] = [0x9003, 0x9004];
const IN_XMP = ['exif:DateTimeOriginal', 'photoshop:DateCreated'];
const [IPTC_DATE, IPTC_TIME] = [0x0237, 0x023c];

// EXIF's `2024:05:06 07:08:09`, XMP's `2024-05-06T07:08+02:00` and IPTC's `20240506 070809`.
const TIME = /^\s*(\d{4})[-:/.]?(\d\d)[-:/.]?(\d\d)(?:[ T](\d\d):?(\d\d)(?::?(\d\d))?|(?![\dT]))/;

/** The capture time on the camera's clock, such as `2024-05-06T07:08:09`. */
export function takenIn({ exif, xmp, iptc }: Metadata): string | undefined {
  const original = takenInExif(exif);
  if (original) return original;

  const { properties } = readXmp(xmp);
  const inXmp = (name: string) => timeIn(properties.find((each) => nameOf(each) === name)?.text);
  const { datasets } = readIptc(iptc);
  const [date, time] = [IPTC_DATE, IPTC_TIME].map((wanted) =>
    decodeText(datasets.find(({ id }) => id === wanted)?.value ?? new Uint8Array(0)),
  );
  return (
    IN_XMP.map(inXmp).find(Boolean) ?? timeIn(`${date} ${time}`) ?? takenInExif(exif, DIGITISED)
  );
}

/** By default DateTimeOriginal, which wins over every other source of the capture time. */
export function takenInExif(exif: Uint8Array | undefined, tag = ORIGINAL): string | undefined {
  return timeIn(exifDirectory(exif)?.child(EXIF_DIRECTORY)?.bytes(tag));
}

/** A camera whose clock was never set writes zeros or spaces. A day alone starts at midnight. */
function timeIn(value: string | Uint8Array = ''): string | undefined {
  const found = TIME.exec(typeof value === 'string' ? value : decodeText(value));
  if (!found) return undefined;
  const [, year, month, day, hour = '00', minute = '00', second = '00'] = found;
  const time = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  const date = new Date(`${time}Z`);
  // The 30th of February is parsed as a day in March.
  return Number(year) > 0 && date.getUTCDate() === Number(day) ? time : undefined;
}
