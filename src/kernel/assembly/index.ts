// The kernel, in AssemblyScript: it scans lines and interns byte strings, and knows nothing of logs' meaning.
export { compareKeys, comparePairs, createDictionary, entryOf, intern, packKeys, sizeOf } from './dictionary';
export { seedHash } from './hash';
export { allocate, copy, fill } from './memory';
export { scan } from './scanner';
