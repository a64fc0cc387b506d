// Finds overpaint's package and its dependencies on disk, whether this code runs as an ES module,
// as CommonJS, in Jest or inside a bundle. Bundlers see no import here, and nor do file tracers:
// scripts/steps/traced.js names for them whatever is found this way.
import { firstLine, hostProcess } from './host.js';

/** This file or, after bundling, the bundle. */
export function ownPath(host: NodeJS.Process): string {
  // A CommonJS bundle has no import.meta, and in an Electron window it can be a web address.
  const url: string | undefined = import.meta.url;
  if (url?.startsWith('file:')) return host.getBuiltinModule('node:url').fileURLToPath(url);
  const path = typeof __filename === 'string' ? __filename : (host.argv[1] ?? host.execPath);
  return host.getBuiltinModule('node:path').resolve(path);
}

/** The path of overpaint's package.json, which a bundle may have been deployed without. */
export function findManifest(host: NodeJS.Process): string | undefined {
  return resolveFrom(host, ownPath(host), 'overpaint/package.json');
}

/** The path of a module or file in another package, or nothing when it is not installed. */
export function resolveDependency(specifier: string): string | undefined {
  const host = hostProcess();
  // Under pnpm only our package sees its dependencies, and a bundle does not.
  return host && resolveFrom(host, findManifest(host) ?? ownPath(host), specifier);
}

/** Loads a package's CommonJS form where it lies, so that a bundle leaves it out. */
export function requireDependency<Module>(specifier: string): Module {
  const from = findManifest(process) ?? ownPath(process);
  return process.getBuiltinModule('node:module').createRequire(from)(specifier);
}

/** Not `import()`, which neither Jest nor an Electron renderer can load a package with. */
export async function importDependency<Module>(specifier: string): Promise<Module> {
  return requireDependency(specifier);
}

/**
 * Advice on getting packages that were not found. In a bundle they are probably installed, but were
 * not deployed with it.
 */
export function howToGet(names: string): string {
  const { dirname, sep } = process.getBuiltinModule('node:path');
  const [own, manifest] = [ownPath(process), findManifest(process)];
  if (manifest && own.startsWith(dirname(manifest) + sep)) return `run "npm install ${names}"`;
  return `overpaint was bundled without ${names}, so copy that into node_modules beside the bundle, or mark overpaint as external (serverExternalPackages in Next.js)`;
}

/** Why packages did not load: how to get them if they are absent, and otherwise their error. */
export function whyNotLoaded(names: string, cause: unknown): string {
  const reason = firstLine(cause);
  const isAbsent = /MODULE_NOT_FOUND$/.test(Object(cause).code);
  return isAbsent ? `${howToGet(names)} (${reason})` : `it is there, but did not load (${reason})`;
}

function resolveFrom(host: NodeJS.Process, from: string, specifier: string): string | undefined {
  try {
    return host.getBuiltinModule('node:module').createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}
