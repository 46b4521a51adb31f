import type { DeviceChoice } from '../compute/device-names.ts';
import { midpoint, movedInto } from '../compute/plain-data.ts';
import type { WorkerPool } from '../compute/worker-pool.ts';
import type { FailedMember } from '../experiment/record.ts';
import type { Settings } from '../experiment/settings.ts';
import { slurmSchema } from '../experiment/task-settings.ts';
import type { Threads } from '../filters/analyse.ts';
import { TRUTH_INDEX, type Member } from '../models/model.ts';
import type { Probes } from '../observations/operator.ts';
import { describeBlowUp, isBlowUp, replacementsFor, type BlowUp } from './blow-up.ts';
import type { Change, Forecast, MemberView } from './forecast.ts';
import { memberOf, ThreadRunner, type JobName, type OutcomeOf, type Runner, type Work } from './runner.ts';
import { SlurmRunner, type RunContext } from './slurm/runner.ts';
import type { FirstGuess } from './start.ts';
import type { Progress } from './task-progress.ts';
import type { Window } from './window.ts';
import type { WorkerJobs } from './worker.ts';

export { startWorkers } from './runner.ts';
export type { Progress };

const STAGES = { initial: 'cold start', forecast: 'forecast', update: 'update' } as const;

/** The model's part of a cycle. Whatever steps the model goes to Slurm if that is set, and the rest to this machine's threads. */
export class ModelTasks {
  readonly threads: Threads;
  readonly model: ThreadRunner['model'];
  private failedMembers: FailedMember[] = [];

  private constructor(
    pool: WorkerPool<WorkerJobs>,
    private readonly settings: Settings,
    private readonly local: ThreadRunner,
    private readonly slurm: SlurmRunner | undefined,
    private readonly warn?: (message: string) => void,
  ) {
    this.threads = { count: pool.count, run: (job) => pool.run('domains', job) };
    this.model = local.model;
  }

  static async open(
    pool: WorkerPool<WorkerJobs>,
    settings: Settings,
    device: DeviceChoice,
    context?: RunContext,
  ): Promise<ModelTasks> {
    const { model, seed, increments, executor } = settings;
    const request = { model, seed, increments, device };
    const slurm =
      executor === 'slurm' && context
        ? new SlurmRunner(slurmSchema.parse(settings.slurm ?? {}), request, context)
        : undefined;
    // A login node need not have the GPU that the tasks use.
    const local = await ThreadRunner.open(pool, slurm && device === 'gpu' ? { ...request, device: 'auto' } : request);
    return new ModelTasks(pool, settings, local, slurm, context?.warn);
  }

  /** Samples of the model's climate are cached on this machine, so they are always drawn here. */
  async initialMembers(
    indices: readonly number[],
    timeMs: number,
    guess: FirstGuess | undefined,
    progress: Progress,
  ): Promise<Member[]> {
    const work = { job: 'initial', common: { timeMs, guess }, items: indices.map((index) => ({ index })) } as const;
    return (await this.run((guess && this.slurm) ?? this.local, work, progress)).map(({ member }) => member);
  }

  forecast(members: readonly Member[], window: Window, probes: Probes, progress: Progress): Promise<Forecast[]> {
    const work = { job: 'forecast', common: { window, probes }, items: members.map((member) => ({ member })) } as const;
    return this.run(members.length > 1 ? (this.slurm ?? this.local) : this.local, work, progress);
  }

  update(changes: readonly Change[], window: Window, progress: Progress): Promise<MemberView[]> {
    const runner = window.updateFromMs === undefined ? this.local : (this.slurm ?? this.local);
    return this.run(runner, { job: 'update', common: { window }, items: changes }, progress);
  }

  /** Of the cycle under way: the members that were replaced, and the devices that Slurm's tasks ran on. */
  report(): { failedMembers: FailedMember[]; slurmDevices?: string[] } {
    return { failedMembers: this.failedMembers, slurmDevices: this.slurm && [...this.slurm.devices].sort() };
  }

  /** To be called once a cycle is on disk. */
  endCycle(): void {
    this.failedMembers = [];
    this.slurm?.discard();
  }

  /** Cancels any Slurm jobs. */
  async close(): Promise<void> {
    await this.slurm?.close();
  }

  /** Members that blew up are dealt with only once all have ended, so that the order in which they end cannot matter. */
  private async run<Name extends JobName>(
    runner: Runner,
    work: Work<Name>,
    progress: Progress,
  ): Promise<Exclude<OutcomeOf<Name>, BlowUp>[]> {
    const indices = work.items.map(memberOf);
    const outcomes: (BlowUp | { member: Member; rewound?: Member })[] = await runner.run(work, (fraction, tasks) =>
      progress(fraction, tasks && { ...tasks, members: tasks.members.filter((_, n) => indices[n] !== TRUTH_INDEX) }),
    );
    const stage = STAGES[work.job];
    const { members, failedMember } = this.settings;
    for (const failure of replacementsFor(outcomes.filter(isBlowUp), members, stage, failedMember)) {
      const { member: index, replacedBy } = failure;
      const at = indices.indexOf(index);
      this.warn?.(
        `${describeBlowUp(outcomes[at] as BlowUp, stage)} It is replaced by the mean of members ${replacedBy.join(' and ')}.`,
      );
      const [a, b] = replacedBy.map(
        (donor) => outcomes[indices.indexOf(donor)] as { member: Member; rewound?: Member },
      );
      const mean = movedInto(work.homes?.[at], midpoint(a, b));
      outcomes[at] = {
        ...mean,
        member: { ...mean.member, index },
        rewound: mean.rewound && { ...mean.rewound, index },
      };
      this.failedMembers.push(failure);
    }
    return outcomes as Exclude<OutcomeOf<Name>, BlowUp>[];
  }
}
