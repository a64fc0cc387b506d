// Makes a PNG of every colour type and depth, with random rows under random filters.

const DEPTHS = { 0: [1, 2, 4, 8, 16], 2: [8, 16], 3: [1, 2, 4, 8], 4: [8, 16], 6: [8, 16] };
const CHANNELS = [1, 0, 3, 1, 2, 0, 4];
// The left, top and steps of each pass.
const ADAM7 = ['0088', '4088', '0448', '2044', '0224', '1022', '0112'].map((pass) =>
  [...pass].map(Number),
);

export const KINDS = Object.entries(DEPTHS).flatMap(([type, depths]) =>
  depths.flatMap((depth) =>
    [0, 1, 2, 3]
      .map((bits) => ({ type: +type, depth, interlace: bits & 1, clear: bits > 1 }))
      .filter(({ clear }) => !clear || type < 4),
  ),
);

/** The chunks, of which the one of type "rows" is still to be deflated into an IDAT. */
export function chunksFor({ type, depth, interlace, clear }, width, height) {
  let state = width * height;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 24;
  };
  const noise = (length) => Buffer.from(Array.from({ length }, random));
  const rows = (interlace ? ADAM7 : [[0, 0, 1, 1]]).flatMap(([left, top, stepX, stepY]) => {
    const bytes = Math.ceil((Math.ceil((width - left) / stepX) * CHANNELS[type] * depth) / 8);
    const length = width > left ? Math.ceil((height - top) / stepY) : 0;
    // Each pass starts with zeros, which is the colour that may be transparent.
    return Array.from({ length }, (_, y) =>
      y === 0 ? Buffer.alloc(1 + bytes) : Buffer.concat([Buffer.of(random() % 5), noise(bytes)]),
    );
  });
  const header = Buffer.of(
    0,
    0,
    width >> 8,
    width,
    0,
    0,
    height >> 8,
    height,
    depth,
    type,
    0,
    0,
    interlace,
  );
  return [
    ['IHDR', header],
    ...(type === 3 ? [['PLTE', noise(3 << depth)]] : []),
    ...(clear
      ? [['tRNS', type === 3 ? noise(2 ** depth - 1) : Buffer.alloc(2 * CHANNELS[type])]]
      : []),
    ['rows', Buffer.concat(rows)],
    ['IEND', Buffer.alloc(0)],
  ];
}
