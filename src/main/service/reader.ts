// A worker thread for whatever decodes files, which would stall the host's event loop.
import { serveJobs } from '../../engine/compute/worker-pool.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { dataEnd } from './data-end.ts';
import { ensureExample } from './examples.ts';
import { checkNew, createNew } from './new-experiment.ts';
import { previewOf } from './preview.ts';
import { branchWith, settingsForm } from './settings-form.ts';
import { ranDifferently } from './views/differences.ts';
import { fieldAt, fieldList, zonalSpread } from './views/fields.ts';
import { historyOf, memberSeries } from './views/history.ts';
import { innovationSeries, pooledInnovations } from './views/innovations.ts';
import { logPage } from './views/log.ts';
import { fateReports, heightGaps, packedMarks, reportsAt, stationHistory, stationTable } from './views/reports.ts';

const inFolder =
  <Request, Result>(read: (folder: ExperimentFolder, request: Request) => Result) =>
  ({ path, request }: { path: string; request: Request }): Result =>
    read(new ExperimentFolder(path), request);

const jobs = {
  ready: () => true,
  ensureExample,
  checkNew,
  createNew,
  branch: inFolder(branchWith),
  settingsForm: inFolder(settingsForm),
  previewSource: inFolder(previewOf),
  dataEnd: inFolder(dataEnd),
  ranDifferently: inFolder(ranDifferently),
  history: inFolder(historyOf),
  log: inFolder(logPage),
  members: inFolder(memberSeries),
  fieldList: inFolder(fieldList),
  field: inFolder(fieldAt),
  zonalSpread: inFolder(zonalSpread),
  marks: inFolder(packedMarks),
  reports: inFolder(reportsAt),
  fateReports: inFolder(fateReports),
  heightGaps: inFolder(heightGaps),
  stations: inFolder(stationTable),
  stationHistory: inFolder(stationHistory),
  innovations: inFolder(pooledInnovations),
  innovationSeries: inFolder(innovationSeries),
  // Loaded when asked for, so that a thread starts without ECharts.
  report: inFolder(async (folder, request: { timeMs: number }) =>
    (await import('../report/page.ts')).reportPage(folder, request),
  ),
};

export type ReaderJobs = typeof jobs;

serveJobs(jobs);
