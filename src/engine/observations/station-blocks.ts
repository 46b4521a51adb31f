// Blocks of stations that have a reason or an end. The end is a time of analysis and not one on the clock, so a cycle
// that is made again blocks the same stations.
import { z } from 'zod';
import { formatTime, parseTime } from '../formats/time.ts';

const blockSchema = z.strictObject({
  station: z.string().trim().min(1, 'expected the name of a station').describe('The name of the station.'),
  reason: z.string().optional().describe('Why it is blocked.'),
  until: z
    .string()
    .refine((text) => !Number.isNaN(parseTime(text)), 'expected a time in UTC such as 1995-03-18T00:00Z')
    .transform((text) => formatTime(parseTime(text)))
    .optional()
    .describe('Analyses from this time on use the station again. By default the block has no end.'),
});

export const blocksSchema = z
  .array(blockSchema)
  .optional()
  .describe('Stations that are blocked as on the blocklist, each with a reason or an end.');

export type StationBlock = z.output<typeof blockSchema>;

/** A source or a twin. */
export interface Blocker {
  readonly blocklist?: readonly string[];
  readonly blocks?: readonly StationBlock[];
}

export const allBlocks = ({ blocklist = [], blocks = [] }: Blocker): StationBlock[] => [
  ...blocklist.map((station) => ({ station })),
  ...blocks,
];

export const hasExpired = ({ until }: StationBlock, analysisMs: number): boolean =>
  until !== undefined && parseTime(until) <= analysisMs;

export const blockedStations = (source: Blocker, analysisMs: number): string[] =>
  allBlocks(source).flatMap((block) => (hasExpired(block, analysisMs) ? [] : block.station));
