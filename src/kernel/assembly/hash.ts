// Visitors choose the keys, so the hash is keyed: NH, the universal hash inside UMAC, over random secrets.
const SECRET_BYTES: u32 = 1024;
const secrets: usize = memory.data(SECRET_BYTES, 16);
let multiplier: u64 = 0;

/** Takes the secrets from 1032 random bytes. */
export function seedHash(random: usize): void {
  memory.copy(secrets, random, SECRET_BYTES);
  multiplier = load<u64>(random + SECRET_BYTES) | 1;
}

/** All ones in the first `count` lanes, for a count up to 16. */
function firstLanes(count: u32): v128 {
  return i8x16.lt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(i8(count)));
}

function mix(chunk: v128, offset: u32): v128 {
  const words = i32x4.add(chunk, v128.load(secrets + (offset & (SECRET_BYTES - 1))));
  return i64x2.extmul_low_i32x4_u(words, i32x4.shuffle(words, words, 2, 3, 2, 3));
}

export function hashBytes(start: usize, length: u32): u32 {
  let sums = i64x2.splat(0);
  let offset: u32 = 0;
  while (offset + 16 < length) {
    sums = i64x2.add(sums, mix(v128.load(start + offset), offset));
    offset += 16;
    // The secrets repeat from here. Stirring keeps two chunks that share a secret from being swappable.
    if ((offset & (SECRET_BYTES - 1)) === 0) sums = i64x2.add(mix(sums, 0), i64x2.shr_u(sums, 29));
  }
  sums = i64x2.add(sums, mix(v128.and(v128.load(start + offset), firstLanes(length - offset)), offset));
  const sum = u64(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1)) + u64(length);
  return u32(((sum ^ (sum >> 32)) * multiplier) >> 32);
}
