// Who runs a stage's members: this machine's threads here, or Slurm in slurm/.
import type { DeviceName } from '../../compute/device-names.ts';
import { WorkerPool } from '../../compute/worker-pool.ts';
import { kindOf } from '../../models/kinds.ts';
import { packageFile } from '../../paths.ts';
import { isBlowUp } from '../blow-up.ts';
import type { MemberStatus, Progress } from '../progress.ts';
import type { MemberJobs, WorkerJobs, ModelRequest } from './worker.ts';

export type JobName = keyof MemberJobs;
export type ItemOf<Name extends JobName> = Parameters<ReturnType<MemberJobs[Name]>>[0][number];
export type OutcomeOf<Name extends JobName> = ReturnType<ReturnType<MemberJobs[Name]>>[number];

/** One job for each of some members. */
export interface Work<Name extends JobName = JobName> {
  readonly job: Name;
  /** What all of them need. */
  readonly common: Parameters<MemberJobs[Name]>[0];
  readonly items: readonly ItemOf<Name>[];
  /** For each item, arrays in shared memory that receive those of its outcome. */
  readonly homes?: readonly (object | undefined)[];
}

export interface Runner {
  run<Name extends JobName>(work: Work<Name>, progress: Progress): Promise<OutcomeOf<Name>[]>;
}

export const memberOf = (item: ItemOf<JobName>): number => ('member' in item ? item.member.index : item.index);

export const memberStatusOf = (outcome: object): MemberStatus => (isBlowUp(outcome) ? 'failed' : 'done');

export const fractionEnded = (members: readonly MemberStatus[]): number =>
  members.filter((status) => status === 'done' || status === 'failed').length / members.length;

export function startWorkers(count: number): WorkerPool<WorkerJobs> {
  const advice = 'The finished cycles are intact: run it again to go on, with fewer tasks if memory is short.';
  return new WorkerPool(packageFile('out', 'main', 'worker.js'), count, advice);
}

/** The model on worker threads. A batch's members do not depend on the number of threads, so neither do the results. */
export class ThreadRunner implements Runner {
  /** The work whose common part each thread has been sent. */
  private readonly known: unknown[] = [];

  private constructor(
    private readonly pool: WorkerPool<WorkerJobs>,
    readonly model: Awaited<ReturnType<WorkerJobs['open']>>,
  ) {}

  /** `check` may refuse the device before any model is built. */
  static async open(
    pool: WorkerPool<WorkerJobs>,
    request: ModelRequest,
    check?: (device: DeviceName) => void,
  ): Promise<ThreadRunner> {
    const { name: device } = await pool.run('device', request.device, 0);
    check?.(device);
    // Only the first thread uses a GPU. The others help on the CPU if the model has a climate to draw.
    const helpers = device === 'gpu' ? (await pool.run('cpuDevice', undefined, 0)).name : device;
    const [model] = await Promise.all(
      Array.from({ length: device === 'gpu' && !kindOf(request.model).hasClimate ? 1 : pool.count }, (_, thread) =>
        pool.run('open', thread ? { ...request, device: helpers } : request, thread),
      ),
    );
    return new ThreadRunner(pool, model);
  }

  async run<Name extends JobName>(
    { job, common, items, homes }: Work<Name>,
    progress: Progress,
    onOutcome?: (item: number, outcome: OutcomeOf<Name>) => void,
  ): Promise<OutcomeOf<Name>[]> {
    const size = job === 'initial' ? 1 : this.model.batchSize;
    const members = items.map((): MemberStatus => 'waiting');
    const tell = (): void => progress(fractionEnded(members), { members: [...members] });
    const token = {};
    const batches = Array.from({ length: Math.ceil(items.length / size) }, async (_, n) => {
      const [from, to] = [n * size, (n + 1) * size];
      const request = (thread: number) => {
        const isNew = this.known[thread] !== token;
        this.known[thread] = token;
        members.fill('running', from, to);
        return {
          start: isNew ? { job, common } : undefined,
          items: items.slice(from, to),
          homes: homes?.slice(from, to),
        };
      };
      const wanted = this.threadFor({ job, common }, n);
      const outcomes = (await this.pool.runWith('members', request, wanted)) as OutcomeOf<Name>[];
      outcomes.forEach((outcome, k) => {
        members[from + k] = memberStatusOf(outcome);
        onOutcome?.(from + k, outcome);
      });
      tell();
      return outcomes;
    });
    tell();
    return (await Promise.all(batches)).flat();
  }

  /** First members are dealt out in turn, because a model may draw one from where it left off with an earlier one. */
  private threadFor({ job, common }: Pick<Work, 'job' | 'common'>, batch: number): number | undefined {
    const drawsClimate = job === 'initial' && !('guess' in common && common.guess);
    if (this.model.device.name === 'gpu' && !drawsClimate) return 0;
    return job === 'initial' ? batch % this.pool.count : undefined;
  }
}
