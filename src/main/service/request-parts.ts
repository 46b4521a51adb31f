import { homedir } from 'node:os';
import { z } from 'zod';

/** A path as users type it: perhaps from their home, or in the quotes that "Copy as path" adds. */
export const typedPath = (text: string): string =>
  text
    .trim()
    .replace(/^"(.*)"$/, '$1')
    .replace(/^~(?=$|[\\/])/, homedir);

const line = z
  .string()
  .min(1)
  .refine((text) => !text.includes('\0'), 'expected no null character');

export const name = line.max(1000);
export const path = line.max(4096).transform(typedPath);
export const count = z.int().min(1);
/** Within the years 1 to 9999. */
export const timeMs = z.int().min(-62_135_596_800_000).max(253_402_300_799_000);
