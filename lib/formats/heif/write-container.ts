import { joinBytes } from '../codec/bytes.js';
import { box, uint } from './boxes.js';
import type { Container, Item } from './container.js';

const VERSION_0 = uint(4, 0);
const BOX_HEADER_BYTES = 8;

export function writeContainer({ brands, primary, items }: Container): Buffer {
  const list = [...items.values()];
  const head = (dataStart: number): Buffer =>
    Buffer.concat([
      box('ftyp', brands),
      box(
        'meta',
        VERSION_0,
        box('hdlr', Buffer.alloc(8), Buffer.from('pict'), Buffer.alloc(13)),
        box('pitm', VERSION_0, uint(2, primary)),
        locations(list, dataStart),
        box('iinf', VERSION_0, uint(2, list.length), Buffer.concat(list.map(itemInfoEntry))),
        ...references(list),
        properties(list),
      ),
    ]);
  const data = list.flatMap(({ extents }) => extents);
  const length = data.reduce((sum, extent) => sum + extent.length, BOX_HEADER_BYTES);
  const start = head(0).length + BOX_HEADER_BYTES;
  return joinBytes([head(start), uint(4, length), Buffer.from('mdat'), ...data]);
}

function locations(items: Item[], dataStart: number): Buffer {
  let end = dataStart;
  const entries = items.flatMap(({ id, extents }) => {
    const start = end;
    for (const { length } of extents) end += length;
    return [uint(2, id), uint(2, 0), uint(2, 1), uint(4, start), uint(4, end - start)];
  });
  // Offsets and lengths have four bytes each, and there is no base.
  return box('iloc', VERSION_0, uint(2, 0x4400), uint(2, items.length), Buffer.concat(entries));
}

function itemInfoEntry({ id, type, hidden, contentType }: Item): Buffer {
  const names = Buffer.from(`${type}\0${contentType ? `${contentType}\0` : ''}`, 'latin1');
  return box('infe', uint(1, 2), uint(3, hidden ? 1 : 0), uint(2, id), uint(2, 0), names);
}

function references(items: Item[]): Buffer[] {
  const boxes = items.flatMap((item) =>
    item.references.map(({ type, to }) =>
      box(type, Buffer.concat([item.id, to.length, ...to].map((field) => uint(2, field)))),
    ),
  );
  return boxes.length > 0 ? [box('iref', VERSION_0, Buffer.concat(boxes))] : [];
}

function properties(items: Item[]): Buffer {
  const described = items.filter((item) => item.properties.length > 0);
  const boxes: Buffer[] = [];
  // Items share a property's Buffer, so a large one is turned into a key only once.
  const numbers = new Map<Buffer, number>();
  const byContent = new Map<string, number>();
  for (const { type, body } of described.flatMap((item) => item.properties)) {
    if (numbers.has(body)) continue;
    const content = `${type}${body.toString('latin1')}`;
    const number = byContent.get(content) ?? boxes.push(box(type, body));
    byContent.set(content, number);
    numbers.set(body, number);
  }
  const [flags, size, essentialBit] = boxes.length < 0x80 ? [0, 1, 0x80] : [1, 2, 0x8000];
  const entries = described.flatMap((item) => [
    uint(2, item.id),
    uint(1, item.properties.length),
    ...item.properties.map(({ body, essential }) =>
      uint(size, (numbers.get(body) as number) + (essential ? essentialBit : 0)),
    ),
  ]);
  const head = [uint(4, flags), uint(4, described.length)];
  return box(
    'iprp',
    box('ipco', Buffer.concat(boxes)),
    box('ipma', ...head, Buffer.concat(entries)),
  );
}
