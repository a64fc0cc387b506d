import { Command } from 'commander';
import { info } from '../../backend/settings.js';
import { toError } from '../../engine/errors.js';
import { loadSharp } from '../../formats/sharp/load.js';
import { print, printJson } from '../terminal.js';
import { packageVersion } from '../version.js';

export function infoCommand(): Command {
  return new Command('info')
    .description('show the back end and the codecs in use')
    .option('--json', 'print one JSON object')
    .addHelpText(
      'after',
      '\nExamples:\n  overpaint info\n  OVERPAINT_BACKEND=ts overpaint info --json',
    )
    .action(async ({ json }: { json?: boolean }) => {
      const report = {
        version: packageVersion(),
        node: process.versions.node,
        platform: `${process.platform}-${process.arch}`,
        ...info(),
        ...(await codecs()),
      };
      if (json) return printJson(report);
      print(`overpaint  ${report.version} on Node ${report.node}, ${report.platform}`);
      print(`back end   ${report.backend}`);
      if (report.fallbackReason) print(`           ${report.fallbackReason}`);
      print(`available  ${report.available.join(', ')}`);
      print(`threads    ${report.threads}`);
      print(
        `codecs     ${report.sharpError ?? `sharp ${report.sharp}, libvips ${report.libvips}`}`,
      );
    });
}

async function codecs(): Promise<{ sharp?: string; libvips?: string; sharpError?: string }> {
  try {
    const { versions } = await loadSharp();
    return { sharp: versions.sharp, libvips: versions.vips };
  } catch (error) {
    return { sharpError: toError(error).message };
  }
}
