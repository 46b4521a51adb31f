import { departureStatistics } from '../diagnostics/departures.ts';
import { globalSizes, momentsOf, namedFields, subtract, type Moments } from '../diagnostics/ensemble.ts';
import { analysisDataset } from '../experiment/analysis-file.ts';
import { fileAttributes } from '../experiment/coordinates.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { FORMAT_VERSION } from '../experiment/format.ts';
import type { BeforeAndAfter, CycleRecord } from '../experiment/record.ts';
import { restartDataset } from '../experiment/restart.ts';
import { formatTime } from '../formats/time.ts';
import { feedbackToDataset } from '../observations/feedback.ts';
import { areaMean } from '../sphere/grid.ts';
import type { CycleResult, CycleSetup } from './cycle.ts';
import { smootherDatasets } from './smoother.ts';
import { stateAfter } from './state-after.ts';
import type { Forecast } from './forecast.ts';

export { stateAfter };

/** Computes a cycle's statistics and commits it to the folder. `run` is asked last, so that its time covers them. */
export function storeCycle(
  folder: ExperimentFolder,
  { settings, tasks }: CycleSetup,
  result: CycleResult,
  run: () => CycleRecord['run'],
): CycleRecord {
  const { model } = tasks;
  const { geometry } = model;
  const { failedMembers, slurmDevices } = tasks.report();
  const timeMs = result.feedback.analysisTimeMs;
  const [background, analysis] = [result.background, result.analysis].map((views) =>
    momentsOf(views.map(({ fields }) => namedFields(geometry, fields))),
  );
  const truth = result.truth && namedFields(geometry, result.truth.fields);
  const both = <T>(measure: (moments: Moments) => T): BeforeAndAfter<T> => ({
    background: measure(background),
    analysis: measure(analysis),
  });
  const feedback = feedbackToDataset(result.feedback);
  const datasets = {
    restart: restartDataset(stateAfter(result), model, settings, folder.path),
    analysis: analysisDataset(geometry, { timeMs, background, analysis, truth, columns: result.columns }),
    ...smootherDatasets(geometry, settings, result),
    feedback: {
      ...feedback,
      attributes: { ...fileAttributes('feedback', 'Windlass feedback'), ...feedback.attributes },
    },
  };
  const record: CycleRecord = {
    formatVersion: FORMAT_VERSION,
    time: formatTime(timeMs),
    departures: departureStatistics(result.feedback),
    spread: both(({ spread }) => globalSizes(geometry, spread)),
    trueError: truth && both(({ mean }) => globalSizes(geometry, subtract(mean, truth))),
    meanSurfacePressureHpa: both(({ mean }) => areaMean(geometry.grid, mean.surface_pressure) / 100),
    members: {
      meanSurfacePressureHpa: result.analysis.map(({ meanPressureHpa }) => meanPressureHpa),
      pressureTendencyHpaPerHour: result.background.map((view) => (view as Forecast).tendencyHpaPerHour),
    },
    failedMembers,
    run: { ...run(), slurmDevices },
  };
  folder.commit(record, datasets);
  tasks.endCycle();
  return record;
}
