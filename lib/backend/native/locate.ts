import { environment } from '../host.js';
import { findManifest, ownPath } from '../installed.js';

/** Whether a release has an addon for this platform. scripts/steps/targets.js has the same list. */
export function hasPrebuild({ platform, arch }: NodeJS.Process): boolean {
  return ['linux', 'win32', 'darwin'].includes(platform) && ['x64', 'arm64'].includes(arch);
}

/** The addon's path: in the installed package, else beside the bundle that this code is part of. */
export function locateAddon(host: NodeJS.Process): string {
  const { existsSync } = host.getBuiltinModule('node:fs');
  const { dirname, join, resolve } = host.getBuiltinModule('node:path');
  const own = ownPath(host);
  const manifest = findManifest(host);
  const folder = resolve(environment('OVERPAINT_PREBUILD') ?? dirname(manifest ?? own));

  const compiled = join(folder, 'build', 'Release', 'overpaint.node');
  if (manifest && !environment('PREBUILDS_ONLY') && existsSync(compiled)) return compiled;

  const libc = host.platform !== 'linux' ? '' : usesMusl(host) ? '.musl' : '.glibc';
  const file = join(folder, 'prebuilds', `${host.platform}-${host.arch}`, `overpaint${libc}.node`);
  if (existsSync(file)) return file;
  if (manifest) throw new Error(`No native build was found at ${file}`);
  throw new Error(
    `overpaint is bundled into ${own}, with neither its package nor ${file} at hand; ` +
      'mark it as external, or copy its prebuilds folder there',
  );
}

function usesMusl(host: NodeJS.Process): boolean {
  const { existsSync, readFileSync } = host.getBuiltinModule('node:fs');
  try {
    return /\/ld-musl-|-musl\/libc\.so/.test(readFileSync('/proc/self/maps', 'latin1'));
  } catch {
    try {
      return existsSync('/etc/alpine-release');
    } catch {
      // Node's permission model may forbid both.
      return false;
    }
  }
}
