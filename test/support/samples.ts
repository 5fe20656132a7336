import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './logs.js';

const page = readFileSync(join(ROOT, 'docs/formats.md'), 'utf8');

/** The `log` blocks of docs/formats.md. A block's first line gives its format, and how it departs from the page's record. */
export const SAMPLES = [...page.matchAll(/^```log (\S+)(.*)\n([^`]*)```/gm)].map((match) => ({
  format: match[1],
  kind: match.index < page.indexOf('## Application logs') ? 'access' : 'application',
  text: match[3],
  ...Object.fromEntries(
    match[2]
      .trim()
      .split(' ')
      .filter(Boolean)
      .map((pair) => pair.split('=')),
  ),
}));
