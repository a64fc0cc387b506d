import { type Command, Option } from 'commander';
import { MAX_SIDE } from '../../backend/format.js';
import { FORMATS } from '../../formats/codec/file-format.js';
import { JOB_FIELDS } from '../../job/check-job.js';
import { checkPrefix } from '../../storage/object-url.js';
import { checkPath, checkPlace } from '../../storage/paths.js';
import { checkInteger } from '../../support/check.js';
import { invalidType } from '../../support/errors.js';
import type { BatchFlags } from '../batch/flags.js';
import { usage } from '../exit-code.js';
import {
  cacheControlOption,
  checked,
  lengths,
  machineOptions,
  queueOption,
  redisOption,
} from '../flags.js';
import { addEncodingFlags } from '../job-flags.js';
import { addLayerFlags } from '../layer-flags.js';
import { LayeredCommand } from '../layered-command.js';

const EXAMPLES = `
Examples:
  Mark every photo in a folder and those below it:
    overpaint batch photos --layer logo.png --width 20% --gravity southeast --out-dir marked
  Go on after an interruption, for some of them:
    overpaint batch 'photos/**/*.jpg' --layer logo.png --out-dir marked --skip-existing
  Proofs with each photo's name, of the photos that are new or edited:
    overpaint batch photos --text-template '© {year} · {name}' --preserve --update --out-dir proofs
  Three widths of each photo in two formats, named like photo-400.webp:
    overpaint batch photos --sizes 400,800,1600 --formats jpeg,webp --out-dir web
  One picture for each row of a spreadsheet:
    overpaint batch --template card.json --rows people.csv
  One job a line, here or on workers:
    overpaint batch --jobs jobs.jsonl
    overpaint batch --jobs jobs.jsonl --redis redis://queue.internal

A line of jobs.jsonl:
  {"input":"photo.jpg","layers":[{"input":"logo.png","gravity":"south"}],"output":"out.jpg"}`;

// In all six formats, they stay within the outputs that a job may have.
const MAX_SIZES = 40;

export function batchCommand(): Command {
  const command = new LayeredCommand('batch')
    .summary('draw on many pictures')
    .description('Draw the same layers on many pictures, or run a file of jobs or of rows.')
    .usage(
      'INPUT... --layer FILE [layer flags]... --out-dir DIR\n       overpaint batch --jobs FILE\n       overpaint batch --template JOB.json --rows DATA.csv',
    )
    .argument('[input...]', 'files, folders, globs or s3:// URLs')
    .addOption(
      checked('--out-dir <folder>', "for the outputs, in the inputs' folder structure", checkPlace),
    )
    .addOption(
      checked(
        '--sizes <widths>',
        'an output for each, such as 400,800, named like photo-400.jpg',
        checkSizes,
      ).conflicts(['resize', 'jobs', 'template']),
    )
    .addOption(
      checked('--formats <names>', 'an output for each, such as jpeg,webp', checkFormats).conflicts(
        ['format', 'jobs', 'template'],
      ),
    )
    .addOption(
      checked(
        '--jobs <file>',
        'JSON Lines or a JSON array; - is standard input',
        checkPath,
      ).conflicts(['outDir', 'format', 'template', 'rows']),
    )
    .addOption(
      checked(
        '--template <file>',
        'a job in JSON, with {column} in its strings',
        checkPath,
      ).conflicts(['outDir', 'format']),
    )
    .addOption(checked('--rows <file>', 'a CSV file; each row fills the template once', checkPath))
    .addOption(
      checked(
        '--rows-encoding <name>',
        'of the rows, if not Unicode or Windows-1252',
        checkEncoding,
      ),
    );
  command.addOption(new Option('-o, --output [path]').hideHelp()).on('option:output', () => {
    throw usage('batch writes many files: give --out-dir FOLDER in place of -o');
  });
  addEncodingFlags(command)
    .option('--skip-existing', 'leave out jobs whose output exists')
    .option('--update', 'leave out jobs whose output is newer than all that they read')
    .addOption(cacheControlOption())
    .option('--dry-run', 'list what would be written or skipped, and write nothing');
  // Each worker sets these for its own machine.
  for (const option of machineOptions()) command.addOption(option.conflicts('redis'));
  command
    .option('--json', 'print a JSON object for each job, then a summary')
    .helpOption('-h, --help')
    .optionsGroup('On other machines:')
    .addOption(redisOption('send the jobs to "overpaint worker" through Redis'))
    .addOption(queueOption())
    .addOption(new Option('--detach', 'do not wait for the workers'))
    .watchFlags()
    .addOption(
      new Option(
        '--allow <prefix>',
        'let the jobs of --jobs read and write under this s3:// prefix; may be repeated',
      ).argParser((text, before: string[] = []) => [...before, checkPrefix('--allow', text)]),
    )
    .addHelpText('after', EXAMPLES);
  const layers = addLayerFlags(command);
  return command.action(async (inputs: string[], flags: BatchFlags) => {
    const { runBatch } = await import('../batch/run.js');
    await runBatch(inputs, layers, flags);
  });
}

function checkSizes(name: string, text: unknown): number[] {
  const widths = lengths(String(text)).map((width) => checkInteger(name, width, 1, MAX_SIDE));
  const unique = [...new Set(widths)];
  if (unique.length <= MAX_SIZES) return unique;
  throw invalidType(name, `at most ${MAX_SIZES} widths`, text);
}

function checkFormats(name: string, text: unknown): unknown[] {
  const names = lengths(String(text)).map((each) => JOB_FIELDS.format(name, each) as string);
  if (new Set(names.map((each) => FORMATS.get(each))).size === names.length) return names;
  throw invalidType(name, 'formats that differ', text);
}

function checkEncoding(name: string, value: unknown): string {
  try {
    return new TextDecoder(String(value)).encoding;
  } catch {
    throw invalidType(name, 'an encoding such as windows-1251, macintosh or shift_jis', value);
  }
}
