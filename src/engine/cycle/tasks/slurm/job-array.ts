// Sees one stage's tasks through the queue. No job id is kept on disk: Slurm knows the jobs by their name, so whenever a
// driver dies, the next finds just what was submitted.
import { existsSync, readFileSync } from 'node:fs';
import type { SlurmSettings } from '../../../experiment/settings/tasks.ts';
import { TRUTH_INDEX } from '../../../models/model.ts';
import type { JobStatus } from '../../progress.ts';
import { idOf, isLive, type QueuedTask, type SlurmCommands } from './commands.ts';
import { FILE_DELAY_MS, itemsOfTask, type Exchange } from './exchange.ts';
import { SubmitLimits } from './submit-limits.ts';

export interface ArrayPlan {
  readonly name: string;
  /** Live jobs whose names begin so, but not with `name`, belong to other inputs or settings. */
  readonly family: string;
  /** An array's offset is added to it as the last argument. */
  readonly command: string[];
  /** The index of each item's member. */
  readonly members: readonly number[];
  readonly exchange: Exchange;
  readonly settings: SlurmSettings;
}

interface Task {
  readonly items: number[];
  /** Its latest submission, as last seen. */
  job?: QueuedTask;
  attempts: number;
  /** When it was first seen to have ended. */
  endedMs?: number;
}

/** Slurm keeps a job waiting for ever for these. */
const HOPELESS =
  /^(Partition(Config|\w+Limit|Inactive)|\w+PerJob\w*|Invalid\w+|\w+NotAllowed|BadConstraints|JobHeld\w+)$|held/;
const LOG_CHARACTERS = 600;

function describeMembers(indices: number[]): string {
  const own = indices.filter((index) => index !== TRUTH_INDEX);
  const range = own.length > 1 ? [`members ${own[0]} to ${own.at(-1)}`] : own.map((index) => `member ${index}`);
  return [...range, ...(own.length < indices.length ? ['the truth'] : [])].join(' and ');
}

/** An array's name tells what is added to its indices to give the numbers of its tasks. */
const nameWithOffset = (name: string, offset: number): string => (offset ? `${name}-from${offset}` : name);

/** The number of the task that a job runs, if the job belongs to the plan of this name. */
function taskOf(job: QueuedTask, name: string): number | undefined {
  const offset = Number(/-from(\d+)$/.exec(job.name)?.[1] ?? 0);
  return job.name === nameWithOffset(name, offset) ? offset + job.task : undefined;
}

export class JobArray {
  private readonly tasks: Task[];

  constructor(
    private readonly plan: ArrayPlan,
    private readonly slurm: SlurmCommands,
    private readonly warn: (message: string) => void,
    private readonly signal?: AbortSignal,
    private readonly limits = new SubmitLimits(warn),
  ) {
    const { membersPerTask } = plan.settings;
    this.tasks = Array.from({ length: Math.ceil(plan.members.length / membersPerTask) }, (_, task) => ({
      items: itemsOfTask(task, membersPerTask, plan.members.length),
      attempts: 0,
    }));
  }

  /** Reads the queue, and submits each task that has work left and no job. `collect` gives the items that are finished. */
  async tend(collect: () => ReadonlySet<number>): Promise<void> {
    const { name, family } = this.plan;
    const queue = await this.slurm.list(family, this.signal);
    // After the queue, so that whatever an ended job wrote is seen.
    const finished = collect();
    const unwanted = queue.filter((job) => taskOf(job, name) === undefined && isLive(job));
    const due: number[] = [];
    this.tasks.forEach((task, index) => {
      const own = queue.filter((job) => taskOf(job, name) === index);
      const [live, ...doubles] = own.filter(isLive);
      unwanted.push(...doubles);
      this.follow(task, live, own);
      if (!live && !task.items.every((item) => finished.has(item)) && this.isDue(task)) due.push(index);
    });
    // First, since they take up room under the cluster's limits.
    await this.slurm.cancel(unwanted.map(idOf), this.signal);
    await this.limits.submit(due, queue.filter(isLive).length, (tasks, offset) => this.submit(tasks, offset));
  }

  statuses(): JobStatus[] {
    return this.tasks.flatMap(({ job, items, attempts }) =>
      job
        ? { id: idOf(job), state: job.state, reason: job.reason, members: this.membersOf(items), attempt: attempts }
        : [],
    );
  }

  private async submit(tasks: number[], offset: number): Promise<void> {
    this.signal?.throwIfAborted();
    const { command, settings } = this.plan;
    const name = nameWithOffset(this.plan.name, offset);
    const indices = tasks.map((task) => task - offset);
    const arrayId = await this.slurm.submit(name, indices, [...command, String(offset)], settings);
    for (const task of indices) this.follow(this.tasks[offset + task], { name, arrayId, task, state: 'PENDING' }, []);
  }

  private membersOf(items: number[]): number[] {
    return items.map((item) => this.plan.members[item]);
  }

  private follow(task: Task, live: QueuedTask | undefined, own: QueuedTask[]): void {
    const { job } = task;
    if (live) {
      if (live.arrayId !== job?.arrayId) task.attempts++;
      if (live.state === 'PENDING' && HOPELESS.test(live.reason ?? ''))
        this.warn(`Slurm may never start job ${live.arrayId}: ${live.reason}. Check the settings under slurm.`);
      Object.assign(task, { job: live, endedMs: undefined });
    } else if (job) {
      task.job =
        own.find(({ arrayId }) => arrayId === job.arrayId) ?? (isLive(job) ? { ...job, state: 'COMPLETED' } : job);
      task.endedMs ??= Date.now();
    }
  }

  /** Of a task with work left and no live job. Throws once it has failed too often. */
  private isDue({ job, attempts, endedMs = 0, items }: Task): boolean {
    if (!job) return true;
    const { exchange, settings } = this.plan;
    const completed = job.state === 'COMPLETED';
    if (completed && Date.now() - endedMs < FILE_DELAY_MS) return false;
    const members = describeMembers(this.membersOf(items));
    const what = `Slurm task ${idOf(job)} (${members}) ended ${completed ? 'without its results' : `as ${job.state}`}`;
    if (attempts <= settings.retries) {
      this.warn(`${what}. It is submitted again (retry ${attempts} of ${settings.retries}).`);
      return true;
    }
    const log = exchange.logFile(idOf(job));
    const tail = existsSync(log) ? readFileSync(log, 'utf8').trim().slice(-LOG_CHARACTERS) : undefined;
    const remedy = {
      TIMEOUT: 'Raise slurm.timeLimitMinutes, or lower slurm.membersPerTask. ',
      OUT_OF_MEMORY: 'Raise slurm.memoryMb. ',
    }[job.state];
    throw new Error(
      `${what}, on attempt ${attempts} of ${settings.retries + 1}. ${remedy ?? ''}Finished cycles and members are kept: run it again to go on.\n` +
        (tail === undefined
          ? `It left no log. If it started, check that its node can write to ${exchange.path}.`
          : `${log}: ${tail || 'empty'}`),
    );
  }
}
