import type { XmpNode } from './xmp/tree.js';

/** Who made a picture and who owns it, as plain text. */
export interface Credits {
  /** PNG's Author, TIFF's Artist. */
  readonly creator?: string;
  readonly copyright?: string;
}

/**
 * What `keepMetadata` carries from a base to its output. A reader gives the blocks as it finds
 * them. A writer gets them cleaned and of any size, and loses no credit if it writes `xmp` with
 * either `exif` or `credits`.
 */
export interface Metadata {
  /** A bare TIFF structure. A reader may leave `Exif\0\0` before it. */
  readonly exif?: Uint8Array;
  /** One packet. A reader may put several one after another. */
  readonly xmp?: string;
  /** Bare IIM datasets. A reader may give the Photoshop resources that hold them. */
  readonly iptc?: Uint8Array;
  /** From a reader, those of the format's own fields. For a writer, those of all the blocks. */
  readonly credits?: Credits;
  /** Free text, as in a JPEG's comment segments. */
  readonly comments?: readonly string[];
  /** Set if something was left out because it is over a limit. */
  readonly oversize?: boolean;
}

/** What a file can hold besides its picture and metadata, and an output may lose. */
export type Attachment = 'gain map' | 'video' | 'credentials';

/**
 * What an output keeps of its base's metadata: nothing (`false`), the credits and licence terms
 * (`'copyright'`), all that is still true (`true`), or all that less the GPS position, place names
 * and the serial numbers of camera and lens (`'no-location'`).
 */
export type KeepMetadata = boolean | 'copyright' | 'no-location';

/** Whether more than the credits is kept. */
export function keepsDescription(keep: KeepMetadata): boolean {
  return keep === true || keep === 'no-location';
}

/** Where the whole of the upright input lies in the output, in the output's pixels. */
export interface Placement {
  /** Negative where the picture is cropped. */
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** What an output must say about itself, whatever is kept. */
export interface Additions {
  readonly xmp?: readonly XmpNode[];
  /** Simple XMP properties that their readers look for as attributes. */
  readonly xmpAttributes?: readonly XmpNode[];
  readonly makerNote?: Uint8Array;
}

export interface Selection {
  readonly keep: KeepMetadata;
  /** Of the pixels to be written, from 1 to 8. The result says so even if nothing is kept. */
  readonly orientation: number;
  /** Of the pixels to be written, as stored. */
  readonly width: number;
  readonly height: number;
  /** Absent unless the picture is scaled, cropped or padded. */
  readonly placement?: Placement;
  readonly added?: Additions;
}
