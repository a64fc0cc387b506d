import { readFile } from 'node:fs/promises';
import { fileAddon } from '../engine/addon.js';
import { borrow, giveBack } from '../engine/buffer-pool.js';

// Node reads no larger file.
const LARGEST_FILE = 2 ** 31 - 1;

/** Reads a file that is thought to have `size` bytes. The caller gives the memory back. */
export async function readBorrowed(path: string, size: number): Promise<Uint8Array> {
  const read = fileAddon()?.readFile;
  if (!read || size > LARGEST_FILE) return readFile(path);
  // The byte to spare shows a file that has grown.
  const room = borrow(size + 1);
  const length = await read(path, room);
  if (length >= 0 && length <= size) return room.subarray(0, length);
  giveBack(room);
  return readFile(path);
}
