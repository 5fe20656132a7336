import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Dictionary } from '../../src/kernel/dictionary.js';
import { BATCH_ROWS, Kernel } from '../../src/kernel/kernel.js';
import { Selection } from '../../src/kernel/selection.js';

function dictionaryOf(keys) {
  const kernel = new Kernel();
  const dictionary = new Dictionary(kernel, 1);
  const spans = kernel.allocateSpans();
  const selection = new Selection(kernel);
  const ids = [];
  for (let first = 0; first < keys.length; first += BATCH_ROWS) {
    let at = 0;
    const some = keys.slice(first, first + BATCH_ROWS);
    some.forEach((key, row) => {
      spans[2 * row] = kernel.scratch.byteOffset + at;
      at += kernel.scratch.write(key, at);
      spans[2 * row + 1] = kernel.scratch.byteOffset + at;
      selection.rows[row] = row;
    });
    selection.count = some.length;
    ids.push(...dictionary.intern(spans, selection).subarray(0, some.length));
  }
  return { dictionary, ids };
}

const key = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 40 }),
  fc.nat(40).map((length) => '\0'.repeat(length)),
);

test('equal keys share an id, and each id gives its key back', () => {
  fc.assert(
    fc.property(fc.array(key, { size: 'medium' }), (keys) => {
      const { dictionary, ids } = dictionaryOf([...keys, ...keys]);
      expect(ids.map((id) => dictionary.text(id))).toEqual([...keys, ...keys]);
      expect([...dictionary.ids()].map((id) => dictionary.text(id))).toEqual([...new Set(keys)]);
    }),
    { numRuns: 50 },
  );
});

test('keys compare as their UTF-8 bytes do', () => {
  fc.assert(
    fc.property(key, key, key, (shared, a, b) => {
      const { dictionary, ids } = dictionaryOf([shared + a, shared + b]);
      expect(Math.sign(dictionary.compare(ids[0], ids[1]))).toBe(
        Buffer.from(shared + a).compare(Buffer.from(shared + b)),
      );
    }),
    { numRuns: 50 },
  );
});

test('keys survive growth, and a merge into another kernel', () => {
  const keys = Array.from({ length: 100_000 }, (_, index) => `/key/${index}`).concat('x'.repeat(300_000));
  const { dictionary } = dictionaryOf(keys);
  const { dictionary: other } = dictionaryOf(['/key/5', '/own']);
  const merged = [];
  for (const chunk of dictionary.chunks())
    other.absorb(chunk, { sums: 0, maxima: 0 }, (id, otherId) =>
      merged.push([other.text(id), dictionary.text(otherId)]),
    );
  expect(merged).toEqual(keys.map((text) => [text, text]));
  expect(other.size).toBe(keys.length + 1);
});
