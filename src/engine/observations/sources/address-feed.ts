// A source at an HTTP(S) address. Polls fill its archive, and cycles read only the archive.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf, type Warn } from '../../errors.ts';
import { writeAtomically } from '../../formats/files.ts';
import { rename } from '../../formats/moves.ts';
import { formatTime, MINUTE_MS } from '../../formats/time.ts';
import { readReports } from '../readers/index.ts';
import { gatherRows, reportAt, rowsWhere, type ReportTable } from '../report-table.ts';
import { Archive } from './archive.ts';
import { systemClock, type Clock } from './clock.ts';
import { hasDate, namesFor, timeNear } from './date-pattern.ts';
import { sha256, type Feed, type FeedContext, type Reading, type Span } from './feed.ts';
import { DownloadError, request, type Validators } from './http.ts';
import { pollSchema, type PollSettings, type SourceSettings } from './settings.ts';
import { WindowReader } from './window-reader.ts';

interface Target {
  readonly url: string;
  /** Of an address with a date in it. */
  readonly nearMs?: number;
}

const LONGEST_BACKOFF_MS = 5 * MINUTE_MS;

/** Successive downloads overlap. A row that an earlier table has too is the same report again, not a second one. */
function withoutRepeats(tables: readonly ReportTable[]): ReportTable {
  const firstIn = new Map<string, number>();
  const isFirst = (table: ReportTable, n: number) => (row: number) => {
    const { variable, ...rest } = reportAt(table, row);
    const key = [variable.name, variable.units, ...Object.values(rest)].join();
    if (!firstIn.has(key)) firstIn.set(key, n);
    return firstIn.get(key) === n;
  };
  return gatherRows(tables.map((table, n) => ({ table, rows: rowsWhere(table, isFirst(table, n)) })));
}

