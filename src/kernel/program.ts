import type { Kernel } from './kernel.js';
import { STEP_BYTES, StepKind } from './steps.js';

/** One instruction for the scanner; `StepKind` says what each does. */
export interface Step {
  kind: StepKind;
  byte?: number;
  /** Where the value goes. Without one it is checked and dropped. */
  column?: Int32Array | Float64Array;
  extra?: number;
}

export function literal(text: string): Step[] {
  return [...Buffer.from(text)].map((byte) => ({ kind: StepKind.Literal, byte }));
}

export function word(delimiter: string, column?: Int32Array): Step {
  return { kind: StepKind.Word, byte: delimiter.charCodeAt(0), column };
}

/** Steps that are left out when the line goes on with something other than `opener`. */
export function optional(opener: string, steps: Step[]): Step[] {
  return [{ kind: StepKind.Optional, byte: opener.charCodeAt(0), extra: steps.length }, ...steps];
}

/** Writes the steps to the kernel's memory and returns the address to give to `scan`. */
export function loadProgram(kernel: Kernel, steps: Step[]): number {
  const dropped = kernel.allocateSpans();
  const program = kernel.allocateIntegers((steps.length * STEP_BYTES) / 4);
  program.set(
    steps.flatMap(({ kind, byte = 0, column = dropped, extra = 0 }) => [kind, byte, column.byteOffset, extra]),
  );
  return program.byteOffset;
}
