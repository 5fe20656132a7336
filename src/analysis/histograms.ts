// Latency histograms with decimal steps: 1 from 100 to 200, 2 up to 500, 5 up to 1000, and the same in every further
// power of ten. A value is so at most 0.5% from its step, and one of two significant digits is kept exactly.
const STEPS_PER_DECADE = 1024;
const STEPS_PER_GROUP = 16_384;
const PERCENTILES = [50, 90, 95, 99];
const FIRST_SLOTS = 64;

/** The step that a number of microseconds rounds to. Steps rise with their values. */
export function stepOf(microseconds: number): number {
  let decade = 0;
  let scale = 1;
  for (; microseconds >= 1000 * scale; scale *= 10) decade++;
  const width = microseconds < 200 * scale ? 1 : microseconds < 500 * scale ? 2 : 5;
  return decade * STEPS_PER_DECADE + ((microseconds / (scale * width) + 0.5) | 0) * width;
}

function valueOfStep(step: number): number {
  return (step % STEPS_PER_DECADE) * 10 ** Math.floor(step / STEPS_PER_DECADE);
}

/** p50, p90, p95 and p99 in microseconds, by nearest rank. */
export type Percentiles = number[];

/** A histogram for each of any number of integer groups. Only steps that occur take room. */
export class Histograms {
  /** An open-addressed table of (group and step, count) pairs; a count of 0 is a free slot. */
  private slots = new Float64Array(2 * FIRST_SLOTS);
  private used = 0;

  /** Each step is charged for two slots, which it has on average. */
  get usedBytes(): number {
    return this.used * 32;
  }

  addOne(group: number, step: number, count: number): void {
    this.reserve(1);
    this.add(group, step, count);
  }

  /** Empties the histograms into columns. */
  takeAll(): { groups: Int32Array; steps: Uint16Array; counts: Float64Array } {
    const { slots, used } = this;
    const taken = { groups: new Int32Array(used), steps: new Uint16Array(used), counts: new Float64Array(used) };
    for (let at = 0, index = 0; at < slots.length; at += 2) {
      if (slots[at + 1] === 0) continue;
      taken.groups[index] = slots[at] / STEPS_PER_GROUP;
      taken.steps[index] = slots[at] & (STEPS_PER_GROUP - 1);
      taken.counts[index++] = slots[at + 1];
    }
    slots.fill(0);
    this.used = 0;
    return taken;
  }

  /** Counts `steps[i]` for `groups[i]`, unless either is -1. */
  addAll(groups: Int32Array, steps: Int32Array, count: number): void {
    this.reserve(count);
    for (let i = 0; i < count; i++) if (groups[i] >= 0 && steps[i] >= 0) this.add(groups[i], steps[i], 1);
  }

  /** Pairs as in `slots`, some of them free; empty if nothing was counted. */
  export(): Float64Array {
    return this.used > 0 ? this.slots : new Float64Array(0);
  }

  /** Adds another's histograms, each to the group that `groupHere` gives. */
  absorb(pairs: Float64Array, groupHere: (group: number) => number): void {
    // All at once: taken in slot order, a larger table's entries would crowd into a few runs of a smaller one.
    let incoming = 0;
    for (let at = 1; at < pairs.length; at += 2) if (pairs[at] !== 0) incoming++;
    this.reserve(incoming);
    this.addPairs(pairs, groupHere);
  }

  regroup(newGroup: (group: number) => number): void {
    this.rebuild(this.slots.length, newGroup);
  }

  /** The percentiles of sets of groups. `setOf` gives a group's set, or undefined to leave it out. */
  percentiles(setOf: (group: number) => number | undefined): Map<number, Percentiles> {
    const { slots } = this;
    // Each set's slots are chained together, from the last to the first.
    const lastSlot = new Map<number, number>();
    const slotBefore = new Int32Array(slots.length / 2);
    for (let slot = 0; slot < slotBefore.length; slot++) {
      const set = slots[2 * slot + 1] === 0 ? undefined : setOf(Math.floor(slots[2 * slot] / STEPS_PER_GROUP));
      if (set === undefined) continue;
      slotBefore[slot] = lastSlot.get(set) ?? -1;
      lastSlot.set(set, slot);
    }

    const counts = new Float64Array(STEPS_PER_GROUP);
    const steps = new Int32Array(STEPS_PER_GROUP);
    const percentilesFrom = (last: number): Percentiles => {
      let total = 0;
      let distinct = 0;
      for (let slot = last; slot >= 0; slot = slotBefore[slot]) {
        const step = slots[2 * slot] & (STEPS_PER_GROUP - 1);
        if (counts[step] === 0) steps[distinct++] = step;
        counts[step] += slots[2 * slot + 1];
        total += slots[2 * slot + 1];
      }
      const found: Percentiles = [];
      let seen = 0;
      for (const step of steps.subarray(0, distinct).sort()) {
        seen += counts[step];
        counts[step] = 0;
        while (found.length < PERCENTILES.length && seen * 100 >= total * PERCENTILES[found.length])
          found.push(valueOfStep(step));
      }
      return found;
    };
    return new Map(Array.from(lastSlot, ([set, last]) => [set, percentilesFrom(last)]));
  }

  private add(group: number, step: number, count: number): void {
    const { slots } = this;
    const key = group * STEPS_PER_GROUP + step;
    const mask = slots.length - 2;
    const mixed = Math.imul(Math.imul(group, 0x9e3779b1) ^ step, 0x85ebca6b);
    let at = (mixed ^ (mixed >>> 15)) & mask;
    while (slots[at] !== key && slots[at + 1] !== 0) at = (at + 2) & mask;
    if (slots[at + 1] === 0) this.used++;
    slots[at] = key;
    slots[at + 1] += count;
  }

  private addPairs(pairs: Float64Array, groupHere: (group: number) => number): void {
    for (let at = 0; at < pairs.length; at += 2) {
      if (pairs[at + 1] === 0) continue;
      this.add(groupHere(Math.floor(pairs[at] / STEPS_PER_GROUP)), pairs[at] & (STEPS_PER_GROUP - 1), pairs[at + 1]);
    }
  }

  /** Keeps the table at most three quarters full after `more` new entries. */
  private reserve(more: number): void {
    let { length } = this.slots;
    while ((this.used + more) * 8 > length * 3) length *= 2;
    if (length > this.slots.length) this.rebuild(length, (same) => same);
  }

  private rebuild(length: number, newGroup: (group: number) => number): void {
    const old = this.slots;
    // Writing first costs one page fault; reading first, and writing later, would cost two.
    this.slots = new Float64Array(length).fill(0);
    this.used = 0;
    this.addPairs(old, newGroup);
  }
}
