// Runs a stage's members as a Slurm job array, over the experiment's folder.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hashOf, movedInto } from '../../../compute/plain-data.ts';
import { MINUTE_MS } from '../../../constants.ts';
import { messageOf, InputError } from '../../../errors.ts';
import type { SlurmSettings } from '../../../experiment/settings/tasks.ts';
import { writeAtomically } from '../../../formats/files.ts';
import { removeEmptyFolder, removeTree } from '../../../formats/moves.ts';
import { checkpointOf } from '../../../models/settings.ts';
import { packageFile } from '../../../paths.ts';
import { VERSION } from '../../../version.ts';
import type { MemberStatus, Progress } from '../../progress.ts';
import {
  fractionEnded,
  memberOf,
  memberStatusOf,
  type JobName,
  type OutcomeOf,
  type Runner,
  type Work,
} from '../runner.ts';
import type { ModelRequest } from '../worker.ts';
import { idOf, isLive, SlurmCommands, SlurmUnavailable } from './commands.ts';
import { Exchange, FILE_DELAY_MS } from './exchange.ts';
import { JobArray } from './job-array.ts';
import { SubmitLimits } from './submit-limits.ts';

export interface TaskRequest extends Pick<Work, 'job' | 'common'> {
  readonly version: string;
  readonly model: ModelRequest;
  readonly count: number;
}

export interface Delivery<Name extends JobName = JobName> {
  readonly outcome: OutcomeOf<Name>;
  readonly device: string;
  readonly warning?: string;
}

/** What the model tasks need of the run that they belong to. */
export interface RunContext {
  readonly folder: string;
  readonly warn: (message: string) => void;
  readonly signal?: AbortSignal;
}

/** It holds no text of the user's: the paths are its arguments. */
const JOB_SCRIPT = `#!/bin/sh
# Arguments: Node, the task's script, the stage's folder, members per task, threads, the array's offset.
waited=0
while [ ! -d "$3" ] && [ $waited -lt ${FILE_DELAY_MS / 1000} ]; do sleep 1; waited=$((waited + 1)); done
export ELECTRON_RUN_AS_NODE=1
exec "$@" >>"$3/\${SLURM_ARRAY_JOB_ID}_\${SLURM_ARRAY_TASK_ID}.log" 2>&1
`;

const STAGE_FOLDER = /^(initial|forecast|update)-[0-9a-f]{16}$/;
const FILE_POLL_MS = 250;
/** The controller serves a whole cluster, so it is asked less often as the wait grows. */
const queuePollMs = (waitedMs: number): number => Math.min(30_000, 1000 + waitedMs / 10);
const LONGEST_OUTAGE_MS = 30 * MINUTE_MS;
/** Within the time that the console allows a run to stop in. */
const CANCEL_TIMEOUT_MS = 8000;

/** The executable and the script of a task, which every node must find at these paths. */
function taskCommand(): string[] {
  const { APPDIR } = process.env;
  if (APPDIR && process.execPath.startsWith(APPDIR)) {
    throw new InputError(
      "Slurm's nodes cannot see the files inside an AppImage. Unpack the tar.gz package on a shared disk, and start Windlass from there.",
    );
  }
  return [process.execPath, packageFile('out', 'main', 'slurm-task.js')];
}

export class SlurmRunner implements Runner {
  /** Those on which the members of the cycle under way were computed. */
  readonly devices = new Set<string>();
  private readonly root: string;
  /** Begins the name of each of this experiment's jobs. */
  private readonly prefix: string;
  private readonly warned = new Set<string>();
  private readonly limits = new SubmitLimits((message) => this.warnOnce(message));

  constructor(
    private readonly settings: SlurmSettings,
    private readonly model: ModelRequest,
    private readonly context: RunContext,
    private readonly slurm = new SlurmCommands(),
  ) {
    const folder = realpathSync(context.folder);
    this.root = join(folder, 'slurm');
    this.prefix = `windlass-${hashOf(folder).slice(0, 10)}-`;
  }

