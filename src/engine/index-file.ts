// What a job's first analysis learnt about its input, kept so that views and raw lines can skip and number its parts.
import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import type { Ledger } from '../analysis/ledger.js';
import type { Hints } from '../analysis/revision.js';
import type { Failure } from '../summary/failure.js';

/** Raise it whenever a change could alter a ledger. An index is only a cache, and another version's is not used. */
const VERSION = 1;

export const NO_INDEX: Failure = { code: 'no_index', message: "the upload's index cannot be read" };

export interface InputIndex {
  hints: Hints;
  /** By slice, under the names that their files have in the summary. */
  ledgers: Ledger[][];
}

export function bySlice(ledgers: Ledger[]): Ledger[][] {
  const slices: Ledger[][] = [];
  for (const ledger of ledgers) {
    slices[ledger.slice] ??= [];
    slices[ledger.slice][ledger.part] = ledger;
  }
  return slices;
}

export function writeIndex(path: string, index: InputIndex): void {
  writeFileSync(path, serialize({ version: VERSION, index }), { mode: 0o600 });
}

export function readIndex(path: string | undefined): InputIndex | undefined {
  try {
    const stored = path === undefined ? undefined : deserialize(readFileSync(path));
    return stored?.version === VERSION ? stored.index : undefined;
  } catch {
    return undefined;
  }
}
