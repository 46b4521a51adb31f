// Reads the part of some files that a window needs, and remembers enough to leave the others unopened.
import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { InputError, messageOf, type Warn } from '../../errors.ts';
import { digestOf, type FileDigest } from '../../formats/digest.ts';
import { UnknownFormatError } from '../readers/faults.ts';
import { readReports } from '../readers/index.ts';
import type { ReadSettings } from '../readers/settings.ts';
import { joinTables, type ReportTable } from '../report-table.ts';
import { overlaps, type FeedContext, type Period, type Span } from './feed.ts';

export interface Candidate {
  readonly path: string;
  /** If it is of no known format it is skipped, not refused. */
  readonly isFound?: boolean;
  /** For reports that state only their day. */
  readonly nearMs?: number;
}

/** What is known of a file while its stamp stays the same. */
export interface Known {
  readonly stamp: string;
  readonly period?: Period;
  readonly isSkipped?: boolean;
}

export interface FilePart {
  readonly table: ReportTable;
  readonly digest: FileDigest;
}

/** Rows read ahead for later windows, about 60 bytes each, over all files of a source. */
const MOST_ROWS_AHEAD = 2_000_000;
/** A file that begins within this many windows is held, not read again. */
const WINDOWS_AHEAD = 2;
const MOST_WARNINGS = 30;
/** A file that has just changed may be changing still. */
const SETTLE_MS = 2000;
const TRIES = 3;

/** Empty for a file that cannot be examined. The reader says why. */
function stampOf(path: string): string {
  try {
    const { size, mtimeMs, ctimeMs } = statSync(path);
    return `${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}

export class WindowReader {
  /** By path. Only the files of the last call are kept. */
  known = new Map<string, Known>();
  private ahead = new Map<string, FilePart & Span>();
  /** The files whose warnings have been given. */
  private readonly told = new WeakSet<Known>();

  constructor(
    private readonly settings: ReadSettings & { readonly path?: string },
    private readonly warn: Warn,
    private readonly context: FeedContext,
    private readonly mostRowsAhead = MOST_ROWS_AHEAD,
  ) {}

  /** The files' rows in the window, in the files' order. A file that cannot be read costs only its own rows. */
  async read(files: readonly Candidate[], window: Span): Promise<{ parts: FilePart[]; problems: string[] }> {
    const [known, ahead] = [this.known, this.ahead];
    [this.known, this.ahead] = [new Map(), new Map()];
    const needed = files.filter(({ path }) => {
      const before = known.get(path);
      if (!before || before.stamp !== stampOf(path)) return true;
      this.known.set(path, before);
      return overlaps(before.period, window) || ahead.has(path);
    });
    const parts: FilePart[] = [];
    const problems: string[] = [];
    let warnings = 0;
    const warn: Warn = (message) => void (++warnings <= MOST_WARNINGS && this.warn(message));
    for (const file of needed) {
      this.context.signal?.throwIfAborted();
      let held = this.known.has(file.path) ? ahead.get(file.path) : undefined;
      ahead.delete(file.path);
      try {
        if (!held || held.fromMs > window.fromMs || held.toMs < window.toMs)
          held = await this.open(file, window, this.mostRowsAhead / needed.length, warn);
      } catch (error) {
        // Not even a file that trips its reader may end a live run.
        if (!(error instanceof InputError) && !this.context.live) throw error;
        problems.push(error instanceof InputError ? error.message : `${file.path}: ${messageOf(error)}`);
        continue;
      }
      if (!held) continue;
      const period = this.known.get(file.path)?.period;
      if (period && period.lastMs >= window.toMs && held.toMs > window.toMs) this.ahead.set(file.path, held);
      const table = joinTables([held.table], window.fromMs, window.toMs);
      if (table.length) parts.push({ table, digest: held.digest });
    }
    if (warnings > MOST_WARNINGS) this.warn(`${warnings - MOST_WARNINGS} more warnings on these files are not shown.`);
    return { parts, problems };
  }

  /** Gives the rows of the window and at most `rowsAhead` later ones, or nothing if none is needed soon. */
  private async open(file: Candidate, window: Span, rowsAhead: number, warn: Warn) {
    const { path } = file;
    const soon = { fromMs: window.fromMs, toMs: window.toMs + WINDOWS_AHEAD * (window.toMs - window.fromMs) };
    for (let tries = 0; tries < TRIES; tries++) {
      await this.settle(path);
      const stamp = stampOf(path);
      const warnings: string[] = [];
      const content = await this.contentOf(file, window, warnings).catch((error) => {
        if (stampOf(path) === stamp) throw error;
      });
      const digest = overlaps(content?.period, soon) ? digestOf(path) : undefined;
      if (stampOf(path) !== stamp) continue;

      const before = this.known.get(path);
      const known = before?.stamp === stamp ? before : { stamp, period: content?.period, isSkipped: !content };
      this.known.set(path, known);
      if (!this.told.has(known)) warnings.forEach((message) => warn(message));
      this.told.add(known);
      if (!content || !digest) return undefined;
      const later = content.table.timeMs.filter((timeMs) => timeMs >= window.toMs);
      const toMs = later.length > rowsAhead ? later.sort()[Math.floor(rowsAhead)] : Infinity;
      const table = toMs < Infinity ? joinTables([content.table], window.fromMs, toMs) : content.table;
      return { table, digest, fromMs: window.fromMs, toMs };
    }
    throw new InputError(`${path}: it keeps changing while it is read. Write it under another name, then rename it.`);
  }

  private async contentOf({ path, isFound, nearMs }: Candidate, { fromMs }: Span, warnings: string[]) {
    try {
      const range = { fromMs, toMs: Infinity, nearMs, pattern: this.settings.path };
      const content = await readReports(path, this.settings, (message) => warnings.push(message), range);
      this.context.onFile?.({ path, ...content });
      return content;
    } catch (error) {
      if (!isFound || !(error instanceof UnknownFormatError)) throw error;
      warnings.push(`Skipped ${error.message}`);
      return undefined;
    }
  }

  /** Files have the system's time, whatever the run's clock. */
  private async settle(path: string): Promise<void> {
    if (!this.context.live) return;
    for (let tries = 0; tries < TRIES && stampOf(path); tries++) {
      const ageMs = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (Math.abs(ageMs) >= SETTLE_MS) return;
      await setTimeout(SETTLE_MS - ageMs);
    }
  }
}
