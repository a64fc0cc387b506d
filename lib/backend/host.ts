/** Node's `process`, or nothing in a browser or a sandboxed renderer. */
export function hostProcess(): NodeJS.Process | undefined {
  const host: NodeJS.Process | undefined = globalThis.process;
  // Node's modules come through getBuiltinModule alone, so a bundler finds no import to shim.
  return typeof host?.getBuiltinModule === 'function' ? host : undefined;
}

/**
 * Whether this is an Electron page or its web worker. There `import()` is Chromium's, which cannot
 * load packages, and Node cannot start threads.
 */
export function isElectronRenderer(): boolean {
  const { type } = Object(hostProcess());
  return type === 'renderer' || type === 'worker';
}

/** An environment variable, or nothing when it is unset, empty or not ours to read. */
export function environment(name: string): string | undefined {
  try {
    return hostProcess()?.env[name] || undefined;
  } catch {
    return undefined;
  }
}

/** The first line of an error's message. Under Jest, Node's errors fail `instanceof Error`. */
export function firstLine(error: unknown): string {
  const { message = error } = Object(error);
  return String(message).trim().split('\n')[0];
}
