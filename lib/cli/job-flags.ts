import { type Command, Option } from 'commander';
import type { Format } from '../formats/codec/file-format.js';
import { JOB_FIELDS } from '../job/check-job.js';
import { checkFocus } from '../job/crop.js';
import { checkFill } from '../job/fill.js';
import type { Job } from '../job/job.js';
import { checkDistanceLength } from '../job/length.js';
import { checkResize, RESIZE_FITS, type Resize } from '../job/resize.js';
import { checkName } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import { usage } from './exit-code.js';
import { checked, lengths, numeric } from './flags.js';

type Encoding = Omit<Job, 'version' | 'input' | 'canvas' | 'layers' | 'output' | 'outputs'>;

export interface EncodingFlags extends Encoding {
  keepCopyright?: boolean;
  stripLocation?: boolean;
  extendColor?: string;
  resizeFit?: Resize['fit'];
  resizeFocus?: Resize['focus'];
  enlarge?: boolean;
  /** Only `batch` has these two. */
  sizes?: readonly number[];
  formats?: readonly Format[];
}

/** The flags that give a command something to do without a layer. */
const CHANGES: readonly (keyof EncodingFlags)[] = [
  'crop',
  'resize',
  'extend',
  'sizes',
  'format',
  'formats',
  'quality',
  'maxBytes',
  'progressive',
  'chroma',
  'stripLocation',
  'keepCopyright',
];

const lowerCase = (text: string): string => text.toLowerCase();

export function addEncodingFlags(command: Command): Command {
  return command
    .option('--preserve', 'change only what the layers cover; much faster for JPEG')
    .addOption(
      checked('--resize <WxH>', 'scale the base first: 1600x1600, 1600x or x900', checkSize),
    )
    .addOption(
      checked(
        '--resize-fit <fit>',
        'inside (default), cover, contain or fill',
        (name, fit) => checkName(name, fit, RESIZE_FITS),
        lowerCase,
      ),
    )
    .addOption(
      checked(
        '--resize-focus <x,y>',
        'the point that cover keeps in view, such as 0.5,0.3',
        checkFocus,
        lengths,
      ),
    )
    .option('--enlarge', 'let --resize make a picture larger')
    .addOption(
      checked(
        '--extend <sides>',
        "then add a border, as CSS's padding: 24, or 0,0,10%,0",
        checkSides,
      ),
    )
    .addOption(checked('--extend-color <color>', 'of that border (default transparent)', checkFill))
    .addOption(
      checked(
        '--format <name>',
        'jpeg, png, apng, webp, avif, tiff or gif',
        JOB_FIELDS.format,
        lowerCase,
      ),
    )
    .addOption(
      checked(
        '--quality <1..100>',
        'for JPEG (default 90), WebP (85) and AVIF (60)',
        JOB_FIELDS.quality,
        numeric,
      ),
    )
    .addOption(
      checked(
        '--max-bytes <count>',
        'lower the quality until the file fits',
        JOB_FIELDS.maxBytes,
        numeric,
      ),
    )
    .option('--progressive', 'make a JPEG progressive')
    .addOption(checked('--chroma <ratio>', "a JPEG's: 4:2:0, 4:2:2 or 4:4:4", JOB_FIELDS.chroma))
    .option('--fast', 'encode for speed rather than size')
    .option('--linear', 'blend in linear light')
    .option('--keep-profile', "keep the input's colour profile")
    .option('--keep-gain-map', 'keep that, and keep an HDR JPEG as HDR')
    .option('--keep-metadata', 'copy EXIF, XMP and IPTC to the output, GPS position included')
    .option('--strip-location', 'copy all that but the location and serial numbers')
    .addOption(
      new Option(
        '--keep-copyright',
        'copy only the creator, copyright, credit and terms',
      ).conflicts(['keepMetadata', 'stripLocation']),
    )
    .option('--keep-dates', "give each output its input's modification time")
    .option('--overwrite', 'let an output replace an input');
}

/** The keys of a job that the flags set. */
export function encodingOf(flags: EncodingFlags): Encoding {
  const { crop, resize, resizeFit: fit, resizeFocus: focus, enlarge } = flags;
  if (!resize && (fit || (enlarge && !flags.sizes)))
    throw usage(`${fit ? '--resize-fit' : '--enlarge'} needs --resize`);
  if (focus && fit !== 'cover') throw usage('--resize-focus needs --resize-fit cover');
  const { extend, extendColor: background } = flags;
  if (background && !extend) throw usage('--extend-color needs --extend');
  const allKept = flags.stripLocation ? 'no-location' : flags.keepMetadata;
  const { format, quality, maxBytes, progressive, chroma, linear, preserve, fast } = flags;
  const { keepDates, keepProfile, keepGainMap } = flags;
  return {
    format,
    quality,
    maxBytes,
    progressive,
    chroma,
    linear,
    keepMetadata: flags.keepCopyright ? 'copyright' : allKept,
    keepDates,
    keepProfile,
    keepGainMap,
    preserve,
    fast,
    crop,
    resize: resize && { ...resize, fit, focus, enlarge },
    extend: extend && { ...extend, background },
  };
}

/** Without a layer or one of these flags, a command has most likely lost its layer. */
export function asksForChange(flags: EncodingFlags): boolean {
  return CHANGES.some((flag) => flags[flag] !== undefined);
}

function checkSides(name: string, text: unknown): unknown {
  const sides = lengths(String(text));
  if (sides.length > 4) throw invalidType(name, 'one to four lengths, such as 0,0,10%,0', text);
  const [top, right = top, bottom = top, left = right] = sides.map((side) =>
    checkDistanceLength(name, side),
  );
  return { top, right, bottom, left };
}

function checkSize(name: string, text: unknown): Resize {
  const [, width, height] = /^(\d*)[x×](\d*)$/i.exec(String(text)) ?? [];
  if (!width && !height) throw invalidType(name, 'a size such as 1600x1600, 1600x or x900', text);
  return checkResize(name, {
    width: width ? Number(width) : null,
    height: height ? Number(height) : null,
  });
}
