// What has happened to an experiment, as one JSON object on each line. Lines are only ever added, each with a single
// write at the end of the file, so a run and any number of consoles can write without a lock.
import { closeSync, fstatSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../errors.ts';
import { readInputFile, syncFile, writing } from '../formats/files.ts';
import { formatTime, parseTime } from '../formats/time.ts';
import type { ExperimentFolder } from './folder.ts';
import { FORMAT_VERSION } from './format.ts';
import { orNothing } from './machine.ts';

export const LOG_TYPES = [
  ...(['started', 'finished', 'stopped', 'failed', 'died'] as const),
  ...(['warning', 'alert', 'acknowledged'] as const),
  ...(['edit', 'change', 'block', 'unblock', 'back', 'branch'] as const),
];

const time = z
  .string()
  .refine((text) => !Number.isNaN(parseTime(text)))
  .transform((text) => formatTime(parseTime(text)));

const entrySchema = z.object({
  /** By the writer's clock. */
  at: time,
  type: z.enum(LOG_TYPES),
  message: z.string(),
  /** The analysis that it concerns. For `back` it is the last one kept, if any was. */
  cycle: time.optional(),
  /** The user's account. */
  by: z.string().optional(),
  /** Pairs the end of a run with its start. */
  run: z.string().optional(),
  /** Of a run that starts. `cycles` is there only if the run was given a number in place of the setting. */
  pid: z.int().optional(),
  cycles: z.int().optional(),
  follow: z.boolean().optional(),
  /** Of an alert or its acknowledgement. */
  title: z.string().optional(),
  severity: z.enum(['red', 'amber']).optional(),
  note: z.string().optional(),
  /** Of settings. */
  changes: z.array(z.object({ key: z.string(), from: z.unknown().optional(), to: z.unknown().optional() })).optional(),
  /** Of a block. */
  source: z.string().optional(),
  station: z.string().optional(),
  reason: z.string().optional(),
  until: time.optional(),
});
const lineSchema = entrySchema.extend({ formatVersion: z.number().max(FORMAT_VERSION) });

export type LogType = (typeof LOG_TYPES)[number];
export type NewEntry = Omit<z.output<typeof entrySchema>, 'at'> & { at?: string };
/** An entry is `setAside` if the experiment has since gone back to before its cycle. */
export type LogEntry = z.output<typeof entrySchema> & { setAside?: true };

export interface Log {
  /** The oldest first. */
  readonly entries: readonly LogEntry[];
  /** Why some are missing. */
  readonly faults: readonly string[];
}

export const logFile = ({ path }: Pick<ExperimentFolder, 'path'>): string => join(path, 'events.jsonl');

export const thisUser = (): string | undefined => orNothing(() => userInfo().username);

/** To the second. */
export const wallTime = (timeMs = Date.now()): string => formatTime(1000 * Math.floor(timeMs / 1000));

function endsInMidLine(descriptor: number): boolean {
  const [{ size }, last] = [fstatSync(descriptor), Buffer.alloc(1)];
  return size > 0 && readSync(descriptor, last, 0, 1, size - 1) === 1 && last.toString() !== '\n';
}

/** Waits until the entries are on the disk. A line that a killed writer left unfinished is closed first. */
export function appendToLog(folder: ExperimentFolder, entries: readonly NewEntry[]): void {
  if (!entries.length) return;
  const lines = entries.map(
    (entry) => `${JSON.stringify({ at: wallTime(), ...entry, formatVersion: FORMAT_VERSION })}\n`,
  );
  writing(logFile(folder), () => {
    const descriptor = openSync(logFile(folder), 'a+');
    try {
      writeFileSync(descriptor, (endsInMidLine(descriptor) ? '\n' : '') + lines.join(''));
      syncFile(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

/** For the note of something that has been done, and that must not be reported as failed for want of its note. */
export const noteInLog = (folder: ExperimentFolder, entries: readonly NewEntry[]): void =>
  orNothing(() => appendToLog(folder, entries));

function markSetAside(entries: LogEntry[]): void {
  let keptMs = Infinity;
  for (const entry of entries.toReversed()) {
    const cycleMs = entry.cycle === undefined ? -Infinity : parseTime(entry.cycle);
    if (entry.type === 'back') keptMs = Math.min(keptMs, cycleMs);
    else if (cycleMs > keptMs) entry.setAside = true;
  }
}

function parseLog(path: string): Log {
  const lines = readInputFile(path)
    .toString()
    .split(/\r\n?|\n/);
  const [entries, unread]: [LogEntry[], number[]] = [[], []];
  lines.forEach((line, n) => {
    const stored = orNothing(() => lineSchema.parse(JSON.parse(line.trim())));
    if (stored) entries.push(entrySchema.parse(stored));
    // The last line has no line break if it is being written at this moment.
    else if (line.trim() && n < lines.length - 1) unread.push(n + 1);
  });
  markSetAside(entries);
  const more = unread.length > 1 ? ` So are ${unread.length - 1} more.` : '';
  const fault = `${path}, line ${unread[0]}: it was cut short, altered or written by a later release, and is left out.${more}`;
  return { entries, faults: unread.length ? [fault] : [] };
}

/** Changes whenever the log does. It is empty if there is no log. */
export function logRevision(folder: ExperimentFolder): string {
  const stats = statSync(logFile(folder), { throwIfNoEntry: false });
  return stats ? `${stats.ino} ${stats.size}@${stats.mtimeMs}` : '';
}

const MOST_LOGS_KEPT = 8;
const kept = new Map<string, { revision: string; log: Log }>();

/** An experiment of an earlier release has no log, and a damaged line costs only its own entry. */
export function readLog(folder: ExperimentFolder): Log {
  const path = logFile(folder);
  try {
    const revision = logRevision(folder);
    if (!revision) return { entries: [], faults: [] };
    const known = kept.get(path);
    if (known?.revision === revision) return known.log;
    const log = parseLog(path);
    if (kept.size >= MOST_LOGS_KEPT) kept.clear();
    kept.set(path, { revision, log });
    return log;
  } catch (error) {
    return { entries: [], faults: [messageOf(error)] };
  }
}
