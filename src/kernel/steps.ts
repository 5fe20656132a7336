// The scanner's instruction set. Both compilers read this file, so it keeps to what TypeScript and AssemblyScript share.

export enum StepKind {
  /** Exactly `byte`. */
  Literal,
  /** Any number of spaces. */
  Spaces,
  /** One or more bytes above 0x20, then `byte`, which is not part of the span. */
  Word,
  /** The same, if it is no item of a list such as `a, b : c`. */
  LoneWord,
  /** A word that ends the line. */
  LastWord,
  /** At least `extra` bytes of anything, up to `byte`, which is left for the next step. */
  Text,
  /** Text with backslash escapes, then a closing double quote. */
  Quoted,
  /** A dash, or digits with an optional sign and fraction, as a span. */
  Decimal,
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
  /** Everything up to the line's end. */
  Rest,
  /** The line must end here. */
  End,
}

/** A step is four 32-bit integers: kind, byte, the address of its column, extra. */
export const STEP_BYTES = 16;

/** A row's verdict. The scanner looks at unsure rows, and makes those that fit its program sure. */
export const SURE = 0;
export const UNSURE = 1;
