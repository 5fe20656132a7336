// The kernel, in AssemblyScript: it scans lines and interns byte strings, and knows nothing of logs' meaning.
export { clear, createDictionary, firstChunk, intern, sizeOf, usedBytes } from './dictionary';
export { seedHash } from './hash';
export { allocate, copy, fill } from './memory';
export { compareKeys, comparePairs, sortPairs } from './order';
export { scan, splitLines } from './scanner';
