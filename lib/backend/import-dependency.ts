import { requireDependency } from './installed.js';

/** Not `import()`, which neither Jest nor an Electron renderer can load a package with. */
export async function importDependency<Module>(specifier: string): Promise<Module> {
  return requireDependency(specifier);
}
