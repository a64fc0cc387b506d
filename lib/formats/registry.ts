import type { FileFormat } from './codec/file-format.js';
import type { Reader } from './codec/image-file.js';
import type { Writer } from './codec/picture.js';
import { jpegReader } from './jpeg/read.js';
import { jpegWriter } from './jpeg/write.js';
import { pngReader } from './png/read.js';
import { pngWriter } from './png/write.js';

// Most jobs have only JPEG and PNG, and a command should not wait for the other formats to load.
const onDemand = () => import('./registry-on-demand.js');

export async function readerFor(bytes: Uint8Array): Promise<Reader> {
  if (jpegReader.matches(bytes)) return jpegReader;
  if (pngReader.matches(bytes)) return pngReader;
  return (await onDemand()).readerFor(bytes);
}

export async function writerFor({ name }: FileFormat): Promise<Writer> {
  if (name === 'jpeg') return jpegWriter;
  return name === 'png' ? pngWriter : (await onDemand()).WRITERS[name];
}
