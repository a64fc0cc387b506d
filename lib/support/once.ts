/** A function that starts `work` on its first call, and gives the same promise ever after. */
export function once<T>(work: () => Promise<T>): () => Promise<T> {
  let pending: Promise<T> | undefined;
  return () => (pending ??= work());
}
