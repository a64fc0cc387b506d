import type { Command, ParseOptionsResult } from 'commander';
import { JOB_FIELDS } from '../../job/check-job.js';
import { checkOutput } from '../../storage/paths.js';
import { invalidType } from '../../support/errors.js';
import type { ComposeFlags } from '../compose.js';
import { cacheControlOption, checked, maxPixelsOption } from '../flags.js';
import { addEncodingFlags } from '../job-flags.js';
import { addLayerFlags } from '../layer-flags.js';
import { LayeredCommand } from '../layered-command.js';

const EXAMPLES = `
Examples:
  A logo in the corner:
    overpaint compose photo.jpg logo.png --gravity southeast --margin 24 --opacity 0.6 -o out.jpg
  The same, with the rest of the photo left exactly as it is:
    overpaint compose photo.jpg logo.png --gravity southeast --preserve -o out.jpg
  A smaller copy with a line of text:
    overpaint compose photo.jpg --resize 1600x1600 --text example.com --gravity south -o out.jpg
  A tint, then a logo a third as wide as the photo:
    overpaint compose photo.jpg --color teal --blend soft-light logo.png --width 33% -o out.webp
  The photo cut to the logo's shape:
    overpaint compose photo.jpg logo.png --blend destination-in --unbounded -o out.png`;

/** Commander forgets where operands stood among options, so layers become `--layer` first. */
class ComposeCommand extends LayeredCommand {
  override parseOptions(given: string[]): ParseOptionsResult {
    const args = this.withShadowColors(given);
    let needsBase = !args.some((arg) => /^--canvas(?:=|$)/.test(arg));
    let flagsEnded = false;
    const base: string[] = [];
    const flags: string[] = [];
    for (let i = 0; i < args.length; i++) {
      const arg = args[i];
      if (!flagsEnded && arg === '--') {
        flagsEnded = true;
      } else if (!flagsEnded && /^-./.test(arg)) {
        flags.push(...args.slice(i, (this.takesValue(arg) ? ++i : i) + 1));
      } else if (needsBase) {
        base.push(arg);
        needsBase = false;
      } else {
        flags.push(`--layer=${arg}`);
      }
    }
    return { operands: base, unknown: super.parseOptions(flags).unknown };
  }
}

export function composeCommand(): Command {
  const command = new ComposeCommand('compose')
    .summary('draw layers on one picture')
    .description('Draw layers on one picture. The first layer is lowest.')
    .usage('BASE LAYER [layer flags] [LAYER [layer flags]]... -o OUT')
    .argument('[base]', 'the picture to draw on; - is standard input')
    .addOption(
      checked(
        '-o, --output <file>',
        'its extension picks the format; - is standard output',
        checkOutput,
      ).makeOptionMandatory(),
    )
    .addOption(checked('--canvas <WxH>', 'draw on a transparent canvas, with no BASE', checkCanvas))
    .helpOption('-h, --help')
    .addHelpText('after', EXAMPLES);
  addEncodingFlags(command).addOption(maxPixelsOption()).addOption(cacheControlOption());
  command.watchFlags();
  const layers = addLayerFlags(command);
  return command.action(async (base: string | undefined, flags: ComposeFlags) => {
    const { runCompose } = await import('../compose.js');
    await runCompose(base, layers, flags);
  });
}

function checkCanvas(name: string, text: unknown): unknown {
  const size = /^(\d+)[x×](\d+)$/i.exec(String(text));
  if (!size) throw invalidType(name, 'a size such as 800x600', text);
  return JOB_FIELDS.canvas(name, { width: Number(size[1]), height: Number(size[2]) });
}
