// Runs a scenario, and decides whether its figures may be claimed.
import { execFileSync } from 'node:child_process';
import { type Answer, differences, type Field } from './answer.js';
import type { Corpus } from './corpora.js';
import type { Sample, Side } from './sides.js';

export interface Entry {
  side: Side;
  corpus: Corpus;
  /** The fields on which it must agree with the scenario's first entry; all that it answers by default. */
  compare?: Field[];
}

export interface Controls {
  cpus: number[];
  cache: 'warm' | 'dropped';
  rounds: number;
}

export interface Spread {
  median: number;
  min: number;
  max: number;
}

export interface SideResult {
  side: string;
  corpus: string;
  bytes: number;
  missing?: string;
  wall_ms?: Spread;
  cpu_ms?: Spread;
  peak_rss_mib?: Spread;
  slowest_probe_ms?: Spread;
}

export interface Measurement {
  sides: SideResult[];
  /** False if any answer differed. */
  performance_claims_allowed: boolean;
  drift: string[];
  /** False if this machine could not prove a control. */
  claimable: boolean;
  unproved: string[];
}

/** A warm run may still read this much of something else, such as a library. */
const WARM_DISK_BYTES = 1 << 20;
const TRIES = 3;

function spreadOf(values: (number | undefined)[]): Spread | undefined {
  const sorted = values.filter((value) => value !== undefined).sort((a, b) => a - b);
  if (sorted.length === 0) return undefined;
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  return { median, min: sorted[0], max: sorted[sorted.length - 1] };
}

/** Asks the kernel to forget these files. Whether it did shows in the bytes that the run then reads from disk. */
function dropFromCache({ paths }: Corpus): void {
  for (const path of paths) {
    execFileSync('sync', [path]);
    execFileSync('dd', [`if=${path}`, 'iflag=nocache', 'count=0'], { stdio: 'ignore' });
  }
}

function unprovedControls({ cpus, diskBytes }: Sample, corpus: Corpus, controls: Controls): string[] {
  const reasons: string[] = [];
  if (cpus?.join() !== controls.cpus.join()) {
    reasons.push(`pinning to CPUs ${controls.cpus} is not proved: the process reported ${cpus ?? 'nothing'}`);
  }
  if (diskBytes === undefined)
    reasons.push(`a ${controls.cache} cache is not proved: this machine does not count disk reads`);
  else if (controls.cache === 'warm' && diskBytes > WARM_DISK_BYTES)
    reasons.push('the cache was not warm: the run read from disk');
  else if (controls.cache === 'dropped' && diskBytes < corpus.bytes * 0.9) reasons.push('the cache was not dropped');
  return reasons;
}

/** A machine may drop cached pages of its own accord, so a run whose controls are not proved is made again. */
async function sampleOf({ side, corpus }: Entry, controls: Controls, tries: number): Promise<Sample> {
  if (controls.cache === 'dropped') dropFromCache(corpus);
  else for (const path of corpus.paths) execFileSync('cat', [path], { stdio: 'ignore' });
  const sample = await side.run(corpus, controls.cpus);
  const isProved = unprovedControls(sample, corpus, controls).length === 0;
  return isProved || tries === 1 ? sample : sampleOf({ side, corpus }, controls, tries - 1);
}

/** The first entry is ours. `oracle` is a further answer that it must agree with, from a side that is not timed. */
export async function measure(entries: Entry[], controls: Controls, oracle?: Answer): Promise<Measurement> {
  const runs = entries.map((entry) => ({
    ...entry,
    missing: entry.side.missing?.(),
    samples: [] as Omit<Sample, 'answer'>[],
  }));
  const drift = new Set<string>();
  const unproved = new Set<string>();
  let ours: Answer | undefined;

  // Round 0 warms up, and only its answers count. The order alternates, so that no side always goes first.
  for (let round = 0; round <= controls.rounds && drift.size === 0; round++) {
    for (const run of round % 2 === 0 ? runs : runs.toReversed()) {
      const { side, corpus, compare } = run;
      if (run.missing) continue;
      const sample = await sampleOf(run, controls, round === 0 ? 1 : TRIES);
      const { answer, ...usage } = sample;
      const note = (against: string, lines: string[]): void => {
        for (const line of lines) drift.add(`${side.name} and ${against} differ in ${line}`);
      };
      if (run === runs[0]) {
        ours ??= answer;
        if (oracle) note('the reference', differences(answer, oracle));
      }
      const truths = Object.keys(corpus.truth ?? {}) as Field[];
      note(
        'the true figures',
        differences(
          answer,
          corpus.truth ?? {},
          truths.filter((field) => field in answer),
        ),
      );
      note(runs[0].side.name, differences(answer, ours ?? {}, compare ?? (Object.keys(answer) as Field[])));
      if (round === 0) continue;
      run.samples.push(usage);
      for (const reason of unprovedControls(sample, corpus, controls)) unproved.add(`${side.name}: ${reason}`);
    }
  }

  return {
    sides: runs.map(({ side, corpus, missing, samples }) => ({
      side: side.name,
      corpus: corpus.name,
      bytes: corpus.bytes,
      missing,
      wall_ms: spreadOf(samples.map((sample) => sample.wallMs)),
      cpu_ms: spreadOf(samples.map((sample) => sample.cpuMs)),
      peak_rss_mib: spreadOf(samples.map((sample) => sample.peakMiB)),
      slowest_probe_ms: spreadOf(samples.map((sample) => sample.slowestProbeMs)),
    })),
    performance_claims_allowed: drift.size === 0,
    drift: [...drift],
    claimable: drift.size === 0 && unproved.size === 0,
    unproved: [...unproved],
  };
}
