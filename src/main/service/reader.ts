// A worker thread for whatever decodes files, which would stall the host's event loop.
import { serveJobs } from '../../engine/compute/worker-pool.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { statusOf } from '../../engine/experiment/status.ts';
import { readCycleMap } from './cycle-map.ts';
import { ensureExample } from './examples.ts';

const jobs = {
  ensureExample,
  records: (path: string) => statusOf(new ExperimentFolder(path)).cycles,
  cycleMap: ({ path, time }: { path: string; time: string }) => readCycleMap(new ExperimentFolder(path), time),
};

export type ReaderJobs = typeof jobs;

serveJobs(jobs);
