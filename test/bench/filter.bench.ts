// The LETKF and LKNETF on 8192 columns of 129 values with 10,000 observations, against a peer if WINDLASS_PDAF names
// one. WINDLASS_BENCH_THREADS sets the number of threads.
//
// The peer is called as COMMAND FILE METHOD THREADS. METHOD is LETKF or LKNETF (HNK, the linear rule with 0.95, prior
// inflation), both with the deterministic transform. The file holds, in the machine's byte order:
//
//   int32    the numbers of members, columns, values in a column, and observations
//   float64  the forgetting factor, and the Gaspari-Cohn cutoff and support (one value) in metres, on a sphere of radius
//            6,367,500 m
//   float64  longitude and latitude in radians, of each column and then of each observation
//   float64  the observed values, and then their errors' standard deviations
//   int32    the element that each observation sees, from 0
//   float64  the ensemble, as [member, column, value]
//
// The peer's last line of output has its time in seconds and the checksum that `checksumOf` defines.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startWorkers } from '../../src/engine/cycle/tasks/runner.ts';
import { analyse, type Threads } from '../../src/engine/filters/analyse.ts';
import type { Ensemble, Problem } from '../../src/engine/filters/problem.ts';
import { columnProblem } from './filter-problem.ts';

const SIZE = { latitudes: 64, columnValues: 129, observations: 10_000, precision: 64 } as const;
const [FORGETTING_FACTOR, CUTOFF_M] = [0.95, 2000e3];
const METHODS = ['LETKF', 'LKNETF'] as const;
type MethodName = (typeof METHODS)[number];
/** Each side's time is the least of so many runs, taken in turn. Our first ones still compile their JavaScript. */
const RUNS = 5;
/** PDAF's roots of the LKNETF's singular matrices are good to about 1e-8. */
const CHECKSUM_TOLERANCE = 1e-7;

interface Timing {
  seconds: number;
  checksum: number;
}

const fastest = <Run extends Timing>(runs: Run[]): Run => runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));

function checksumOf(ensemble: Ensemble): number {
  let sum = 0;
  for (let i = 0; i < ensemble.length; i++) sum += ensemble[i] * ensemble[i] * (1 + (i % 97));
  return sum;
}

function writeProblem(file: string, { members, ensemble, domains, observations }: Problem): void {
  const { coordinates, value, errorSd, element } = observations;
  writeFileSync(file, Int32Array.of(members, domains.start.length - 1, SIZE.columnValues, value.length));
  const settings = Float64Array.of(FORGETTING_FACTOR, CUTOFF_M);
  for (const part of [settings, domains.coordinates, coordinates, value, errorSd, element, ensemble])
    appendFileSync(file, part);
}

function runPeer(command: string, file: string, method: MethodName, threads: number): Timing {
  const run = spawnSync('sh', ['-c', `${command} "$@"`, 'sh', file, method, String(threads)], { encoding: 'utf8' });
  const [seconds, checksum] = (run.stdout.trim().split('\n').at(-1) ?? '').trim().split(/\s+/).map(Number);
  if (run.status === 0 && seconds > 0 && Number.isFinite(checksum)) return { seconds, checksum };
  throw new Error(`WINDLASS_PDAF did not print seconds and a checksum.\n${run.stdout}${run.stderr}`);
}

async function runOurs(problem: Problem, forecast: Ensemble, method: MethodName, threads: Threads) {
  problem.ensemble.set(forecast);
  const localisation = { distance: 'greatCircle', weight: 'gaspariCohn', cutoff: CUTOFF_M } as const;
  const filter = { method, forgettingFactor: FORGETTING_FACTOR, transform: 'deterministic', localisation } as const;
  const start = performance.now();
  const { observationCount } = (await analyse(problem, filter, { threads })).domains;
  return { seconds: (performance.now() - start) / 1000, checksum: checksumOf(problem.ensemble), observationCount };
}

/** The operations in a column's Gram matrices, reflections and products. The rest, and all padding, is left out. */
function operationsOf(method: MethodName, members: number, count: number): number {
  const n = Math.min(count, members);
  const toObservations = count < members ? 4 * n * members : 0;
  const kalman = n * n * Math.max(count, members) + (4 / 3) * n ** 3 + (4 * n * n + toObservations) * members;
  return kalman + (2 * SIZE.columnValues + (method === 'LKNETF' ? 131 : 0)) * members ** 2;
}

export default async function benchFilter(): Promise<{ work: string; figure: string }[]> {
  const peer = process.env.WINDLASS_PDAF;
  const pool = startWorkers(Number(process.env.WINDLASS_BENCH_THREADS ?? availableParallelism()));
  const threads: Threads = { count: pool.count, run: (job) => pool.run('domains', job) };
  const folder = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  const file = join(folder, 'problem');
  const rows = [];
  try {
    for (const members of [40, 80]) {
      const problem = columnProblem({ ...SIZE, members });
      const forecast = problem.ensemble.slice();
      if (peer) writeProblem(file, problem);
      for (const method of METHODS) {
        const [ourRuns, peerRuns] = [[], []] as [Awaited<ReturnType<typeof runOurs>>[], Timing[]];
        for (let run = 0; run < RUNS; run++) {
          ourRuns.push(await runOurs(problem, forecast, method, threads));
          if (peer) peerRuns.push(runPeer(peer, file, method, threads.count));
        }
        const ours = fastest(ourRuns);
        const operations = ours.observationCount.reduce((sum, count) => sum + operationsOf(method, members, count), 0);
        let comparison = 'no peer (set WINDLASS_PDAF)';
        if (peer) {
          const { seconds, checksum } = fastest(peerRuns);
          const gap = Math.abs(checksum / ours.checksum - 1);
          if (!(gap < CHECKSUM_TOLERANCE))
            throw new Error(`${method}: the peer's checksum is ${checksum}, and ours is ${ours.checksum}.`);
          comparison = `PDAF ${seconds.toFixed(2)} s, ${(seconds / ours.seconds).toFixed(1)} times as fast, checksums within ${gap.toExponential(0)}`;
        }
        rows.push({
          work: `${method}, ${members} members, 8192 columns of 129, float64, ${threads.count} threads`,
          figure: `${ours.seconds.toFixed(3)} s, ${(operations / ours.seconds / 1e9).toFixed(0)} GFLOPS; ${comparison}`,
        });
      }
    }
  } finally {
    await pool.close();
    rmSync(folder, { recursive: true });
  }
  return rows;
}
