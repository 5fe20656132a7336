/** Control codes, and the invisible characters that reorder or break the text around them. */
const UNPRINTABLE = /[\p{Cc}\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff]/gu;

export function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16).padStart(4, '0')}`;
}

/** Log text as it can safely be shown: what a terminal or a browser would act on is written out, as `\x1b`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (character === '\t' ? ' ' : escapeCharacter(character)));
}

/** At most `length` characters. The middle goes, since paths that start alike often differ at their end. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  const tail = Math.floor(length / 3);
  const head = text.slice(0, length - tail - 1).replace(/[\ud800-\udbff]$/, '');
  return `${head}…${text.slice(-tail).replace(/^[\udc00-\udfff]/, '')}`;
}

/** Both, for a stranger's text of any size. */
export function show(text: string, length: number): string {
  return shorten(printable(shorten(text, length)), length);
}

/** For our own text of several lines, which may quote a stranger's. */
export function showLines(text: string, length: number): string {
  return shorten(text, length).split('\n').map(printable).join('\n');
}
