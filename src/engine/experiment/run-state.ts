// How an experiment's latest run stands, by its log and its lock. A killed run cannot say that it has ended, so it is
// known by a start without an end, and by a lock that nobody holds.
import { parseTime } from '../formats/time.ts';
import type { ExperimentFolder } from './folder.ts';
import { lockOf, takeLock, type Lock } from './lock.ts';
import { noteInLog, readLog, wallTime, type Log, type LogEntry } from './log.ts';
import { orNothing } from './machine.ts';

const ENDINGS = ['finished', 'stopped', 'failed', 'died'] as const;

export interface RunState {
  /** A run has `failed` if it ended with an error, and has `died` if it ended without a word. */
  readonly state: 'new' | 'running' | (typeof ENDINGS)[number];
  readonly cyclesDone: number;
  /** What an unfinished run was to reach, or else the plan. Null if that has no end, or is not known. */
  readonly cyclesWanted: number | null;
  /** When the run ended, or last showed life, and how. */
  readonly at?: string;
  readonly message?: string;
}

/** As in "7 of 200 cycles". */
export const describeCount = ({ cyclesDone, cyclesWanted }: Pick<RunState, 'cyclesDone' | 'cyclesWanted'>): string =>
  `${cyclesDone}${cyclesWanted === null || cyclesDone > cyclesWanted ? '' : ` of ${cyclesWanted}`} cycles`;

export const hasDied = ({ state }: RunState): boolean => state === 'died' || state === 'failed';

/** A lock of another process than the log's last is that of a run that wrote no log, such as an earlier release's. */
function lastRun(entries: readonly LogEntry[], lock: Lock | undefined): { start?: LogEntry; end?: LogEntry } {
  const index = entries.findLastIndex(({ type }) => type === 'started');
  const start = entries[index] as LogEntry | undefined;
  if (lock && lock.pid !== start?.pid) return {};
  const end = entries
    .slice(index + 1)
    .findLast(({ type, run }) => ENDINGS.some((ending) => ending === type) && (!run || run === start?.run));
  return { start: end && !end.run ? undefined : start, end };
}

/** What users add to the log says nothing of the run. */
function lastSignOfLife(entries: readonly LogEntry[], lock: Lock | undefined): string {
  const written = entries.findLast(({ type, by }) => type === 'started' || !by);
  return wallTime(Math.max(lock?.touchedMs ?? 0, written ? parseTime(written.at) : 0));
}

function look(folder: ExperimentFolder): { run: RunState; death?: LogEntry } {
  const lock = lockOf(folder.path);
  const { entries } = readLog(folder);
  const { start, end } = lastRun(entries, lock);
  const cyclesDone = folder.cycleTimes().length;
  // The log must be readable while the settings have a fault, since it may be what explains the fault.
  const planned = orNothing(() => folder.settings().cycles) ?? Infinity;
  const plan = Number.isFinite(planned) ? Math.max(planned, cyclesDone) : null;
  const cyclesWanted = start?.cycles ?? (start?.follow || (!start && cyclesDone >= planned) ? null : plan);
  const count = { cyclesDone, cyclesWanted };
  if (lock?.isAlive) return { run: { state: 'running', ...count } };

  const hasMore = cyclesWanted === null || cyclesDone < cyclesWanted;
  if (!end && (start || lock) && hasMore) {
    const at = lastSignOfLife(entries, lock);
    const message = `The run died with ${describeCount(count)} done: it was killed, or its machine went down. The finished cycles are kept.`;
    return { run: { state: 'died', ...count, at, message }, death: { at, type: 'died', message, run: start?.run } };
  }
  const ending = end && { at: end.at, message: end.message };
  if (end?.type === 'failed' || (hasMore && (end?.type === 'died' || end?.type === 'stopped')))
    return { run: { state: end.type, ...count, ...ending } };
  const state = cyclesDone >= planned ? 'finished' : cyclesDone ? 'stopped' : 'new';
  return { run: { state, cyclesDone, cyclesWanted: plan, ...ending } };
}

/** A run that begins or ends between the looks at the lock and at the log seems dead, but only for that moment. */
function lookTwice(folder: ExperimentFolder): ReturnType<typeof look> {
  const first = look(folder);
  return first.death ? look(folder) : first;
}

/** Writes nothing, and opens no cycle. */
export const runStateOf = (folder: ExperimentFolder): RunState => lookTwice(folder).run;

/** The death of the latest run, until the next run writes it into the log. */
export const unloggedDeath = (folder: ExperimentFolder): LogEntry | undefined => lookTwice(folder).death;

/** The log as it is shown, with such a death in it. */
export function shiftLog(folder: ExperimentFolder): Log {
  const [death, { entries, faults }] = [unloggedDeath(folder), readLog(folder)];
  const index = death ? entries.findLastIndex(({ at }) => at <= death.at) + 1 : 0;
  return { entries: death ? entries.toSpliced(index, 0, death) : entries, faults };
}

/** For a host that had to kill a run which its user had asked to stop. */
export function logStop(folder: ExperimentFolder): void {
  const { run, death } = lookTwice(folder);
  if (!death) return;
  const release = takeLock(folder.path);
  const message = `The run was stopped by force with ${describeCount(run)} done.`;
  noteInLog(folder, [{ type: 'stopped', message, run: death.run }]);
  release();
}
