export const FORMAT_NAMES = ['combined'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];
