import { BATCH_ROWS } from '../kernel/kernel.js';
import { literal, loadProgram, optional, type Step, word } from '../kernel/program.js';
import { StepKind } from '../kernel/steps.js';
import type { Options } from '../summary/options.js';
import { dropPorts } from './addresses.js';
import { type Batch, type LineReader, Outcome } from './batch.js';
import { readCombinedLine } from './combined-grammar.js';
import { TailReader } from './tail.js';

/** The lines of `combined-grammar.ts` that have single spaces and nothing odd. */
export function combinedSteps(batch: Batch): Step[] {
  return [
    word(' ', batch.client),
    word(' '),
    word(' '),
    ...literal('['),
    { kind: StepKind.CommonLogTime, column: batch.time, extra: batch.utcOffset.byteOffset },
    ...literal('] "'),
    word(' ', batch.method),
    word(' ', batch.target),
    word('"'),
    ...literal(' '),
    { kind: StepKind.Integer, column: batch.status },
    ...literal(' '),
    { kind: StepKind.IntegerOrDash, column: batch.bytes },
    { kind: StepKind.MayEnd },
    ...literal(' '),
    ...optional('"', [
      ...literal('"'),
      { kind: StepKind.Quoted, column: batch.referrer },
      ...literal(' "'),
      { kind: StepKind.Quoted, column: batch.agent },
    ]),
    { kind: StepKind.Rest, column: batch.tail },
  ];
}

/** The common and combined formats, with whatever follows them on the line. */
export class CombinedReader implements LineReader {
  private readonly program: number;
  private readonly tails: TailReader;

  constructor(
    private readonly batch: Batch,
    private readonly options: Options,
  ) {
    this.program = loadProgram(batch.kernel, combinedSteps(batch));
    this.tails = new TailReader(batch, options.client_from === 'forwarded');
  }

  /** Takes what the head of the next file says about its lines. */
  startFile(head: string): void {
    this.tails.startFile(head);
  }

  read(from: number, end: number): number {
    const { batch } = this;
    const { lineStarts, outcomes } = batch;
    const isLenient = this.options.profile === 'lenient';
    batch.clear();
    batch.rows = batch.kernel.exports.scan(
      this.program,
      from,
      end,
      BATCH_ROWS,
      lineStarts.byteOffset,
      outcomes.byteOffset,
    );
    for (let row = 0, { rows } = batch; row < rows; row++) {
      if (outcomes[row] !== Outcome.Unsure) continue;
      batch.clearRow(row);
      outcomes[row] = readCombinedLine(batch, row, isLenient);
    }
    this.tails.read();
    dropPorts(batch);
    return lineStarts[batch.rows];
  }
}
