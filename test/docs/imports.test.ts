// Holds the source to the table in docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/logs.js';

const SRC = join(ROOT, 'src');
const rows = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').matchAll(/^\| `(\w+)\/` +\|[^|]+\| (.*?) +\|$/gm);
const ALLOWED = Object.fromEntries([...rows].map(([, folder, imports]) => [folder, imports.split(', ')]));

test('the table has every folder', () => {
  expect(Object.keys(ALLOWED).sort()).toEqual(readdirSync(SRC).sort());
});

test.each(Object.entries(ALLOWED))('%s imports only %j', (folder, allowed) => {
  const files = readdirSync(join(SRC, folder), { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const imports = files.flatMap((file) =>
    [...readFileSync(join(SRC, folder, file), 'utf8').matchAll(/(?:from |import[ (])'([^']+)'/g)].map(([, path]) => ({
      file,
      target: path.startsWith('.') ? join(folder, dirname(file), path) : undefined,
      path,
    })),
  );
  const mayImport = ({ target, path }) =>
    target === undefined
      ? folder === 'cluster' || !['bullmq', 'ioredis'].includes(path)
      : [folder, ...allowed].some(
          (name) => name === 'anything' || target.startsWith(`${name}/`) || target === `${name}.js`,
        );
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter((found) => !mayImport(found))).toEqual([]);
});
