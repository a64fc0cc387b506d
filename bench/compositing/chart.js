const WIDTH = 760;
const LABELS = 150;
const LONGEST_BAR = 380;
const ROW = 24;

/** An SVG bar chart of the source-over results at 1920×1080 on random pixels. */
export function chart(measured) {
  const panels = measured.filter(
    ({ title, heading }) => title.endsWith('source-over') && heading === '1920×1080 random',
  );
  const fastest = Math.max(...panels.flatMap(({ results }) => results.map(({ speed }) => speed)));
  // memcpy does the same work in every panel, so only its best speed is shown, as the limit.
  const isCopy = ({ name }) => name === 'memcpy';
  const copies = panels.flatMap(({ results }) => results.filter(isCopy));
  const limit = copies.sort((a, b) => b.speed - a.speed).slice(0, 1);
  const parts = [];
  let y = 8;
  for (const [i, { title, results }] of panels.entries()) {
    const shown = results.filter((result) => !isCopy(result)).concat(i === 0 ? limit : []);
    y += ROW;
    parts.push(
      `<text x="16" y="${y}" font-weight="bold">${title}, 1920×1080, one thread (Mpx/s)</text>`,
    );
    for (const { name, speed, share } of shown.toSorted((a, b) => b.speed - a.speed)) {
      y += ROW;
      const length = Math.max(1, Math.round((LONGEST_BAR * speed) / fastest));
      const fill = name.startsWith('overpaint')
        ? '#0f766e'
        : name === 'memcpy'
          ? '#cbd5e1'
          : '#64748b';
      const wrong =
        share === 0 ? ', exact' : `, ${Number((100 * share).toPrecision(2))}% of bytes off`;
      const note = `${Math.round(speed).toLocaleString('en-US')}${share === undefined ? '' : wrong}`;
      parts.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABELS}" y="${y - 13}" width="${length}" height="17" fill="${fill}"/>`,
        `<text x="${LABELS + length + 6}" y="${y}">${note}</text>`,
      );
    }
    y += ROW / 2;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 8}" width="${WIDTH}" font-family="sans-serif" font-size="13" fill="#0f172a">`,
    '<title>Source-over speed of overpaint and its peers</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    '</svg>\n',
  ].join('\n');
}
