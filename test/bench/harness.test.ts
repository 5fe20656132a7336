import { expect, test } from 'vitest';
import { measure } from '../../bench/harness.js';
import { formatResult, resultOf } from '../../bench/results.js';

const corpus = { name: 'tiny', paths: [], bytes: 100, truth: { total_lines: 10 } };
const controls = { cpus: [0], cache: 'warm', rounds: 2 };
const targets = [
  {
    what: 'speed',
    unit: '×',
    figure: ([ours, other]) => (other.wall_ms?.median ?? Number.NaN) / ours.wall_ms.median,
    atLeast: 3,
  },
];

function side(name, sample = {}, order = []) {
  const run = async () => {
    order.push(name);
    return { wallMs: 10, cpus: [0], diskBytes: 0, answer: { total_lines: 10, top_clients: [['a', 6]] }, ...sample };
  };
  return { side: { name, run }, corpus };
}

const compare = async (...entries) => resultOf({ name: 'case', targets }, await measure(entries, controls));

test('sides that agree under proved controls get a ratio, and take turns going first', async () => {
  const order = [];
  const result = await compare(side('ours', {}, order), side('peer', { wallMs: 40 }, order));
  expect(result).toMatchObject({
    performance_claims_allowed: true,
    claimable: true,
    claims: [{ figure: 4, met: true }],
  });
  expect(order.join(' ')).toBe('ours peer peer ours ours peer');
});

test.each([
  [{ total_lines: 10, top_clients: [['a', 7]] }, 'top_clients.0.1: 7 against 6'],
  [{ total_lines: 9 }, 'the true figures differ in total_lines'],
])('a wrong count blocks the claim: %j', async (answer, shown) => {
  const result = await compare(side('ours'), side('peer', { answer }));
  expect(result).toMatchObject({ performance_claims_allowed: false, claims: [] });
  expect(formatResult(result)).toContain(shown);
  expect(formatResult(result)).not.toContain('×');
});

test.each([{ cpus: [0, 1] }, { cpus: undefined }, { diskBytes: 1e9 }, { diskBytes: undefined }])(
  'an unproved control blocks the claim: %j',
  async (sample) => {
    const result = await compare(side('ours'), side('peer', sample));
    expect(result).toMatchObject({
      performance_claims_allowed: true,
      claimable: false,
      claims: [],
      unproved: [expect.stringMatching(/^peer: /)],
    });
  },
);

test('a missing peer is reported as missing', async () => {
  const result = await compare(side('ours'), { side: { name: 'peer', missing: () => 'not installed' }, corpus });
  expect(formatResult(result)).toMatch(/missing: not installed.*not measured/s);
});
