// A source's downloads, kept as they came, with a journal of them and of which had come when each window was read.
import { appendFileSync, copyFileSync, existsSync, linkSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { readInputFile, writing } from '../../formats/files.ts';
import { removeTree } from '../../formats/moves.ts';
import { linesOf } from '../../formats/text.ts';
import { compactTime, DAY_MS, parseTime } from '../../formats/time.ts';
import { fileNameOf, overlaps, type Span } from './feed.ts';

const downloadSchema = z.object({
  /** Counts the source's downloads, from 1. */
  number: z.int(),
  /** From the source's folder of downloads. */
  file: z.string().regex(/^\d{8}\/[\w.-]+$/),
  /** The source's path, and what it gave for `url`. */
  address: z.string(),
  url: z.string(),
  fetched: z.string(),
  etag: z.string().optional(),
  lastModified: z.string().optional(),
  sha256: z.string(),
  nearMs: z.number(),
  period: z.object({ firstMs: z.number(), lastMs: z.number() }).optional(),
});

const closingSchema = z.object({
  fromMs: z.number(),
  toMs: z.number(),
  /** The number of the last download that had come. */
  downloads: z.int(),
  problems: z.array(z.string()),
});

const lineSchema = z.union([downloadSchema, closingSchema]);

export type Download = z.output<typeof downloadSchema>;
export type Closing = z.output<typeof closingSchema>;

const JOURNAL = 'journal.jsonl';
const DAY = /^\d{8}$/;

export const downloadsFolder = (storeDir: string): string => join(storeDir, 'downloads');

export class Archive {
  readonly folder: string;
  /** In order of arrival. */
  private downloads: Download[] = [];
  private closings: Closing[] = [];
  private count = 0;
  private isTorn = false;

  constructor(
    storeDir: string,
    name: string,
    private readonly address: string,
  ) {
    this.folder = join(downloadsFolder(storeDir), fileNameOf(name));
    const path = join(this.folder, JOURNAL);
    const journal = existsSync(path) ? readInputFile(path) : Buffer.alloc(0);
    this.isTorn = journal.length > 0 && journal.at(-1) !== 0x0a;
    for (const line of linesOf(journal)) {
      try {
        this.remember(lineSchema.parse(JSON.parse(line)));
      } catch {
        // A run was killed as it wrote this line, so no cycle has relied on it.
      }
    }
  }

  pathOf({ file }: Pick<Download, 'file'>): string {
    return join(this.folder, file);
  }

  /** Where the next download goes. It keeps the name that it was served under, which may hold its date. */
  nextFile(url: string, nowMs: number): string {
    const served = new URL(url).pathname
      .replace(/.*\//, '')
      .replace(/[^\w.-]/g, '_')
      .slice(-100);
    return `${compactTime(nowMs).slice(0, 8)}/n${this.count + 1}_${served || 'reports'}`;
  }

  add(download: Omit<Download, 'number' | 'address'>): void {
    this.append({ number: this.count + 1, address: this.address, ...download });
  }

  latestOf(url: string): Download | undefined {
    return this.downloads.findLast((download) => download.url === url && existsSync(this.pathOf(download)));
  }

  /** Notes that a window is being read with what has come so far. */
  close({ fromMs, toMs }: Span, problems: string[]): void {
    this.append({ fromMs, toMs, downloads: this.count, problems });
  }

  closingOf({ fromMs, toMs }: Span): Closing | undefined {
    return this.closings.findLast((closing) => closing.fromMs === fromMs && closing.toMs === toMs);
  }

  /** Those with reports in a window, in order of arrival. */
  downloadsFor(window: Span, lastNumber = Infinity): Download[] {
    return this.downloads.filter(({ number, period }) => number <= lastNumber && overlaps(period, window));
  }

  /** Frees the memory of what no later window needs, but for the latest download of each of `urls`. */
  forgetBefore(timeMs: number, urls: readonly string[]): void {
    const latest = new Set(urls.map((url) => this.latestOf(url)));
    this.downloads = this.downloads.filter((one) => latest.has(one) || (one.period && one.period.lastMs >= timeMs));
    this.closings = this.closings.filter(({ fromMs }) => fromMs >= timeMs);
  }

  private remember(line: Download | Closing): void {
    if ('downloads' in line) return void this.closings.push(line);
    this.count = Math.max(this.count, line.number);
    if (line.address === this.address) this.downloads.push(line);
  }

  private append(line: Download | Closing): void {
    const path = join(this.folder, JOURNAL);
    const text = `${this.isTorn ? '\n' : ''}${JSON.stringify(line)}\n`;
    this.isTorn = true;
    writing(path, () => {
      mkdirSync(this.folder, { recursive: true });
      appendFileSync(path, text, { flush: true });
    });
    this.isTorn = false;
    this.remember(line);
  }
}

const foldersIn = (path: string): string[] =>
  existsSync(path)
    ? readdirSync(path, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : []))
    : [];

/** Removes the downloads of the days that ended before a time. */
export function removeDownloadsBefore(storeDir: string, timeMs: number): void {
  for (const source of foldersIn(downloadsFolder(storeDir))) {
    const folder = join(downloadsFolder(storeDir), source);
    for (const day of foldersIn(folder))
      if (DAY.test(day) && parseTime(day) + DAY_MS <= timeMs) removeTree(join(folder, day));
  }
}

/** Gives another experiment the same archive. Downloads never change, so they are linked where that is possible. */
export function shareDownloads(fromDir: string, toDir: string): void {
  for (const source of foldersIn(downloadsFolder(fromDir))) {
    const [from, to] = [fromDir, toDir].map((dir) => join(downloadsFolder(dir), source));
    if (!existsSync(join(from, JOURNAL))) continue;
    writing(to, () => {
      mkdirSync(to, { recursive: true });
      // The journal goes first, so that it names nothing that a run adds meanwhile.
      copyFileSync(join(from, JOURNAL), join(to, JOURNAL));
      for (const file of foldersIn(from).flatMap((day) =>
        readdirSync(join(from, day)).map((name) => join(day, name)),
      )) {
        mkdirSync(dirname(join(to, file)), { recursive: true });
        try {
          linkSync(join(from, file), join(to, file));
        } catch {
          copyFileSync(join(from, file), join(to, file));
        }
      }
    });
  }
}