export class AddressFeed implements Feed {
  private readonly archive: Archive;
  private readonly reader: WindowReader;
  private readonly clock: Clock;
  private readonly schedule: PollSettings;
  /** The last poll of each address. */
  private readonly polls = new Map<string, { timeMs: number; problem?: string; validators?: Validators }>();
  /** Since the last window was read. */
  private failedPolls = 0;
  private problem: string | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly settings: SourceSettings,
    private readonly warn: Warn,
    private readonly context: FeedContext & { readonly storeDir: string },
  ) {
    this.archive = new Archive(context.storeDir, settings.name, settings.path);
    this.reader = new WindowReader(settings, warn, { ...context, live: false });
    this.clock = context.clock ?? systemClock;
    this.schedule = settings.poll ?? pollSchema.parse({});
  }

  poll(window: Span, sinceMs = -Infinity): Promise<void> {
    const poll = this.turn.then(() => (this.context.offline ? undefined : this.pollDue(window, sinceMs)));
    this.turn = poll.catch(() => undefined);
    return poll;
  }

  async read(window: Span): Promise<Reading> {
    await this.poll(window);
    const { archive } = this;
    const { offline } = this.context;
    const closing = offline ? archive.closingOf(window) : undefined;
    const problems = this.problem ? [this.problem] : [];
    if (!offline) archive.close(window, problems);
    if (this.failedPolls && !this.problem)
      this.warn(`The source "${this.settings.name}" failed ${this.failedPolls} polls, and may have a gap.`);
    this.failedPolls = 0;
    for (const problem of closing?.problems ?? []) this.warn(`When this window was first read: ${problem}`);

    // In order of arrival, since quality control takes the last of a report's values for its correction.
    const downloads = archive
      .downloadsFor(window, closing?.downloads)
      .map((download) => ({ ...download, path: archive.pathOf(download) }))
      .filter(({ path }) => offline || existsSync(path));
    const read = await this.reader.read(downloads, window);
    const hashes = new Map(downloads.map(({ path, sha256 }) => [path, sha256]));
    const parts = read.parts.filter(({ digest: { path, sha256 } }) => {
      if (hashes.get(path) !== sha256) problems.push(`${path}: it has changed since it was downloaded. Restore it.`);
      return hashes.get(path) === sha256;
    });
    archive.forgetBefore(window.fromMs, [...this.polls.keys()]);
    return {
      table: withoutRepeats(parts.map(({ table }) => table)),
      files: parts.map(({ digest }) => digest),
      problems: [...problems, ...read.problems],
    };
  }

  private targets({ fromMs, toMs }: Span): Target[] {
    const { path } = this.settings;
    if (!hasDate(path)) return [{ url: path }];
    if (!Number.isFinite(toMs - fromMs))
      throw new InputError(`${path}: an address with a date needs a time to look at.`);
    return namesFor(path, fromMs, toMs, this.settings)
      .filter((date) => date.fromMs <= this.clock.nowMs())
      .map((date) => ({ url: date.name, nearMs: timeNear(date) }));
  }

  private async pollDue(window: Span, sinceMs: number): Promise<void> {
    const targets = this.targets(window);
    for (const url of this.polls.keys()) if (!targets.some((target) => target.url === url)) this.polls.delete(url);
    let hasFailed = false;
    for (const target of targets) {
      const last = this.polls.get(target.url);
      const timeMs = this.clock.nowMs();
      if (last && last.timeMs >= sinceMs && timeMs < last.timeMs + this.schedule.everyMinutes * MINUTE_MS) continue;
      try {
        // A server that is down is not given every retry for each of its files.
        const validators = await this.fetchWithRetries(target, hasFailed ? 0 : this.schedule.retries);
        this.polls.set(target.url, { timeMs, validators });
      } catch (error) {
        if (!(error instanceof DownloadError)) throw error;
        hasFailed = true;
        this.polls.set(target.url, { timeMs, problem: `${target.url}: the download failed (${error.message}).` });
      }
    }
    if (hasFailed) this.failedPolls++;
    const problem = [...this.polls.values()].find((poll) => poll.problem)?.problem;
    if (!problem !== !this.problem) this.context.onHealth?.(this.settings.name, problem);
    this.problem = problem;
  }

  private async fetchWithRetries(target: Target, retries: number): Promise<Validators | undefined> {
    for (let tries = 0; ; tries++) {
      try {
        return await this.fetch(target);
      } catch (error) {
        if (!(error instanceof DownloadError) || !error.mayPass || tries >= retries) throw error;
        if (error.retryAfterMs > LONGEST_BACKOFF_MS) throw error;
        const backoffMs = Math.min(this.schedule.backoffSeconds * 1000 * 2 ** tries, LONGEST_BACKOFF_MS);
        await this.clock.sleep(Math.max(backoffMs, error.retryAfterMs), this.context.signal);
      }
    }
  }

  /** Archives what is new at an address. Gives what the next request should quote. */
  private async fetch({ url, nearMs: dateMs }: Target): Promise<Validators | undefined> {
    const { archive } = this;
    const latest = archive.latestOf(url);
    const held = latest && (this.polls.get(url)?.validators ?? latest);
    const answer = await request(url, held ?? {}, this.schedule, this.context.signal);
    if (answer === 'absent' && dateMs === undefined) throw new DownloadError('the server has no such file', false);
    if (typeof answer === 'string') return held;
    const { bytes, ...validators } = answer;
    const hash = sha256(bytes);
    if (hash === latest?.sha256) return validators;

    const nowMs = this.clock.nowMs();
    const nearMs = dateMs ?? nowMs;
    const file = archive.nextFile(url, nowMs);
    const path = archive.pathOf({ file });
    writeAtomically(path, bytes);
    let period;
    try {
      const range = { fromMs: 0, toMs: 0, nearMs, pattern: this.settings.path };
      ({ period } = await readReports(path, this.settings, () => undefined, range));
    } catch (error) {
      // A server may send a file that it is still writing, or a page of excuses with status 200.
      const kept = join(archive.folder, 'unreadable');
      rename(path, kept);
      throw new DownloadError(messageOf(error).replace(path, kept).replace(/\.$/, ''), true);
    }
    archive.add({ file, url, fetched: formatTime(nowMs), ...validators, sha256: hash, nearMs, period });
    return validators;
  }
}
