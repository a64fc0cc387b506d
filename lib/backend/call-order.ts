import type { Addon } from '../../binding.js';
import type { Samples } from '../support/image.js';
import { isShared } from './overlap.js';
import type { Plan, Surface } from './plan.js';

/** The pending calls that use one block of memory. */
interface BufferUsers {
  /** An array over that block. */
  readonly data: Samples;
  writer: Promise<void> | undefined;
  readonly readers: Set<Promise<void>>;
  calls: number;
}

const pending = /* @__PURE__ */ new Map<ArrayBufferLike, BufferUsers>();

export interface QueuedCall {
  /** Settles when every earlier call that this one depends on has ended. */
  readonly ready: Promise<unknown>;
  /** Ends this call, even before `ready` settles. Later calls still wait for the earlier ones. */
  end(): void;
}

/** Queues a call behind those that write a buffer it uses, or read the buffer it writes. */
export function enqueueCall({ target, steps }: Plan, addon: Addon | undefined): QueuedCall {
  const surfaces = new Set([target]);
  for (const { source, mask } of steps) surfaces.add(source).add(mask ?? source);
  const used = new Map([...surfaces].map((surface) => usersOf(surface, addon)));
  const [written, ...read] = used.values();

  const writers = new Set([written, ...read].map(({ writer }) => writer));
  const ready = Promise.all([...writers, ...written.readers]);
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  const done: Promise<void> = Promise.all([ready, ended]).then(() => {
    for (const [buffer, users] of used) {
      users.readers.delete(done);
      if (--users.calls === 0) pending.delete(buffer);
    }
  });
  written.writer = done;
  written.readers.clear();
  for (const { readers } of read) readers.add(done);
  for (const users of used.values()) users.calls++;
  return { ready, end };
}

function usersOf(
  { buffer, data }: Surface,
  addon: Addon | undefined,
): [ArrayBufferLike, BufferUsers] {
  let users = pending.get(buffer);
  if (users) return [buffer, users];
  if (isShared(buffer)) {
    // Two SharedArrayBuffers can be one block of memory, and only the addon can tell.
    for (const [other, known] of pending) {
      if (isShared(other) && (addon?.sameMemory(data, known.data) ?? true)) return [other, known];
    }
  }
  users = { data, writer: undefined, readers: new Set(), calls: 0 };
  pending.set(buffer, users);
  return [buffer, users];
}
