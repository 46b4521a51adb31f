// Slurm's commands. No shell stands between, so settings and paths stay text.
import { execFile } from 'node:child_process';
import { userInfo } from 'node:os';
import { codeOf, InputError } from '../../../errors.ts';
import type { SlurmSettings } from '../../../experiment/settings/tasks.ts';

/** One task of an array, as the controller remembers it: for some minutes after its end. */
export interface QueuedTask {
  readonly name: string;
  readonly arrayId: number;
  readonly task: number;
  readonly state: string;
  readonly reason?: string;
}

const ENDED = new Set(
  'BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED REVOKED TIMEOUT'.split(' '),
);

export const isLive = ({ state }: QueuedTask): boolean => !ENDED.has(state);
export const idOf = ({ arrayId, task }: QueuedTask): string => `${arrayId}_${task}`;

/** A failure that may pass, such as a controller that is busy or restarting. */
export class SlurmUnavailable extends Error {}

/** The job would exceed MaxSubmitJobs or GrpSubmitJobs, of a QOS or an association. The message names the limit. */
export class TooManyJobs extends Error {}

/** An index is not below MaxArraySize, or the array has more tasks than max_array_tasks. */
export class ArrayTooLarge extends Error {}

const PASSING = /timed out|unable to contact|temporarily|try again|connect|zero bytes|standby|queue full/i;
/** The sentence that follows this name speaks of a "job submit limit" whichever limit was exceeded. */
const SUBMIT_LIMIT = /\b(QOS|Assoc)?(Max|Grp)SubmitJob\w*/;
const BAD_ARRAY = 'Invalid job array specification';
const TIMEOUT_MS = 120_000;

function call(program: string, args: string[], signal?: AbortSignal): Promise<string> {
  // A user's defaults would hide jobs, ask before cancelling them, or keep sbatch from answering until they end.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SQUEUE_|SCANCEL_|SBATCH_WAIT$)/.test(name)),
  );
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, signal, timeout: TIMEOUT_MS, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      if (codeOf(error) === 'ENOENT') {
        const remedy = "Run this on the cluster's login node, or set executor: local.";
        return reject(new InputError(`executor is slurm, but ${program} is not on the PATH. ${remedy}`));
      }
      const said = stderr.trim().replaceAll('\n', '; ') || `${program} gave no answer`;
      const limit = SUBMIT_LIMIT.exec(said)?.[0];
      if (limit) return reject(new TooManyJobs(limit));
      if (said.includes(BAD_ARRAY)) return reject(new ArrayTooLarge(BAD_ARRAY));
      if (program !== 'sbatch' || error.signal || signal?.aborted || PASSING.test(said))
        return reject(new SlurmUnavailable(said));
      reject(new InputError(`Slurm refused the job (${said}). Check the settings under slurm.`));
    });
  });
}

const ownJobs = (): string => `--user=${process.getuid?.() ?? userInfo().username}`;

/**
 * A task is the driver's own Node, and must find the same libraries, compiler, cache and settings. No list of variables
 * covers that, so it gets them all, whatever SBATCH_EXPORT says. The values that SBATCH_EXPORT assigns are added.
 */
function exported(): string {
  const asked = process.env.SBATCH_EXPORT ?? '';
  return asked.includes('=') ? `ALL,${asked.replace(/^(ALL|NONE|NIL),/i, '')}` : 'ALL';
}

export class SlurmCommands {
  /**
   * Gives the array's id. The script's arguments follow its path in `command`. It is never cut short, since the job
   * might then arrive after the others have been cancelled.
   */
  async submit(name: string, tasks: number[], command: string[], settings: SlurmSettings) {
    const options = {
      'job-name': name,
      array: tasks.join(','),
      partition: settings.partition,
      account: settings.account,
      time: settings.timeLimitMinutes,
      nodes: 1,
      ntasks: 1,
      'cpus-per-task': settings.cpusPerTask,
      gres: settings.gpusPerTask ? `gpu:${settings.gpusPerTask}` : undefined,
      mem: settings.memoryMb && `${settings.memoryMb}M`,
      export: exported(),
      // Slurm reads % and \ in a log's path as patterns, so the script opens its own.
      output: '/dev/null',
      error: '/dev/null',
    };
    const flags = Object.entries(options).flatMap(([key, value]) => (value === undefined ? [] : `--${key}=${value}`));
    // The driver resubmits, and counts. Slurm's own requeuing has no bound.
    const answer = await call('sbatch', ['--parsable', '--no-requeue', ...flags, ...command]);
    const id = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
    if (!id) throw new SlurmUnavailable(`sbatch answered "${answer.trim()}"`);
    return Number(id);
  }

  /** This user's array tasks whose names begin so, the oldest first. It needs no accounting database. */
  async list(prefix: string, signal?: AbortSignal): Promise<QueuedTask[]> {
    const flags = ['--noheader', '--all', '--array', '--states=all', '--format=%F|%K|%T|%j|%r'];
    const lines = (await call('squeue', [ownJobs(), ...flags], signal)).split('\n');
    return lines
      .flatMap((line) => {
        const [, arrayId, tasks, state, name, reason] =
          /^(\d+)\|([\d,-]+)\|(\w+)\|([\w-]+)\|(.*)$/.exec(line.trim()) ?? [];
        if (!name?.startsWith(prefix)) return [];
        const common = { name, arrayId: Number(arrayId), state, reason: reason === 'None' ? undefined : reason };
        return expand(tasks).map((task) => ({ ...common, task }));
      })
      .sort((a, b) => a.arrayId - b.arrayId);
  }

  async cancel(ids: string[], signal?: AbortSignal): Promise<void> {
    if (ids.length) await call('scancel', ['--quiet', ...ids], signal);
  }
}

/** Tasks that ended before they started stay together on one line, as in 0,3-5. */
function expand(ranges: string): number[] {
  return ranges.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, n) => first + n);
  });
}
