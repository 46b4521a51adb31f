// A cluster limits the indices of an array, and the number of jobs that a user may have in the queue. Reading the
// second limit takes the accounting database, so both are learnt from what sbatch refuses.
import { MINUTE_MS } from '../../../constants.ts';
import { InputError, type Warn } from '../../../errors.ts';
import { ArrayTooLarge, TooManyJobs } from './commands.ts';

/** How long the queue is taken to have no more room than it last had. Other jobs may leave it meanwhile. */
const ROOM_KNOWN_MS = MINUTE_MS;
/** How long a run that has had room waits for other jobs to make some again. */
const LONGEST_WAIT_MS = 10 * MINUTE_MS;

/** Submits tasks as one array, in which each has its number less `offset` as its index. */
export type SubmitArray = (tasks: number[], offset: number) => Promise<void>;

/** One serves all the stages of a run. */
export class SubmitLimits {
  /** The indices of an array stay below this. */
  private span = Infinity;
  private full?: { readonly queued: number; readonly timeMs: number };
  private hasHadRoom = false;
  private shutOutSinceMs?: number;

  constructor(private readonly warn: Warn) {}

  /** Submits as many of `due`, which ascend, as Slurm takes now. The run has `queued` tasks in the queue already. */
  async submit(due: number[], queued: number, submitArray: SubmitArray): Promise<void> {
    let left = due.slice(0, this.room(queued));
    let size = left.length;
    if (queued) this.noteRoom();
    while (left.length) {
      const offset = left[left.length - 1] < this.span ? 0 : left[0];
      const tasks = left.slice(0, size).filter((task) => task - offset < this.span);
      try {
        await submitArray(tasks, offset);
        this.noteRoom();
        queued += tasks.length;
        left = left.slice(tasks.length);
      } catch (error) {
        if (error instanceof ArrayTooLarge) this.narrow(tasks[tasks.length - 1] - offset + 1, error);
        else if (!(error instanceof TooManyJobs)) throw error;
        else if (tasks.length > 1) size = Math.ceil(tasks.length / 2);
        else return this.awaitRoom(queued, error);
      }
    }
  }

  private room(queued: number): number {
    const { full } = this;
    return full && queued && Date.now() - full.timeMs < ROOM_KNOWN_MS ? Math.max(0, full.queued - queued) : Infinity;
  }

  private noteRoom(): void {
    this.hasHadRoom = true;
    this.shutOutSinceMs = undefined;
  }

  private narrow(refusedSpan: number, { message }: ArrayTooLarge): void {
    if (refusedSpan === 1) {
      const remedy = 'Ask for a MaxArraySize above 0, or set executor: local and run Windlass itself as a job.';
      throw new InputError(`Slurm refused an array of one task (${message}). ${remedy}`);
    }
    this.span = Math.ceil(refusedSpan / 2);
  }

  private awaitRoom(queued: number, { message }: TooManyJobs): void {
    this.full = { queued, timeMs: Date.now() };
    if (queued) {
      return this.warn(
        `Slurm limits the number of jobs in the queue (${message}), so tasks are submitted as others end. Raise slurm.membersPerTask to need fewer.`,
      );
    }
    const refusal = `Slurm's limit on submitted jobs leaves no room for even one task (${message}).`;
    this.shutOutSinceMs ??= Date.now();
    if (this.hasHadRoom && Date.now() - this.shutOutSinceMs < LONGEST_WAIT_MS)
      return this.warn(`${refusal} Waiting up to ${LONGEST_WAIT_MS / MINUTE_MS} minutes for other jobs to end.`);
    throw new InputError(
      `${refusal} Run it again when other jobs have ended, or choose another slurm.account or SBATCH_QOS. Raise slurm.membersPerTask to need fewer jobs.`,
    );
  }
}
