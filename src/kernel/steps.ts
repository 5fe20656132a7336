// The scanner's instruction set. Both compilers read this file, so it keeps to what TypeScript and AssemblyScript share.

export enum StepKind {
  /** Exactly `byte`. */
  Literal,
  /** One or more bytes above 0x20, then `byte`, which is not part of the span. */
  Word,
  /** Text with backslash escapes, then a closing double quote. */
  Quoted,
  /** One to 15 digits, which a double holds exactly. */
  Integer,
  /** The same, or a dash, which is zero. */
  IntegerOrDash,
  /** `dd/Mon/yyyy:HH:MM:SS ±hhmm`, as milliseconds since 1970; the offset in minutes goes to the column at `extra`. */
  CommonLogTime,
  /** The line may end here. */
  MayEnd,
  /** Leaves out the next `extra` steps if the next byte is visible and is not `byte`. */
  Optional,
  /** Everything up to the line's end. Every program ends with this. */
  Rest,
}

/** A step is four 32-bit integers: kind, byte, the address of its column, extra. */
export const STEP_BYTES = 16;

/** What the scanner writes for each line. */
export const SURE = 0;
export const UNSURE = 1;
