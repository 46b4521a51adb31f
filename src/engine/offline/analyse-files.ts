// One analysis of an ensemble that another model wrote, with a NetCDF file for each member.
import { availableParallelism } from 'node:os';
import { RADIANS_PER_DEGREE } from '../constants.ts';
import { startWorkers } from '../cycle/tasks/runner.ts';
import { meanAndSpread } from '../diagnostics/ensemble.ts';
import { InputError } from '../errors.ts';
import type { Mapping } from '../experiment/settings/overlay.ts';
import { analyse, type AnalysisContext } from '../filters/analyse.ts';
import type { FilterSettings } from '../filters/methods.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { formatTime } from '../formats/time.ts';
import { FATE, FATE_NAMES } from '../observations/fates.ts';
import { checkBackground } from '../observations/quality-control.ts';
import { settle } from '../observations/reasons.ts';
import { scoreRows } from '../observations/scores.ts';
import { judgeSources } from '../observations/source-checks/verdict.ts';
import { feedbackCsv } from '../observations/writers/feedback-csv.ts';
import { chooseFields, fieldsToUpdate, type FieldChoice } from './choice.ts';
import { checkOneTime, validTimeMs, withFile } from './members.ts';
import { planOutputs, writeOutputs } from './outputs.ts';
import { screen, type Reports } from './reports.ts';
import { filterOf, qualityOf } from './settings.ts';
import { reportsAround, type SourceRequest } from './sources.ts';
import { FileEnsemble } from './state.ts';

export interface FileAnalysis extends FieldChoice, SourceRequest {
  readonly members: readonly string[];
  readonly out: string;
  readonly method: string;
  /** The method's options and, under `quality`, the checks of reports. */
  readonly options: Mapping;
  /** In place of the members' own time. */
  readonly timeMs?: number;
  readonly seed: number;
  readonly tasks?: number;
}

export interface Messages {
  note(message: string): void;
  warn(message: string): void;
}

/** With fewer numbers than this in the ensemble, starting threads takes longer than they save. */
const FEWEST_FOR_THREADS = 2e6;

function fillFeedback({ observedRows }: Reports, state: FileEnsemble, column: 'background' | 'analysis'): void {
  const { mean, spread } = meanAndSpread(state.equivalents());
  observedRows.forEach(({ feedback, row }, n) => {
    feedback[column][row] = mean[n];
    feedback[`${column}Spread`][row] = spread[n];
  });
}

async function update(
  state: FileEnsemble,
  used: readonly (Reports['observedRows'][number] & { element: number })[],
  filter: FilterSettings,
  { random, tasks }: Pick<AnalysisContext, 'random'> & { tasks?: number },
): Promise<void> {
  const { members, ensemble, domains } = state;
  const observations = {
    value: Float64Array.from(used, ({ feedback, row }) => feedback.filterValue[row]),
    errorSd: Float64Array.from(used, ({ feedback, row }) => feedback.error[row]),
    coordinates: Float64Array.from(
      used.flatMap(({ feedback, row }) => [feedback.lonDeg[row], feedback.latDeg[row]]),
      (angle) => angle * RADIANS_PER_DEGREE,
    ),
    element: Int32Array.from(used, ({ element }) => element),
  };
  const count = tasks ?? (ensemble.length < FEWEST_FOR_THREADS ? 1 : availableParallelism());
  const pool = count > 1 ? startWorkers(count) : undefined;
  try {
    const threads: AnalysisContext['threads'] = pool && { count, run: (job) => pool.run('domains', job) };
    const { skipped } = await analyse({ members, ensemble, domains, observations }, filter, { random, threads });
    for (const n of skipped) settle(used[n].feedback, used[n].row, 'skipped');
  } finally {
    await pool?.close();
  }
}

function fateCounts({ feedbacks }: Reports): string {
  const fates = feedbacks.flatMap(({ fate }) => Array.from(fate));
  const counts = FATE_NAMES.map((name, code) => ({ name, count: fates.filter((fate) => fate === code).length }));
  return counts.flatMap(({ name, count }) => (count ? `${count} ${name}` : [])).join(', ') || 'none';
}

async function analyseFrom(first: OpenDataset, request: FileAnalysis, { note, warn }: Messages) {
  const { members, options, seed, tasks } = request;
  const quality = qualityOf(options);
  const chosen = chooseFields(first, request);
  // A constant such as the orography can carry a time of its own.
  const weather = Object.values(chosen.roles.fields).filter((field) => field !== chosen.roles.fields.orography);
  const timed = chosen.named ?? (weather.length ? weather : chosen.fields);
  const timeOf = (file: OpenDataset): number | undefined => request.timeMs ?? validTimeMs(file, timed);
  for (const field of timed) checkOneTime(first, field);
  const membersMs = timeOf(first);
  const { timeMs, batches } = await reportsAround(membersMs, request, warn);
  const reports = screen(batches, { ...chosen, file: first, timeMs, members: members.length, quality, warn });
  const updated = fieldsToUpdate(chosen, reports, warn);
  note(`Updating ${updated.map(({ name }) => name).join(', ') || 'no field'} in ${members.length} members.`);
  const filter = filterOf(request.method, options, (updated.at(0) ?? chosen.fields[0]).grid, { note, warn });

  const state = new FileEnsemble(first, members.length, updated, reports);
  for (const [index, path] of members.entries()) {
    await withFile(path, (file) => {
      state.read(index, file);
      const ownMs = timeOf(file);
      if (ownMs === membersMs) return;
      const [own, other] = [ownMs, membersMs].map((ms) => (ms === undefined ? 'no time' : formatTime(ms)));
      throw new InputError(`${path} is of ${own}, but ${first.path} of ${other}. To use them together, give --time.`);
    });
  }
  fillFeedback(reports, state, 'background');
  const sources = batches.map(({ source }) => source);
  for (const feedback of reports.feedbacks) {
    // Nothing is known of another model's bias, so its background is not trusted to hold a source back.
    for (const { source, text } of judgeSources(feedback, sources, quality).faults)
      warn(`${source} looks wrong. ${text}`);
    checkBackground(feedback, sources, quality);
    const observedOfRow = new Int32Array(feedback.length).fill(-1);
    reports.observedRows.forEach(
      (observedRow, n) => observedRow.feedback === feedback && (observedOfRow[observedRow.row] = n),
    );
    scoreRows(feedback, state.equivalents(), observedOfRow, seed);
  }

  const used = reports.observedRows
    .map((observedRow, n) => ({ ...observedRow, element: state.stateLength + n }))
    .filter(({ feedback, row }) => feedback.fate[row] === FATE.assimilated);
  if (used.length) await update(state, used, filter, { random: { seed, timeMs }, tasks });
  else warn('No report is assimilated, so the members are copied unchanged.');
  fillFeedback(reports, state, 'analysis');
  note(`Reports: ${fateCounts(reports)}.`);
  return { state, feedback: feedbackCsv(reports.feedbacks.map((feedback) => ({ timeMs, feedback }))) };
}

/** Writes an updated copy of each member, and the feedback, and gives their paths. The inputs are only read. */
export async function analyseFiles(request: FileAnalysis, messages: Messages): Promise<string[]> {
  const { members, out, obs, monitor = [] } = request;
  if (members.length < 2)
    throw new InputError(`An ensemble needs at least 2 members to have a spread, but ${members.length} is named.`);
  const names = planOutputs(out, members, [...obs, ...monitor]);
  const result = await withFile(members[0], (first) => analyseFrom(first, request, messages));
  return writeOutputs(request, names, result, messages.warn);
}
