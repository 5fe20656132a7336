// The readline-and-regex reference as a program: `reference.js all|ranking FILE` prints its answer.
// `ranking` does only what parsergo does, and is what speed is compared with; `all` is what every table is checked against.
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Answer } from './answer.js';
import { isHealthCheck, parseLine, type ReferenceRecord } from './reference-parser.js';
import { methodAndPath, rank, referenceTables } from './reference-tables.js';

const [mode, path] = process.argv.slice(2);
const lines = { total_lines: 0, matched_lines: 0, filtered_lines: 0 };
const records: ReferenceRecord[] = [];
const counts = new Map<string, number>();

for await (const line of createInterface({ input: createReadStream(path), crlfDelay: Infinity })) {
  lines.total_lines++;
  const record = parseLine(line);
  if (!record) continue;
  if (isHealthCheck(record)) {
    lines.filtered_lines++;
    continue;
  }
  lines.matched_lines++;
  if (mode === 'all') {
    records.push(record);
  } else {
    const key = `${record.target}\0${record.method}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
}

const ranked = rank([...counts], 250_000, (count) => count).map(([key, count]) => [...methodAndPath(key), count]);
const answer: Answer = { ...lines, ...(mode === 'all' ? referenceTables(records) : { ranked_requests: ranked }) };
process.stdout.write(JSON.stringify(answer));
