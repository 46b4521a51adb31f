import type { DeviceChoice } from '../compute/device-names.ts';
import { WorkerPool } from '../compute/worker-pool.ts';
import type { Settings } from '../experiment/settings.ts';
import type { Threads } from '../filters/analyse.ts';
import type { Member } from '../models/model.ts';
import type { Probes } from '../observations/operator.ts';
import { packageFile } from '../paths.ts';
import type { Change, Forecast, MemberView } from './forecast.ts';
import type { FirstGuess } from './start.ts';
import type { MemberStatus, Progress } from './task-progress.ts';
import type { Window } from './window.ts';
import type { WorkerJobs } from './worker.ts';

export type { Progress };

/** A CPU is fastest with one member in its cache; a GPU needs several to be busy. */
const GPU_BATCH = 8;

export function startWorkers(count: number): WorkerPool<WorkerJobs> {
  return new WorkerPool(packageFile('out', 'main', 'worker.js'), count);
}

/** The model on worker threads. Each member is computed alone, so the results do not depend on their number. */
export class ModelTasks {
  readonly threads: Threads;
  /** TensorFlow's binding serves one thread, so on a GPU only the first holds the model. */
  private readonly onlyThread: number | undefined;

  private constructor(
    private readonly pool: WorkerPool<WorkerJobs>,
    readonly model: Awaited<ReturnType<WorkerJobs['open']>>,
  ) {
    this.threads = { count: pool.count, run: (job) => pool.run('domains', job) };
    this.onlyThread = model.device.name === 'gpu' ? 0 : undefined;
  }

  static async open(
    pool: WorkerPool<WorkerJobs>,
    { model, seed, increments }: Settings,
    choice: DeviceChoice,
  ): Promise<ModelTasks> {
    const first = await pool.run('open', { model, seed, increments, device: choice }, 0);
    const device = first.device.name;
    const others = Array.from({ length: device === 'gpu' ? 0 : pool.count - 1 }, (_, n) => n + 1);
    await Promise.all(others.map((thread) => pool.run('open', { model, seed, increments, device }, thread)));
    return new ModelTasks(pool, first);
  }

  /** Dealt out in turn, because a model may draw one member from where it left off with an earlier one. */
  initialMembers(
    indices: readonly number[],
    timeMs: number,
    guess: FirstGuess | undefined,
    progress: Progress,
  ): Promise<Member[]> {
    const jobs = indices.map(async (index, n) => [
      await this.pool.run('initialMember', { index, timeMs, guess }, this.onlyThread ?? n % this.pool.count),
    ]);
    return gather(jobs, progress);
  }

  forecast(members: readonly Member[], window: Window, probes: Probes, progress: Progress): Promise<Forecast[]> {
    const run = (batch: Member[]) => this.pool.run('forecast', { members: batch, window, probes }, this.onlyThread);
    return gather(this.batches(members).map(run), progress);
  }

  update(changes: readonly Change[], window: Window, progress: Progress): Promise<MemberView[]> {
    return gather(
      this.batches(changes).map((batch) => this.pool.run('update', { changes: batch, window }, this.onlyThread)),
      progress,
    );
  }

  private batches<Item>(items: readonly Item[]): Item[][] {
    const size = this.model.device.name === 'gpu' ? GPU_BATCH : 1;
    return Array.from({ length: Math.ceil(items.length / size) }, (_, n) => items.slice(n * size, (n + 1) * size));
  }
}

async function gather<Result>(jobs: Promise<Result[]>[], progress: Progress): Promise<Result[]> {
  let done = 0;
  const members = jobs.map((): MemberStatus => 'waiting');
  progress(0, { members: [...members] });
  const counted = jobs.map(async (job, n) => {
    const results = await job;
    members[n] = 'done';
    progress(++done / jobs.length, { members: [...members] });
    return results;
  });
  return (await Promise.all(counted)).flat();
}
