// Where a run stands, in words.
import { median, rollup } from 'd3-array';
import { duration, minute, utc } from '../../common/format.ts';
import type { TaskProgress, Stage } from '../../engine/cycle/progress.ts';
import type { CycleSummary } from '../../engine/diagnostics/cycle-summary.ts';
import type { ExperimentSummary, LiveRun } from '../../main/service/contract.ts';

/** Each one's rough share of a cycle's time. */
export const STAGES: Partial<Record<Stage, number>> = {
  reports: 0.05,
  forecast: 0.6,
  analysis: 0.2,
  update: 0.1,
  writing: 0.05,
};

const WORDS = {
  new: 'Ready',
  running: 'Running',
  finished: 'Finished',
  stopped: 'Paused',
  failed: 'Failed',
  died: 'Died',
};

/** As in "7 of 200 cycles done". A run that follows the clock has no such end. */
export function doneText({ cyclesDone, lastRun: { cyclesWanted } }: ExperimentSummary): string {
  return `${cyclesDone}${cyclesWanted === null ? '' : ` of ${Math.max(cyclesDone, cyclesWanted)}`} cycles done`;
}

/** `hasFailed` covers a run of this console that ended before it could write to the log. */
export function restingText(experiment: ExperimentSummary, hasFailed: boolean): string {
  const { otherRun, lastRun } = experiment;
  const resting = WORDS[hasFailed && lastRun.state !== 'died' ? 'failed' : lastRun.state];
  return `${otherRun ? `Following process ${otherRun.pid} on ${otherRun.host}` : resting} · ${doneText(experiment)}`;
}

function tasksText({ members, jobs }: TaskProgress): string {
  const done = `${members.filter((status) => status === 'done').length} of ${members.length} members`;
  const states = [
    ...rollup(
      jobs ?? [],
      ({ length }) => length,
      ({ state }) => state.toLowerCase(),
    ),
  ];
  return jobs?.length ? `${done} · jobs: ${states.map(([state, count]) => `${count} ${state}`).join(', ')}` : done;
}

export function runningText({ activity, ending, cycles }: LiveRun, cyclesDone: number): string {
  if (ending === 'stop') return 'Stopping';
  if (!activity) return 'Starting the model';
  if (activity.type === 'waiting')
    return `Waiting until ${utc(activity.until)} for the reports of ${minute(activity.time)}`;
  const { stage, tasks } = activity;
  const cycle = `Cycle ${Math.min(cyclesDone + 1, cycles ?? Infinity)}${cycles ? ` of ${cycles}` : ''}`;
  const parts = stage === 'cold start' ? ['Cold start: spinning up the ensemble'] : [cycle, stage];
  return [ending && 'Pausing', ...parts, tasks && tasksText(tasks)].filter(Boolean).join(' · ');
}

/** From the latest cycles' own times, so there is none before the first. */
export function timeLeft(
  { activity, ending, cycles }: LiveRun,
  cyclesDone: number,
  done: readonly CycleSummary[],
): string | undefined {
  const seconds = median(done.slice(-5), (cycle) => cycle.seconds);
  const wanted = ending ? 1 : (cycles ?? NaN) - cyclesDone;
  if (seconds === undefined || !(wanted > 0) || activity?.type !== 'progress') return undefined;
  const stages = Object.keys(STAGES) as Stage[];
  const before = stages
    .slice(0, Math.max(0, stages.indexOf(activity.stage)))
    .reduce((sum, stage) => sum + (STAGES[stage] ?? 0), 0);
  return `about ${duration(Math.max(1, (wanted - before - activity.fraction * (STAGES[activity.stage] ?? 0)) * seconds))} left`;
}
