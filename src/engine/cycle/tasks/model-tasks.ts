import type { DeviceChoice } from '../../compute/device-names.ts';
import { midpoint, movedInto } from '../../compute/plain-data.ts';
import type { WorkerPool } from '../../compute/worker-pool.ts';
import type { Moments } from '../../diagnostics/ensemble.ts';
import type { FailedMember } from '../../experiment/record.ts';
import type { Settings } from '../../experiment/settings/schema.ts';
import { slurmSchema } from '../../experiment/settings/tasks.ts';
import type { Threads } from '../../filters/analyse.ts';
import { TRUTH_INDEX, type Member } from '../../models/model.ts';
import type { Probes } from '../../observations/probes.ts';
import { describeBlowUp, isBlowUp, replacementsFor, type BlowUp } from '../blow-up.ts';
import type { FirstGuess } from '../first-members.ts';
import type { Forecast, MemberView } from '../forecast.ts';
import type { Progress } from '../progress.ts';
import type { StateVector } from '../state-vector.ts';
import type { Window } from '../window.ts';
import { EnsembleMemory, type Home } from './ensemble-memory.ts';
import { checkFitsMemory } from './memory-needs.ts';
import { memberOf, ThreadRunner, type JobName, type OutcomeOf, type Work } from './runner.ts';
import { SlurmRunner, type RunContext } from './slurm/runner.ts';
import type { WorkerJobs } from './worker.ts';

const STAGE_OF_TASK = { initial: 'cold start', forecast: 'forecast', update: 'update' } as const;

/**
 * The members' part of a cycle. Whatever steps the model goes to Slurm if that is set, and the rest to this machine's
 * threads. Each stage works in place: the arrays that it gives back are those that the next one overwrites.
 */
export class ModelTasks {
  readonly threads: Threads;
  readonly model: ThreadRunner['model'];
  readonly memory: EnsembleMemory;
  private failedMembers: FailedMember[] = [];

  private constructor(
    private readonly pool: WorkerPool<WorkerJobs>,
    private readonly settings: Settings,
    private readonly local: ThreadRunner,
    private readonly slurm: SlurmRunner | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.threads = {
      count: pool.count,
      run: (job) => pool.run('domains', job),
      runOnDevice: local.model.device.name === 'gpu' ? (job) => pool.run('deviceDomains', job, 0) : undefined,
    };
    this.model = local.model;
    this.memory = new EnsembleMemory(local.model, settings.members, settings.increments.incremental);
  }

  static async open(
    pool: WorkerPool<WorkerJobs>,
    settings: Settings,
    device: DeviceChoice,
    context: RunContext,
  ): Promise<ModelTasks> {
    const { model, seed, increments, executor } = settings;
    const request = { model, seed, increments, device };
    const slurm =
      executor === 'slurm' ? new SlurmRunner(slurmSchema.parse(settings.slurm ?? {}), request, context) : undefined;
    // A login node need not have the GPU that the tasks use.
    const local = await ThreadRunner.open(
      pool,
      slurm && device === 'gpu' ? { ...request, device: 'auto' } : request,
      (name) => checkFitsMemory(settings, { threads: pool.count, device: name }, context.warn),
    );
    return new ModelTasks(pool, settings, local, slurm, context.warn);
  }

  /** Samples of the model's climate are cached on this machine, so they are always drawn here. */
  async initialMembers(
    indices: readonly number[],
    timeMs: number,
    guess: FirstGuess | undefined,
    progress: Progress,
  ): Promise<Member[]> {
    const items = indices.map((index) => ({ index }));
    const outcomes = await this.run(Boolean(guess), { job: 'initial', common: { timeMs, guess }, items }, progress);
    return outcomes.map(({ member }) => member);
  }

  /** The same member in shared memory, so that the given arrays need not be kept. */
  readonly hold = (member: Member): Member => movedInto(this.memory.homes[member.index]?.member, member);

  /** A twin's truth may be among the members. */
  forecast(members: readonly Member[], window: Window, probes: Probes, progress: Progress): Promise<Forecast[]> {
    const items = members.map((member) => ({ member }));
    return this.run(true, { job: 'forecast', common: { window, probes }, items }, progress);
  }

  /** Fills the vector's columns. */
  async pack(vector: StateVector, background: readonly Forecast[]): Promise<void> {
    const all = background.map(({ fields }, n) => ({ fields, columns: vector.columns(n) }));
    await this.onEachThread((part, parts) =>
      this.pool.run('pack', { layers: vector.layers, members: all.filter((_, n) => n % parts === part) }),
    );
  }

  /** The caller can do other work before it awaits them. If that fails, they may be left unawaited. */
  moments(which: 'background' | 'analysis', views: readonly MemberView[]): Promise<Moments> {
    const into = this.memory.moments[which];
    const job = { geometry: this.model.geometry, members: views.map(({ fields }) => fields), into };
    const moments = this.onEachThread((part, parts) => this.pool.run('moments', { ...job, part, parts })).then(
      () => into,
    );
    moments.catch(() => {});
    return moments;
  }

  /** Adds to each member what the filter has changed in its columns. */
  async update(
    vector: StateVector,
    background: readonly Forecast[],
    window: Window,
    progress: Progress,
  ): Promise<MemberView[]> {
    const items = background.map(({ member, rewound, fields }, n) => ({
      member,
      rewound,
      fields,
      columns: vector.columns(n),
    }));
    const common = { window, layers: vector.layers };
    const analysis = await this.run(window.updateFromMs !== undefined, { job: 'update', common, items }, progress);
    for (const {
      member,
      stage,
      replacedBy: [a, b],
    } of this.failedMembers)
      if (stage === 'update') vector.equivalents(member).set(midpoint(vector.equivalents(a), vector.equivalents(b)));
    return analysis;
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

  private onEachThread(job: (part: number, parts: number) => Promise<void>): Promise<unknown> {
    return Promise.all(Array.from({ length: this.pool.count }, (_, part) => job(part, this.pool.count)));
  }

  /** Members that blew up are dealt with only once all have ended, so that the order in which they end cannot matter. */
  private async run<Name extends JobName>(
    stepsModel: boolean,
    work: Work<Name>,
    progress: Progress,
  ): Promise<Exclude<OutcomeOf<Name>, BlowUp>[]> {
    const indices = work.items.map(memberOf);
    const homes = indices.map((index): Home | undefined => this.memory.homes[index]);
    const runner = (stepsModel && this.slurm) || this.local;
    const outcomes: (BlowUp | { member: Member; rewound?: Member })[] = await runner.run(
      { ...work, homes },
      (fraction, tasks) =>
        progress(fraction, tasks && { ...tasks, members: tasks.members.filter((_, n) => indices[n] !== TRUTH_INDEX) }),
    );
    const stage = STAGE_OF_TASK[work.job];
    const { members, failedMember } = this.settings;
    for (const failure of replacementsFor(outcomes.filter(isBlowUp), members, stage, failedMember)) {
      const { member: index, replacedBy } = failure;
      const at = indices.indexOf(index);
      this.warn(
        `${describeBlowUp(outcomes[at] as BlowUp, stage)} It is replaced by the mean of members ${replacedBy.join(' and ')}.`,
      );
      const [a, b] = replacedBy.map(
        (donor) => outcomes[indices.indexOf(donor)] as { member: Member; rewound?: Member },
      );
      const mean = movedInto(homes[at], midpoint(a, b));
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
