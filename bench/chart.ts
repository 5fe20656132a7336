// Draws the wall times of the comparisons with peers, each pair on its own scale.
import type { Result } from './results.js';

const WIDTH = 720;
const LABEL_WIDTH = 230;
const BAR_WIDTH = 420;
const ROW = 20;

export function chartOf(results: Result[]): string {
  let y = 4;
  const groups = results
    .filter(({ scenario, claimable }) => claimable && /^(upload|goaccess|duckdb)-/.test(scenario))
    .flatMap(({ scenario, sides }) => {
      const bars = sides.slice(0, 2).flatMap(({ side, wall_ms }) => (wall_ms ? [{ side, ms: wall_ms.median }] : []));
      const longest = Math.max(...bars.map(({ ms }) => ms));
      y += ROW + 6;
      const title = `<text x="12" y="${y}" font-weight="bold">${scenario}</text>`;
      const rows = bars.map(({ side, ms }, index) => {
        const width = Math.round((ms / longest) * BAR_WIDTH);
        y += ROW;
        return [
          `<text x="12" y="${y}">${side}</text>`,
          `<rect x="${LABEL_WIDTH}" y="${y - 12}" width="${width}" height="15" rx="2" fill="${index === 0 ? '#2563eb' : '#9ca3af'}"/>`,
          `<text x="${LABEL_WIDTH + width + 6}" y="${y}">${(ms / 1000).toFixed(2)} s</text>`,
        ].join('');
      });
      return [title, ...rows];
    });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + ROW}" font-family="sans-serif" font-size="13">`,
    '<title>Median wall time; shorter is better</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...groups,
    '</svg>\n',
  ].join('\n');
}
