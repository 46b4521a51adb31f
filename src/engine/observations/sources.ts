// Where an experiment's reports come from.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError, type Warn } from '../errors.ts';
import { removeTree } from '../formats/moves.ts';
import { DAY_MS } from '../formats/time.ts';
import { joinTables, type ReportTable } from './report-table.ts';
import type { ReportSource } from './quality/source-settings.ts';
import { AddressFeed } from './sources/address-feed.ts';
import { hasDate, isAddress } from './sources/date-pattern.ts';
import type { Feed, FeedContext, Span } from './sources/feed.ts';
import { FileFeed } from './sources/file-feed.ts';
import { isDated } from './sources/listing.ts';
import { sourceSchema, type SourceSettings } from './sources/settings.ts';

export { sourceSchema, type SourceSettings };

export interface Source extends ReportSource {
  /** The rows from one time (inclusive) to another (exclusive). */
  reports(fromMs: number, toMs: number): Promise<ReportTable> | ReportTable;
}

/** With no experiment to keep them, downloads last only as long as it takes to read them. */
function passingFeed(settings: SourceSettings, warn: Warn, context: FeedContext): Feed {
  return {
    async read(window) {
      const storeDir = mkdtempSync(join(tmpdir(), 'windlass-'));
      try {
        return await new AddressFeed(settings, warn, { ...context, storeDir }).read(window);
      } finally {
        removeTree(storeDir);
      }
    },
  };
}

/** Nothing is read until a window is asked for. Relative paths start from `baseDir`. */
export function openFeed(given: SourceSettings, baseDir: string, warn: Warn, context: FeedContext = {}): Feed {
  const settings = { ...given, stations: given.stations && resolve(baseDir, given.stations) };
  const { storeDir } = context;
  if (settings.role === 'off') return { read: async () => ({ table: joinTables([]), files: [], problems: [] }) };
  if (!isAddress(settings.path))
    return new FileFeed({ ...settings, path: resolve(baseDir, settings.path) }, warn, context);
  return storeDir ? new AddressFeed(settings, warn, { ...context, storeDir }) : passingFeed(settings, warn, context);
}

async function wholeReading(feed: Feed, window: Span) {
  const reading = await feed.read(window);
  if (reading.problems.length) throw new InputError(reading.problems[0]);
  return reading;
}

/** A source that refuses a window of which it cannot read every file. */
export async function openSource(settings: SourceSettings, baseDir: string, warn: Warn): Promise<Source> {
  const feed = openFeed(settings, baseDir, warn);
  return { ...settings, reports: async (fromMs, toMs) => (await wholeReading(feed, { fromMs, toMs })).table };
}

export interface SourcePreview {
  readonly table: ReportTable;
  readonly formats: string[];
  readonly files: number;
  readonly badRows: number;
  readonly notSupported: Record<string, number>;
}

/** All that a source holds now. Of a path with a date, only the day around `nearMs`, if that is given. */
export async function previewSource(
  settings: SourceSettings,
  baseDir: string,
  warn: Warn,
  nearMs?: number,
): Promise<SourcePreview> {
  const { path } = settings;
  const seen = { formats: [] as string[], files: 0, badRows: 0, notSupported: {} as Record<string, number> };
  const onFile: FeedContext['onFile'] = ({ format, badRows, notSupported }) => {
    if (!seen.formats.includes(format)) seen.formats.push(format);
    seen.files++;
    seen.badRows += badRows;
    for (const [name, count] of Object.entries(notSupported))
      seen.notSupported[name] = (seen.notSupported[name] ?? 0) + count;
  };
  const dated = isAddress(path) ? hasDate(path) : isDated(resolve(baseDir, path));
  const halfMs = dated && nearMs !== undefined ? DAY_MS / 2 : Infinity;
  const feed = openFeed({ ...settings, role: 'monitor' }, baseDir, warn, { onFile });
  const { table } = await wholeReading(feed, { fromMs: (nearMs ?? 0) - halfMs, toMs: (nearMs ?? 0) + halfMs });
  return { table, ...seen };
}
