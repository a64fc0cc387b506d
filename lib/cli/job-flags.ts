import { type Command, Option } from 'commander';
import { JOB_FIELDS } from '../job/check-job.js';
import { checkFill } from '../job/fill.js';
import type { Job } from '../job/job.js';
import { checkDistanceLength } from '../job/length.js';
import { checkResize, RESIZE_FITS, type Resize } from '../job/resize.js';
import { checkName } from '../support/check.js';
import { invalidType } from '../support/errors.js';
import { usage } from './exit-code.js';
import { checked, lengths, numeric } from './flags.js';

type Encoding = Pick<
  Job,
  | 'format'
  | 'quality'
  | 'linear'
  | 'keepMetadata'
  | 'preserve'
  | 'fast'
  | 'resize'
  | 'extend'
  | 'keepDates'
>;

export interface EncodingFlags extends Encoding {
  keepCopyright?: boolean;
  stripLocation?: boolean;
  extendColor?: string;
  resizeFit?: Resize['fit'];
  enlarge?: boolean;
}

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
    .option('--fast', 'encode for speed rather than size')
    .option('--linear', 'blend in linear light')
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
  const { format, quality, linear, preserve, fast, resize, resizeFit: fit, enlarge } = flags;
  if (!resize && (fit || enlarge))
    throw usage(`${fit ? '--resize-fit' : '--enlarge'} needs --resize`);
  const { extend, extendColor: background, keepDates } = flags;
  if (background && !extend) throw usage('--extend-color needs --extend');
  const allKept = flags.stripLocation ? 'no-location' : flags.keepMetadata;
  const keepMetadata = flags.keepCopyright ? 'copyright' : allKept;
  return {
    format,
    quality,
    linear,
    keepMetadata,
    preserve,
    fast,
    resize: resize && { ...resize, fit, enlarge },
    extend: extend && { ...extend, background },
    keepDates,
  };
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
