import { once } from 'node:events';
import { createWriteStream, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { finished } from 'node:stream/promises';
import type { Answer } from './answer.js';
import { combined, type Layout } from './layouts.js';
import { modern, nasaShaped, type Request } from './traffic.js';

export interface Corpus {
  name: string;
  paths: string[];
  bytes: number;
  /** Counted while it was written; a user's own log has none. */
  truth?: Answer;
}

interface Recipe {
  requests(): Iterable<Request>;
  layout: Layout;
}

const NASA_LINES = 1_891_715;
const FOLDER = join(import.meta.dirname, '../corpora');

export const RECIPES = {
  nasa: { requests: () => nasaShaped(NASA_LINES), layout: combined(-4) },
  modern: { requests: () => modern(1_000_000), layout: combined() },
} satisfies Record<string, Recipe>;

export type CorpusName = keyof typeof RECIPES;

/** Writes the requests and returns their true figures. */
export async function writeLog(path: string, { requests, layout }: Recipe): Promise<Answer> {
  const file = createWriteStream(path);
  const truth = { total_lines: 0, matched_lines: 0, bytes_sent: 0, statuses: {} as Record<number, number> };
  let text = '';
  for (const request of requests()) {
    truth.total_lines++;
    if (!request.isIrregular) {
      truth.matched_lines++;
      truth.bytes_sent += request.bytes;
      truth.statuses[request.status] = (truth.statuses[request.status] ?? 0) + 1;
    }
    text += `${layout(request)}\n`;
    if (text.length < 1 << 20) continue;
    if (!file.write(text)) await once(file, 'drain');
    text = '';
  }
  await finished(file.end(text));
  return truth;
}

/** Generated on first use and kept under build/. The figures are written last, so they also mark it whole. */
export async function generatedCorpus(name: CorpusName): Promise<Corpus> {
  const path = join(FOLDER, `${name}.log`);
  const truthPath = join(FOLDER, `${name}.json`);
  if (!existsSync(truthPath)) {
    console.error(`generating the ${name} corpus`);
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(truthPath, JSON.stringify(await writeLog(path, RECIPES[name])));
  }
  return { name, paths: [path], bytes: statSync(path).size, truth: JSON.parse(readFileSync(truthPath, 'utf8')) };
}

export function usersCorpus(path: string): Corpus {
  return { name: basename(path), paths: [path], bytes: statSync(path).size };
}
