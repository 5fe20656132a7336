// Latency histograms with decimal steps: 1 from 100 to 200, 2 up to 500, 5 up to 1000, and the same in every further
// power of ten. A value is so at most 0.5% from its step, and one of two significant digits is kept exactly.
const STEPS_PER_DECADE = 1024;
const STEPS_PER_GROUP = 16 * STEPS_PER_DECADE;
const PERCENTILES = [50, 90, 95, 99];

/** The step that a number of microseconds rounds to. Steps rise with their values. */
export function stepOf(microseconds: number): number {
  let decade = 0;
  let scale = 1;
  for (; microseconds >= 1000 * scale; scale *= 10) decade++;
  const leading = microseconds / scale;
  const width = leading < 200 ? 1 : leading < 500 ? 2 : 5;
  return decade * STEPS_PER_DECADE + Math.floor(leading / width + 0.5) * width;
}

function valueOfStep(step: number): number {
  return (step % STEPS_PER_DECADE) * 10 ** Math.floor(step / STEPS_PER_DECADE);
}

/** p50, p90, p95 and p99 in microseconds, by nearest rank. */
export type Percentiles = number[];

/** A histogram for each of any number of integer groups. Only steps that occur take room. */
export class Histograms {
  /** An open-addressed table of (group and step, count) pairs; a count of 0 is a free slot. */
  private slots = new Float64Array(2 * 64);
  private used = 0;

  add(group: number, step: number, count: number): void {
    const { slots } = this;
    const key = group * STEPS_PER_GROUP + step;
    const mask = slots.length - 2;
    const mixed = Math.imul(Math.imul(group, 0x9e3779b1) + step, 0x85ebca6b);
    let at = (mixed ^ (mixed >>> 15)) & mask;
    while (slots[at] !== key && slots[at + 1] !== 0) at = (at + 2) & mask;
    if (slots[at + 1] === 0) this.used++;
    slots[at] = key;
    slots[at + 1] += count;
    if (this.used * 4 > slots.length) this.rebuild(slots.length * 2, (same) => same);
  }

  export(): Float64Array {
    return this.slots;
  }

  /** Adds another's histograms, each to the group that `groupHere` gives. */
  absorb(slots: Float64Array, groupHere: (group: number) => number): void {
    // Taken in slot order, a larger table's entries would crowd into few runs of a smaller one.
    if (slots.length > this.slots.length) this.rebuild(slots.length, (same) => same);
    for (let at = 0; at < slots.length; at += 2) {
      if (slots[at + 1] === 0) continue;
      const group = Math.floor(slots[at] / STEPS_PER_GROUP);
      this.add(groupHere(group), slots[at] - group * STEPS_PER_GROUP, slots[at + 1]);
    }
  }

  regroup(newGroup: (group: number) => number): void {
    this.rebuild(this.slots.length, newGroup);
  }

  /** The percentiles of sets of groups. `setOf` gives a group's set, or undefined to leave it out. */
  percentiles(setOf: (group: number) => number | undefined): Map<number, Percentiles> {
    const { slots } = this;
    const sets = new Map<number, Map<number, number>>();
    for (let at = 0; at < slots.length; at += 2) {
      if (slots[at + 1] === 0) continue;
      const group = Math.floor(slots[at] / STEPS_PER_GROUP);
      const set = setOf(group);
      if (set === undefined) continue;
      const counts = sets.get(set) ?? new Map<number, number>();
      const step = slots[at] - group * STEPS_PER_GROUP;
      sets.set(set, counts.set(step, (counts.get(step) ?? 0) + slots[at + 1]));
    }
    return new Map(Array.from(sets, ([set, counts]) => [set, percentilesOf(counts)]));
  }

  private rebuild(length: number, newGroup: (group: number) => number): void {
    const old = this.slots;
    this.slots = new Float64Array(length);
    this.used = 0;
    this.absorb(old, newGroup);
  }
}

function percentilesOf(counts: Map<number, number>): Percentiles {
  let total = 0;
  for (const count of counts.values()) total += count;
  const found: Percentiles = [];
  let seen = 0;
  for (const step of Int32Array.from(counts.keys()).sort()) {
    seen += counts.get(step) ?? 0;
    while (seen * 100 >= total * PERCENTILES[found.length]) found.push(valueOfStep(step));
  }
  return found;
}
