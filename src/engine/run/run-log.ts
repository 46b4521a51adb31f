// A run's entries in its experiment's log.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { alertsByCycle, type CycleAlert } from '../diagnostics/alerts.ts';
import type { CycleSummary } from '../diagnostics/cycle-summary.ts';
import { messageOf } from '../errors.ts';
import { summaryOf } from '../experiment/alerts.ts';
import { blocksOf, describeStation } from '../experiment/blocks.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { appendToLog, thisUser, type NewEntry } from '../experiment/log.ts';
import { orNothing } from '../experiment/machine.ts';
import { describeChange } from '../experiment/provenance.ts';
import type { CycleRecord } from '../experiment/record.ts';
import { describeCount } from '../experiment/run-state.ts';
import { formatTime, parseTime } from '../formats/time.ts';
import type { RunEvent } from './events.ts';
import type { RunOptions } from './run-options.ts';

/** Twice as many as an alert's rule looks back on. */
const MOST_SUMMARIES = 120;

const lastAlerts = (summaries: readonly CycleSummary[]): CycleAlert[] => alertsByCycle(summaries).at(-1) ?? [];

function expiries({ time, run }: CycleRecord, previousMs: number): NewEntry[] {
  const before = blocksOf(run.settings, previousMs);
  return blocksOf(run.settings, parseTime(time))
    .filter(({ expired }, n) => expired && !before[n].expired)
    .map(({ source, station }) => ({
      type: 'unblock',
      message: `${describeStation({ source, station })} is used again, because its block has expired.`,
      source,
      station,
    }));
}

export class RunLog {
  /** The host's options, with the log listening in. */
  readonly options: RunOptions;
  private readonly run = randomUUID();
  /** Nothing is written until the run holds the lock. */
  private waiting: NewEntry[] | undefined = [];
  private summaries: CycleSummary[] = [];
  private standing: readonly CycleAlert[] = [];
  private cyclesWanted: number | null = null;
  /** The analysis that is being worked on or waited for, and its warnings so far. */
  private cycle: string | undefined;
  private readonly warnings = new Set<string>();
  private isFailing = false;

  constructor(
    private readonly folder: ExperimentFolder,
    private readonly host: RunOptions,
  ) {
    this.options = { ...host, onEvent: (event) => this.take(event) };
  }

  start(cyclesWanted: number): void {
    const { folder, run, waiting = [] } = this;
    const { cycles, follow } = this.host;
    const times = folder.cycleTimes();
    this.cyclesWanted = Number.isFinite(cyclesWanted) ? cyclesWanted : null;
    this.summaries = times
      .slice(-MOST_SUMMARIES)
      .flatMap((timeMs) => orNothing(() => summaryOf(folder.record(timeMs))) ?? []);
    this.standing = lastAlerts(this.summaries);
    const what = follow ? 'A run in real time' : 'A run';
    const message = `${what} started with ${this.count()} done, as process ${process.pid} on ${hostname()}.`;
    this.waiting = undefined;
    this.write([{ type: 'started', message, by: thisUser(), run, pid: process.pid, cycles, follow }, ...waiting]);
  }

  /** Without a failure, the run has finished unless it has cycles left to do. */
  end(failure?: { error: unknown }): void {
    const { run, folder, host } = this;
    const isDone = !failure && folder.cycleTimes().length >= (this.cyclesWanted ?? Infinity);
    const type = failure && !host.signal?.aborted ? 'failed' : isDone ? 'finished' : 'stopped';
    const why = type === 'failed' ? ` ${messageOf(failure?.error)}` : '';
    this.write([{ type, message: `The run ${type} with ${this.count()} done.${why}`, run }]);
  }

  /** A log that cannot be written is no reason to stop making analyses. */
  write(entries: readonly NewEntry[]): void {
    try {
      appendToLog(this.folder, entries);
    } catch (error) {
      if (!this.isFailing) this.host.onEvent?.({ type: 'warning', message: `The log has a gap. ${messageOf(error)}` });
      this.isFailing = true;
    }
  }

  private count(): string {
    return describeCount({ cyclesDone: this.folder.cycleTimes().length, cyclesWanted: this.cyclesWanted });
  }

  private take(event: RunEvent): void {
    if (event.type === 'cycle') return this.takeCycle(event);
    if (event.type === 'started' && this.cyclesWanted !== null) this.cyclesWanted = event.cycles;
    if (event.type === 'progress' || event.type === 'waiting') this.cycle = event.time;
    if (event.type === 'warning' && !this.warnings.has(event.message)) {
      const entry: NewEntry = { type: 'warning', message: event.message, cycle: this.cycle };
      this.warnings.add(event.message);
      if (this.waiting) this.waiting.push(entry);
      else this.write([entry]);
    }
    this.host.onEvent?.(event);
  }

  /** An alert is noted when it begins or changes its severity, and not in each cycle that it goes on for. */
  private takeCycle(event: Extract<RunEvent, { type: 'cycle' }>): void {
    const { record } = event;
    const [before, previousMs] = [this.standing, this.summaries.at(-1)?.timeMs];
    this.summaries = [...this.summaries.slice(-MOST_SUMMARIES), summaryOf(record)];
    const now = (this.standing = lastAlerts(this.summaries));
    const alerts = now.filter((one) => !before.some((old) => old.title === one.title && old.severity === one.severity));
    const entries: NewEntry[] = [
      ...record.run.changes.map((change) => ({
        type: 'change' as const,
        message: `In force from this cycle: ${describeChange(change)}`,
        changes: [change],
      })),
      ...(previousMs === undefined ? [] : expiries(record, previousMs)),
      ...alerts.map(({ message, title, severity }) => ({ type: 'alert' as const, message, title, severity })),
    ];
    this.write(entries.map((entry) => ({ ...entry, cycle: record.time })));
    this.cycle = undefined;
    this.warnings.clear();
    this.host.onEvent?.({ ...event, alerts: now });
  }
}

export function backEntry(folder: ExperimentFolder, aside: string): NewEntry {
  const keptMs = folder.cycleTimes().at(-1);
  const cycle = keptMs === undefined ? undefined : formatTime(keptMs);
  const message = `The experiment went back to ${cycle ?? 'its start'}. The later cycles are in ${folder.nameOf(aside)}.`;
  return { type: 'back', message, by: thisUser(), cycle };
}
