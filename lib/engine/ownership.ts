// A user can transfer a buffer, and so free it, while another thread works on it. A user's file
// is therefore copied as it is read, and a user's pixels are marked where they enter the library, and
// reach the pool only as a copy. All other memory is our own until it is returned to the user.

const foreign = new WeakSet<ArrayBufferLike>();

export function markForeign<T extends ArrayBufferView>(view: T): T {
  foreign.add(view.buffer);
  return view;
}

export function isOwn({ buffer }: { readonly buffer: ArrayBufferLike }): boolean {
  return !foreign.has(buffer);
}
