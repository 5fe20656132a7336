// Gives each distinct byte string a dense id. An open-addressed table of (hash, entry address) slots points into
// an arena of (id, length, bytes) entries, so a look-up touches two cache lines.
import { hashBytes } from './hash';
import { allocate } from './memory';

const ENTRY_HEADER_BYTES: u32 = 8;
const ARENA_CHUNK_BYTES: u32 = 256 * 1024;
const FIRST_SLOT_COUNT: u32 = 256;
const SPACE: u8 = 0x20;

@unmanaged
class Dictionary {
  slots: usize = 0;
  slotCount: u32 = 0;
  /** Entry addresses by id. */
  entries: usize = 0;
  size: u32 = 0;
  arena: usize = 0;
  arenaEnd: usize = 0;
  /** Keeps the compiler from dropping the loads that only warm the cache. */
  warmed: u32 = 0;
}

export function createDictionary(): Dictionary {
  const dictionary = changetype<Dictionary>(allocate(offsetof<Dictionary>()));
  resize(dictionary, FIRST_SLOT_COUNT);
  return dictionary;
}

export function sizeOf(dictionary: Dictionary): u32 {
  return dictionary.size;
}

export function entryOf(dictionary: Dictionary, id: u32): usize {
  return load<u32>(dictionary.entries + id * 4);
}

function lengthOf(entry: usize): u32 {
  return load<u32>(entry, 4);
}

function resize(dictionary: Dictionary, slotCount: u32): void {
  const slots = allocate(slotCount * 8);
  for (let old: u32 = 0; old < dictionary.slotCount; old++) {
    const slot = load<u64>(dictionary.slots + old * 8);
    if (slot === 0) continue;
    let index = u32(slot) & (slotCount - 1);
    while (load<u64>(slots + index * 8) !== 0) index = (index + 1) & (slotCount - 1);
    store<u64>(slots + index * 8, slot);
  }
  // The table is never more than half full, so the old slots have room for the new list of entries.
  const entries = dictionary.slots !== 0 ? dictionary.slots : allocate(slotCount * 2);
  memory.copy(entries, dictionary.entries, dictionary.size * 4);
  dictionary.slots = slots;
  dictionary.slotCount = slotCount;
  dictionary.entries = entries;
}

/** The offset of the first byte that differs; `length` or more if none does. */
function firstDifference(a: usize, b: usize, length: u32): u32 {
  let offset: u32 = 0;
  do {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + offset), v128.load(b + offset)));
    if (differing !== 0) return offset + ctz(differing);
    offset += 16;
  } while (offset < length);
  return length;
}

function append(dictionary: Dictionary, slot: usize, hash: u32, start: usize, length: u32): u32 {
  const entryBytes = (ENTRY_HEADER_BYTES + length + 3) & ~3;
  if (entryBytes > u32(dictionary.arenaEnd - dictionary.arena)) {
    const chunkBytes = max(entryBytes, ARENA_CHUNK_BYTES);
    dictionary.arena = allocate(chunkBytes);
    dictionary.arenaEnd = dictionary.arena + chunkBytes;
  }
  const entry = dictionary.arena;
  const id = dictionary.size++;
  dictionary.arena += entryBytes;
  store<u32>(entry, id);
  store<u32>(entry, length, 4);
  memory.copy(entry + ENTRY_HEADER_BYTES, start, length);
  store<u32>(dictionary.entries + id * 4, entry);
  store<u32>(slot, hash);
  store<u32>(slot, entry, 4);
  if (dictionary.size * 2 >= dictionary.slotCount) resize(dictionary, dictionary.slotCount * 2);
  return id;
}

function findOrAppend(dictionary: Dictionary, hash: u32, start: usize, length: u32): u32 {
  const mask = dictionary.slotCount - 1;
  let slot = dictionary.slots + (hash & mask) * 8;
  for (let index = hash + 1; load<u32>(slot, 4) !== 0; index++) {
    const entry = usize(load<u32>(slot, 4));
    if (load<u32>(slot) === hash && lengthOf(entry) === length) {
      if (firstDifference(entry + ENTRY_HEADER_BYTES, start, length) >= length) return load<u32>(entry);
    }
    slot = dictionary.slots + (index & mask) * 8;
  }
  return append(dictionary, slot, hash, start, length);
}

/** For each of the `count` selected rows, writes the id of its span's bytes to `ids`, or -1 for an absent span. */
export function intern(dictionary: Dictionary, spans: usize, rows: usize, count: u32, ids: usize): void {
  let present: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const span = spans + load<u32>(rows + i * 4) * 8;
    const start = load<i32>(span);
    if (start >= 0) present++;
    store<u32>(ids + i * 4, start < 0 ? -1 : inline.always(hashBytes(start, load<i32>(span, 4) - start)));
  }
  if (present === 0) return;

  // WebAssembly has no prefetch. A loop without branches lets the processor wait for many cache misses at once.
  let warmed: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const slot = dictionary.slots + (load<u32>(ids + i * 4) & (dictionary.slotCount - 1)) * 8;
    warmed += load<u32>(load<u32>(slot, 4));
  }
  dictionary.warmed = warmed;

  for (let i: u32 = 0; i < count; i++) {
    const span = spans + load<u32>(rows + i * 4) * 8;
    const start = load<i32>(span);
    if (start < 0) continue;
    const hash = load<u32>(ids + i * 4);
    store<u32>(ids + i * 4, inline.always(findOrAppend(dictionary, hash, start, load<i32>(span, 4) - start)));
  }
}

/** Copies the keys from `first` up to `end` to `to`, each after its 32-bit length. Returns the bytes written. */
export function packKeys(dictionary: Dictionary, first: u32, end: u32, to: usize): u32 {
  let written: u32 = 0;
  for (let id = first; id < end; id++) {
    const entry = entryOf(dictionary, id);
    memory.copy(to + written, entry + 4, 4 + lengthOf(entry));
    written += 4 + lengthOf(entry);
  }
  return written;
}

function compareBytes(a: usize, aLength: u32, b: usize, bLength: u32): i32 {
  const shared = min(aLength, bLength);
  const offset = firstDifference(a, b, shared);
  return offset < shared ? i32(load<u8>(a + offset)) - i32(load<u8>(b + offset)) : i32(aLength) - i32(bLength);
}

export function compareKeys(dictionary: Dictionary, aId: u32, bId: u32): i32 {
  const a = entryOf(dictionary, aId);
  const b = entryOf(dictionary, bId);
  return compareBytes(a + ENTRY_HEADER_BYTES, lengthOf(a), b + ENTRY_HEADER_BYTES, lengthOf(b));
}

function firstWordLength(key: usize): u32 {
  let length: u32 = 0;
  while (load<u8>(key + length) !== SPACE) length++;
  return length;
}

/** Orders keys of the form "word rest" by the rest, then by the word. */
export function comparePairs(dictionary: Dictionary, aId: u32, bId: u32): i32 {
  const aEntry = entryOf(dictionary, aId);
  const bEntry = entryOf(dictionary, bId);
  const a = aEntry + ENTRY_HEADER_BYTES;
  const b = bEntry + ENTRY_HEADER_BYTES;
  const aWord = firstWordLength(a);
  const bWord = firstWordLength(b);
  const order = compareBytes(a + aWord, lengthOf(aEntry) - aWord, b + bWord, lengthOf(bEntry) - bWord);
  return order !== 0 ? order : compareBytes(a, aWord, b, bWord);
}
