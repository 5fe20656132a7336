import { expect, test } from 'vitest';
import { applyMove } from '../../src/jobs/job.js';
import { MemoryStore } from '../../src/jobs/memory-store.js';

const STATES = ['queued', 'running', 'succeeded', 'failed', 'expired'];

test('only the moves of the state machine are allowed', () => {
  const isAllowed = (from, to) => {
    try {
      return applyMove({ state: from, updatedAt: 0 }, { state: to }, 1).state === to;
    } catch {
      return false;
    }
  };
  expect(STATES.flatMap((from) => STATES.filter((to) => isAllowed(from, to)).map((to) => `${from} → ${to}`))).toEqual([
    'queued → running',
    'running → succeeded',
    'running → failed',
    'succeeded → expired',
    'failed → expired',
  ]);
});

test('the latest 10,000 expired jobs are remembered', () => {
  const store = new MemoryStore();
  for (let index = 0; index <= 10_000; index++) {
    store.add({ id: `job${index}`, state: 'succeeded', updatedAt: 0 });
    store.move(`job${index}`, { state: 'expired' }, 1);
  }
  expect([store.get('job0'), store.get('job1'), store.list(10)]).toEqual([undefined, 'expired', []]);
});
