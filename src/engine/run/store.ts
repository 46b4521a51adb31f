import { allFinite } from '../cycle/blow-up.ts';
import type { CycleSetup } from '../cycle/cycle-setup.ts';
import { stateAfter, type CycleResult } from '../cycle/cycle.ts';
import { departureStatistics } from '../diagnostics/departures.ts';
import { globalSizes, namedFields, subtract, type Moments } from '../diagnostics/ensemble.ts';
import { analysisDataset } from '../experiment/analysis-file.ts';
import { fileAttributes } from '../experiment/coordinates.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { FORMAT_VERSION } from '../experiment/format.ts';
import type { BeforeAndAfter, CycleRecord } from '../experiment/record.ts';
import { restartDataset } from '../experiment/restart.ts';
import type { Dataset } from '../formats/netcdf/dataset.ts';
import { formatTime } from '../formats/time.ts';
import { feedbackToDataset } from '../observations/feedback-netcdf.ts';
import { areaMean } from '../sphere/grid.ts';
import { smootherDatasets } from './smoother-files.ts';

/** The members have been checked, but not what a smoother or a filter's diagnostics add. */
function checkStorable(file: string, { variables }: Dataset, timeMs: number): void {
  for (const [name, { values }] of Object.entries(variables)) {
    if (!(values instanceof Float32Array) || allFinite(values)) continue;
    throw new Error(
      `The cycle of ${formatTime(timeMs)} is not stored, because ${name} in ${file}.nc is not finite. The finished cycles are intact. Check the filter's settings.`,
    );
  }
}

/** Computes a cycle's statistics and commits it to the folder. `run` is asked last, so that its time covers them. */
export async function storeCycle(
  folder: ExperimentFolder,
  { settings, tasks }: CycleSetup,
  result: CycleResult,
  windowEndMs: number,
  run: () => CycleRecord['run'],
): Promise<CycleRecord> {
  const { model } = tasks;
  const { geometry } = model;
  const { failedMembers, slurmDevices } = tasks.report();
  const timeMs = result.feedback.analysisTimeMs;
  const departures = departureStatistics(result.feedback);
  const feedback = feedbackToDataset(result.feedback);
  const restart = restartDataset({ ...stateAfter(result), windowEndMs }, model, settings, folder.path);
  const [background, analysis] = await Promise.all([result.background.moments, result.updated.moments]);
  const truth = result.background.truth && namedFields(geometry, result.background.truth.fields);
  const both = <T>(measure: (moments: Moments) => T): BeforeAndAfter<T> => ({
    background: measure(background),
    analysis: measure(analysis),
  });
  const datasets = {
    restart,
    analysis: analysisDataset(geometry, { timeMs, background, analysis, truth, columns: result.analysis.columns }),
    ...smootherDatasets(geometry, settings, result),
    feedback: {
      ...feedback,
      attributes: { ...fileAttributes('feedback', 'Windlass feedback'), ...feedback.attributes },
    },
  };
  for (const [name, dataset] of Object.entries(datasets))
    if (/^(analysis|smoothed)/.test(name)) checkStorable(name, dataset, timeMs);
  const record: CycleRecord = {
    formatVersion: FORMAT_VERSION,
    time: formatTime(timeMs),
    departures,
    spread: both(({ spread }) => globalSizes(geometry, spread)),
    trueError: truth && both(({ mean }) => globalSizes(geometry, subtract(mean, truth))),
    meanSurfacePressureHpa: both(({ mean }) => areaMean(geometry.grid, mean.surface_pressure) / 100),
    members: {
      meanSurfacePressureHpa: result.updated.members.map(({ meanPressureHpa }) => meanPressureHpa),
      pressureTendencyHpaPerHour: result.background.members.map(({ tendencyHpaPerHour }) => tendencyHpaPerHour),
    },
    failedMembers,
    ...result.checks,
    run: { ...run(), slurmDevices },
  };
  folder.commit(record, datasets);
  tasks.endCycle();
  return record;
}
