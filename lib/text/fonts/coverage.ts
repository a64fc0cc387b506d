// Reads a `cmap` table, so that a search of the installed fonts loads only those worth trying.

/** Whether a font may have a character. Only shaping it tells for sure. */
export type Coverage = (code: number) => boolean;

const [SEGMENTS, GROUPS] = [4, 12];

/** Throws a `RangeError` if the table is cut short. */
export function coverageIn(cmap: Buffer): Coverage {
  const subtables = Array.from({ length: cmap.readUInt16BE(2) }, (_, i) =>
    cmap.subarray(cmap.readUInt32BE(8 + 8 * i)),
  );
  const [groups, segments] = [GROUPS, SEGMENTS].map((format) =>
    subtables.find((subtable) => subtable.readUInt16BE(0) === format),
  );
  const [firsts, lasts]: number[][] = [[], []];
  if (groups) {
    for (let i = 0; i < groups.readUInt32BE(12); i++) {
      firsts.push(groups.readUInt32BE(16 + 12 * i));
      lasts.push(groups.readUInt32BE(20 + 12 * i));
    }
  } else if (segments) {
    const bytes = segments.readUInt16BE(6);
    for (let at = 0; at < bytes; at += 2) {
      firsts.push(segments.readUInt16BE(16 + bytes + at));
      lasts.push(segments.readUInt16BE(14 + at));
    }
  }
  return within(Uint32Array.from(firsts), Uint32Array.from(lasts));
}

function within(firsts: Uint32Array, lasts: Uint32Array): Coverage {
  return (code) => {
    let [low, high] = [0, lasts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (lasts[middle] < code) low = middle + 1;
      else high = middle;
    }
    return firsts[low] <= code;
  };
}
