// Runs a sweep as jobs, on the caller's threads or in this one.
import { setImmediate } from 'node:timers/promises';
import { blocksOf, valueCountOf } from '../compute/blocks.ts';
import { InputError } from '../errors.ts';
import {
  BLOCK_DOMAINS,
  runDomainJob,
  suitsDevice,
  type DomainJob,
  type DomainJobResult,
  type ScanJob,
  type Sweep,
} from './domains.ts';
import type { Ensemble } from './problem.ts';

/** Workers that answer a job with `runDomainJob(job)`. `run` queues a job while all of them are busy. */
export interface Threads {
  count: number;
  run(job: DomainJob | ScanJob): Promise<DomainJobResult>;
  /** The one thread that holds a GPU, which answers with `runDeviceJob(job)`. It gets the sweeps that suit it. */
  runOnDevice?(job: DomainJob): Promise<DomainJobResult>;
}

/** With this many jobs each, the other threads can make up for one that falls behind, and progress can be shown. */
const JOBS_PER_THREAD = 12;

const thisThread: Threads = {
  count: 1,
  run: async (job) => {
    await setImmediate();
    return runDomainJob(job);
  },
};

type NumberArray = Float64Array | Float32Array | Int32Array;

/** The same plain data, with every typed array in shared memory, so that a job is sent without copying them. */
function inSharedMemory<Data>(data: Data): Data {
  if (data instanceof Float64Array || data instanceof Float32Array || data instanceof Int32Array) {
    if (data.buffer instanceof SharedArrayBuffer) return data;
    const Kind = data.constructor as new (buffer: SharedArrayBuffer) => NumberArray;
    const copy = new Kind(new SharedArrayBuffer(data.byteLength));
    copy.set(data);
    return copy as Data;
  }
  if (Array.isArray(data)) return data.map(inSharedMemory) as Data;
  if (typeof data !== 'object' || data === null) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, inSharedMemory(value)])) as Data;
}

const outputsOf = ({ ensemble, laggedEnsembles, diagnostics }: Sweep): NumberArray[] => [
  ...[ensemble, ...laggedEnsembles].flatMap(blocksOf),
  ...Object.values(diagnostics),
];

/** An ensemble with fewer numbers is checked in less time than it takes to ask a thread. */
const LEAST_SCANNED = 2 ** 20;

/** Has the threads check that an ensemble is finite, if it is in shared memory and large enough to be worth sharing. */
export function scanOnThreads(ensemble: Ensemble, threads?: Threads): Promise<boolean> | undefined {
  const blocks = blocksOf(ensemble);
  const isShared = blocks.every(({ buffer }) => buffer instanceof SharedArrayBuffer);
  if (!threads || valueCountOf(ensemble) < LEAST_SCANNED || !isShared) return undefined;
  const parts = threads.count;
  const jobs = blocks.flatMap((block) => {
    const size = Math.ceil(block.length / parts);
    return Array.from({ length: parts }, (_, part) =>
      threads.run({ values: block.subarray(part * size, (part + 1) * size), part, parts }),
    );
  });
  return Promise.all(jobs).then((results) => !results.some(({ notFinite }) => notFinite));
}

export async function runSweep(
  given: Sweep,
  threads?: Threads,
  onProgress?: (fraction: number) => void,
): Promise<void> {
  const sweep = threads ? inSharedMemory(given) : given;
  const onDevice = threads?.runOnDevice && suitsDevice(sweep) && { count: 1, run: threads.runOnDevice.bind(threads) };
  const runner = onDevice || (threads ?? thisThread);
  const blocks = Math.ceil((sweep.domainStart.length - 1) / BLOCK_DOMAINS);
  // An odd number, so that on a grid of 2ⁿ latitudes no job gets the same band at every longitude.
  const parts = Math.min(blocks, JOBS_PER_THREAD * runner.count + 1);
  let finished = 0;
  const runPart = async (part: number) => {
    const { refusal } = await runner.run({ sweep, part, parts });
    if (refusal !== undefined) throw new InputError(refusal);
    finished++;
    onProgress?.(finished / parts);
  };
  // Even after a failure every job is awaited, so that none writes to the ensemble once the caller has it back.
  const outcomes = await Promise.allSettled(Array.from({ length: parts }, (_, part) => runPart(part)));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;

  const written = outputsOf(sweep);
  outputsOf(given).forEach((output, i) => {
    if (output !== written[i]) output.set(written[i]);
  });
}
