// A run's sources. They outlive a change of settings, so that what they remember is not lost.
import { existsSync } from 'node:fs';
import { InputError } from '../errors.ts';
import { locateSource, portableSource } from '../experiment/examples.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import type { SourceRecord } from '../experiment/provenance.ts';
import { digestOf } from '../formats/digest.ts';
import { formatTime } from '../formats/time.ts';
import { openFeed, type Source, type SourceSettings } from '../observations/sources.ts';
import type { Feed, FeedContext, Span } from '../observations/sources/feed.ts';
import { warnerOf, type RunOptions } from './run-options.ts';

export class Intake {
  private feeds: { key: string; settings: SourceSettings; feed: Feed }[] = [];
  private readonly ending = new AbortController();
  private readonly context: FeedContext;
  private readonly warn: (message: string) => void;
  private background: Promise<void> | undefined;

  constructor(
    private readonly folder: ExperimentFolder,
    private readonly options: RunOptions,
  ) {
    const { follow, offline, clock, signal } = options;
    this.warn = warnerOf(options);
    this.context = {
      storeDir: folder.path,
      live: follow,
      offline,
      clock,
      signal: signal ? AbortSignal.any([signal, this.ending.signal]) : this.ending.signal,
      onHealth: (name, problem) => {
        options.onEvent?.({ type: 'source', name, problem });
        if (problem && follow) this.warn(`The source "${name}" is down, and will be tried again. ${problem}`);
      },
    };
  }

  async use(sources: readonly SourceSettings[]): Promise<void> {
    await this.background;
    const { path: baseDir } = this.folder;
    this.feeds = sources
      .filter(({ role }) => role !== 'off')
      .map((settings) => {
        const key = JSON.stringify(settings);
        const located = { ...portableSource(settings, baseDir), path: locateSource(settings.path, baseDir) };
        const open = this.feeds.find((other) => other.key === key);
        return open ?? { key, settings, feed: openFeed(located, baseDir, this.warn, this.context) };
      });
  }

  get isOnline(): boolean {
    return !this.options.offline && this.feeds.some(({ feed }) => feed.poll);
  }

  /** Asks the addresses that are due, or were last asked before `sinceMs`. */
  async poll(window: Span, sinceMs?: number): Promise<void> {
    const polls = await Promise.allSettled(this.feeds.map(({ feed }) => feed.poll?.(window, sinceMs)));
    for (const poll of polls) if (poll.status === 'rejected') throw poll.reason;
  }

  /** A fault here, such as a full disk, is met again by the next poll that is awaited. */
  pollInBackground(window: Span): void {
    this.background ??= this.poll(window)
      .catch(() => undefined)
      .finally(() => (this.background = undefined));
  }

  async read(window: Span): Promise<{ sources: Source[]; records: SourceRecord[] }> {
    const [sources, records]: [Source[], SourceRecord[]] = [[], []];
    for (const { settings, feed } of this.feeds) {
      const { name, onFailure = this.options.follow ? 'continue' : 'stop' } = settings;
      const { table, files, problems } = await feed.read(window);
      const span = `from ${formatTime(window.fromMs)} to ${formatTime(window.toMs)}`;
      if (problems.length && onFailure === 'stop') {
        const archive = feed.poll && !this.options.offline ? ' --offline uses only what has been downloaded.' : '';
        throw new InputError(
          `${problems[0]}\nThe run has stopped, and the finished cycles are kept. To go on without what cannot be read, set onFailure: continue for the source "${name}".${archive}`,
        );
      }
      if (problems.length) {
        const more = problems.length > 1 ? ` (${problems.length - 1} more in cycle.json)` : '';
        this.warn(`Going on with ${table.length} reports of the source "${name}" ${span}. ${problems[0]}${more}`);
      } else if (!table.length && window.fromMs < window.toMs) this.warn(`The source "${name}" has no report ${span}.`);
      sources.push({ ...settings, reports: () => table });
      const { stations } = portableSource(settings, this.folder.path);
      const used = stations && files.length && existsSync(stations) ? [...files, digestOf(stations)] : files;
      const named = used.map((file) => ({ ...file, path: this.folder.nameOf(file.path) }));
      records.push({ name, reports: table.length, files: named, problems });
    }
    return { sources, records };
  }

  /** Nothing is written after this. */
  async close(): Promise<void> {
    this.ending.abort();
    await this.background;
  }
}
