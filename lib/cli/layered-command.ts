import { existsSync } from 'node:fs';
import { Command, Option, type ParseOptionsResult } from 'commander';
import { checkColor } from '../job/fields.js';
import { usage } from './exit-code.js';
import { printNotice } from './terminal.js';

/** What other tools call our flags, where spelling would suggest the wrong one. */
const MEANT: Readonly<Record<string, string>> = {
  size: '--font-size sets the size of text, --width scales a layer, and --resize scales the base',
  scale: '--width scales a layer, and --resize scales the base',
  position: 'use --gravity, or --left and --top',
  x: 'use --left',
  y: 'use --top',
  alpha: 'use --opacity',
  angle: 'use --rotate',
};

/** A command that takes layers. */
export class LayeredCommand extends Command {
  /** Call it once the job's flags are added, and before those that may be repeated. */
  watchFlags(): this {
    for (const option of this.options.filter(({ required }) => required)) {
      let count = 0;
      this.on(
        `option:${option.name()}`,
        () => ++count === 2 && warnOfRepeat(option.long as string),
      );
    }
    for (const [name, advice] of Object.entries(MEANT)) {
      this.addOption(new Option(`--${name} [value]`).hideHelp()).on(`option:${name}`, () => {
        throw usage(`unknown option '--${name}': ${advice}`);
      });
    }
    return this;
  }

  override parseOptions(args: string[]): ParseOptionsResult {
    return super.parseOptions(this.withShadowColors(args));
  }

  protected takesValue(arg: string): boolean {
    return this.options.some(
      ({ long, short, required }) => required && (arg === long || arg === short),
    );
  }

  /** `--shadow` may be followed by its colour, or by the next file. */
  protected withShadowColors(args: readonly string[]): string[] {
    const spelled = [...args];
    for (let i = 0; i < args.length && args[i] !== '--'; i++) {
      const hasColor =
        args[i].startsWith('--shadow=') || (args[i] === '--shadow' && isColor(args[i + 1]));
      if (hasColor) spelled[i] = args[i].replace('--shadow', '--shadow-color');
      if (this.takesValue(spelled[i])) i++;
    }
    return spelled;
  }
}

export function warnOfRepeat(flag: string, where = ''): void {
  printNotice(`warning: ${flag} is given twice${where}, and only the last counts`);
}

function isColor(word: string | undefined): boolean {
  if (word === undefined || word.startsWith('-') || existsSync(word)) return false;
  try {
    checkColor('--shadow', word);
    return true;
  } catch {
    return false;
  }
}
