// A source of files on this machine: one file, a folder, a glob, or a path with a date.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Warn } from '../../errors.ts';
import { writeAtomically } from '../../formats/files.ts';
import { formatTime, HOUR_MS } from '../../formats/time.ts';
import { VERSION } from '../../version.ts';
import { readSettingsSchema } from '../readers/settings.ts';
import { joinTables } from '../report-table.ts';
import { DEFAULT_REACH_HOURS, timeNear } from './date-pattern.ts';
import { fileNameOf, type Feed, type FeedContext, type Reading, type Span } from './feed.ts';
import { isDated, listFiles, type Listed } from './listing.ts';
import type { SourceSettings } from './settings.ts';
import { WindowReader, type Known } from './window-reader.ts';

export class FileFeed implements Feed {
  private readonly reader: WindowReader;
  /** Keeps the files' periods from one run to the next. Without it they are found again. */
  private readonly periodsFile?: string;
  /** What the periods depend on besides the files. */
  private readonly key: string;
  private warnedOfReach = false;

  /** The paths in `settings` are absolute. */
  constructor(
    private readonly settings: SourceSettings,
    private readonly warn: Warn,
    context: FeedContext,
  ) {
    this.reader = new WindowReader(settings, warn, context);
    this.key = JSON.stringify([VERSION, settings], Object.keys(readSettingsSchema.shape));
    if (!context.storeDir || isDated(settings.path)) return;
    this.periodsFile = join(context.storeDir, 'periods', `${fileNameOf(settings.name)}.json`);
    try {
      const { key, files } = JSON.parse(readFileSync(this.periodsFile, 'utf8'));
      if (key === this.key) this.reader.known = new Map<string, Known>(files);
    } catch {
      // There is none yet, or it is damaged.
    }
  }

  async read(window: Span): Promise<Reading> {
    const { path } = this.settings;
    let listed: Listed[];
    try {
      listed = listFiles(path, window, this.settings);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { table: joinTables([]), files: [], problems: [error.message] };
    }
    const before = this.reader.known;
    const files = listed.map((file) => ({ ...file, nearMs: file.date && timeNear(file.date) }));
    const { parts, problems } = await this.reader.read(files, window);
    const { known } = this.reader;
    if (isDated(path)) this.checkReach(listed);
    else if (!problems.length && [...known.values()].every(({ isSkipped }) => isSkipped))
      problems.push(`${path}: the folder holds no file of reports. Check the path.`);
    else this.checkNoneGone(before, listed, window);
    if ([...known].some(([file, facts]) => before.get(file) !== facts)) this.savePeriods();
    return { table: joinTables(parts.map(({ table }) => table)), files: parts.map(({ digest }) => digest), problems };
  }

  /** Files get renamed and packed, so this is no failure. */
  private checkNoneGone(before: Map<string, Known>, listed: Listed[], { fromMs }: Span): void {
    const present = new Set(listed.map(({ path }) => path));
    const gone = [...before].filter(([path, { period }]) => !present.has(path) && period && period.lastMs >= fromMs);
    if (!gone.length) return;
    const others = gone.length > 1 ? ` So have ${gone.length - 1} more.` : '';
    this.warn(`${gone[0][0]}: it held reports for this window or a later one, and has gone from the source.${others}`);
  }

  /** Reports far from their file's date would be missed without a word. */
  private checkReach(listed: Listed[]): void {
    const { reachHours = DEFAULT_REACH_HOURS, path: pattern } = this.settings;
    if (this.warnedOfReach || !/%[Yy]/.test(pattern)) return;
    for (const { path, date } of listed) {
      const period = this.reader.known.get(path)?.period;
      if (!date || !period) continue;
      const hours = Math.max(date.fromMs - period.firstMs, period.lastMs + 1 - date.toMs) / HOUR_MS;
      if (hours <= reachHours) continue;
      this.warnedOfReach = true;
      return this.warn(
        `${path}: its reports run from ${formatTime(period.firstMs)} to ${formatTime(period.lastMs)}, so far from the date in its name that some may be missed. Set the source's reachHours to ${Math.ceil(hours)}.`,
      );
    }
  }

  private savePeriods(): void {
    if (this.periodsFile)
      writeAtomically(this.periodsFile, JSON.stringify({ key: this.key, files: [...this.reader.known] }));
  }
}