  async run<Name extends JobName>(work: Work<Name>, progress: Progress): Promise<OutcomeOf<Name>[]> {
    const { signal } = this.context;
    const { exchange, array } = this.prepare(work);
    const outcomes = new Map<number, OutcomeOf<Name>>();
    const collect = (): Set<number> => {
      const names = exchange.names();
      for (const n of work.items.keys()) {
        const delivery = !outcomes.has(n) && names.has(`outcome-${n}`) && exchange.read<Delivery<Name>>(`outcome-${n}`);
        if (!delivery) continue;
        outcomes.set(n, movedInto(work.homes?.[n], delivery.outcome));
        this.devices.add(delivery.device);
        if (delivery.warning) this.warnOnce(`A Slurm task says: ${delivery.warning}`);
      }
      return new Set(outcomes.keys());
    };

    const startedMs = Date.now();
    let [dueMs, answeredMs, told] = [startedMs, startedMs, ''];
    for (;;) {
      signal?.throwIfAborted();
      const isDone = collect().size === work.items.length;
      if (!isDone && Date.now() >= dueMs) {
        if (await this.tend(array, collect, answeredMs)) answeredMs = Date.now();
        dueMs = Date.now() + queuePollMs(Date.now() - startedMs);
      }
      const jobs = array.statuses();
      const running = new Set(jobs.flatMap(({ state, members }) => (state === 'RUNNING' ? members : [])));
      const members = work.items.map((item, n): MemberStatus => {
        const outcome = outcomes.get(n);
        return outcome ? memberStatusOf(outcome) : running.has(memberOf(item)) ? 'running' : 'waiting';
      });
      if (told !== (told = JSON.stringify([members, jobs]))) progress(fractionEnded(members), { members, jobs });
      if (isDone) return [...outcomes].sort(([a], [b]) => a - b).map(([, outcome]) => outcome);
      await setTimeout(FILE_POLL_MS);
    }
  }

  /** Removes the files of a cycle that is on disk. */
  discard(): void {
    this.devices.clear();
    this.removeStages(() => true);
    try {
      removeEmptyFolder(this.root);
    } catch {
      // Something else is in it.
    }
  }

  /** Cancels this experiment's jobs, also those of an earlier driver. Their finished members stay. */
  async close(): Promise<void> {
    const timeout = AbortSignal.timeout(CANCEL_TIMEOUT_MS);
    try {
      const live = (await this.slurm.list(this.prefix, timeout)).filter(isLive);
      await this.slurm.cancel(live.map(idOf), timeout);
    } catch (error) {
      if (!(error instanceof SlurmUnavailable)) return;
      this.context.warn(
        `The Slurm jobs named ${this.prefix}… could not be cancelled (${messageOf(error)}). Use scancel, or leave them for the next run.`,
      );
    }
  }

  /** The folder is named after all that decides the outcomes, so none computed from anything else is ever read. */
  private prepare({ job, common, items }: Work): { exchange: Exchange; array: JobArray } {
    const { settings, model } = this;
    const request: TaskRequest = { version: VERSION, model, job, common, count: items.length };
    const checkpointPath = checkpointOf(model.model);
    const checkpoint = checkpointPath ? statSync(checkpointPath) : undefined;
    const stage = `${job}-${hashOf([request, items, checkpoint?.size, checkpoint?.mtimeMs]).slice(0, 16)}`;
    this.removeStages((name) => name.startsWith(job) && name !== stage);

    const exchange = new Exchange(join(this.root, stage));
    const script = join(exchange.path, 'job.sh');
    writeAtomically(script, JOB_SCRIPT);
    items.forEach((item, n) => exchange.write(`item-${n}`, item));
    exchange.write('request', request);
    const task = [...taskCommand(), exchange.path];
    const plan = {
      name: `${this.prefix}${stage}-${hashOf({ ...settings, retries: undefined }).slice(0, 4)}`,
      family: this.prefix + job,
      command: [script, ...task, String(settings.membersPerTask), String(settings.cpusPerTask)],
      members: items.map(memberOf),
      exchange,
      settings,
    };
    return {
      exchange,
      array: new JobArray(plan, this.slurm, (message) => this.warnOnce(message), this.context.signal, this.limits),
    };
  }

  /** Gives whether Slurm answered. While it does not, its jobs go on and nothing is taken for lost. */
  private async tend(array: JobArray, collect: () => Set<number>, answeredMs: number): Promise<boolean> {
    try {
      await array.tend(collect);
      return true;
    } catch (error) {
      this.context.signal?.throwIfAborted();
      if (!(error instanceof SlurmUnavailable)) throw error;
      const minutes = LONGEST_OUTAGE_MS / MINUTE_MS;
      if (Date.now() - answeredMs > LONGEST_OUTAGE_MS) {
        const message = `Slurm has failed for ${minutes} minutes (${error.message}). Run it again once Slurm is back.`;
        throw new Error(message, { cause: error });
      }
      this.warnOnce(`Slurm failed (${error.message}). Trying again for up to ${minutes} minutes.`);
      return false;
    }
  }

  private removeStages(isStale: (name: string) => boolean): void {
    try {
      for (const name of readdirSync(this.root))
        if (STAGE_FOLDER.test(name) && isStale(name)) removeTree(join(this.root, name));
    } catch {
      // On NFS a log that is still open cannot go yet. The next cycle tries again.
    }
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.context.warn(message);
    this.warned.add(message);
  }
}
