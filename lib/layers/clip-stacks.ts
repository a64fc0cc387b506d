import { named } from '../composite/layer-keys.js';
import type { CheckedLayer } from '../job/job.js';

/** A layer, and what messages call it. */
export interface NamedLayer {
  readonly name: string;
  readonly layer: CheckedLayer;
}

/** A layer, followed by those that are clipped to it. They are drawn together, as in Photoshop. */
export type ClipStack = readonly [NamedLayer, ...NamedLayer[]];

/** The visible layers of the list at `path`. */
export function clipStacksOf(path: string, layers: readonly CheckedLayer[]): ClipStack[] {
  const stacks: [NamedLayer, ...NamedLayer[]][] = [];
  for (const [i, layer] of layers.entries()) {
    if (layer.visible === false) continue;
    const entry = { name: named(`${path}[${i}]`, layer.name), layer };
    if (layer.clip) stacks.at(-1)?.push(entry);
    else stacks.push([entry]);
  }
  return stacks;
}

/** Makes a failure say which layer it is about, if the layer has a name. */
export function withLayerName(error: unknown, { name, layer }: NamedLayer): unknown {
  const { code, message, cause, constructor: Kind } = Object(error);
  if (layer.name === undefined || !/^ERR_/.test(code) || message.includes(name)) return error;
  // A copy, since other jobs may have waited for the same file.
  return Object.assign(new Kind(`${name}: ${message}`, cause && { cause }), error);
}
