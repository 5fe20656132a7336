import { literal, loadProgram, optional, type Step, word } from '../kernel/program.js';
import { StepKind } from '../kernel/steps.js';
import { type Batch, eachRow, Outcome, type Parser } from './batch.js';
import { readCombinedLine } from './combined-grammar.js';
import type { Workbench } from './workbench.js';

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
export function combinedParser(bench: Workbench): Parser {
  const { batch, options } = bench;
  const program = bench.once(combinedSteps, () => loadProgram(batch.kernel, combinedSteps(batch)));
  const isLenient = options.profile === 'lenient';
  const byDefinition = eachRow(batch, (row) => {
    batch.clearRow(row);
    const outcome = readCombinedLine(batch, row, isLenient);
    if (outcome !== Outcome.Record) batch.clearRow(row);
    return outcome;
  });
  return () => {
    if (batch.kernel.exports.scan(program, batch.text.byteOffset, batch.rows, batch.outcomes.byteOffset) > 0)
      byDefinition();
  };
}
