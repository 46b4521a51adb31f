// Calls named functions on worker threads. Arguments and results are plain data.
import { parentPort, SHARE_ENV, Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../errors.ts';

export type Jobs = Record<string, (argument: never) => unknown>;

interface Request {
  name: string;
  argument: unknown;
}
type Reply = { result: unknown } | { failure: string; isInputError: boolean; stack?: string };

interface Call {
  name: string;
  argumentFor(thread: number): unknown;
  thread: number | undefined;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Makes this worker thread answer a pool's calls. */
export function serveJobs(jobs: Jobs): void {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  parentPort?.on('message', async ({ name, argument }: Request) => {
    try {
      reply({ result: await jobs[name](argument as never) });
    } catch (error) {
      reply({ failure: messageOf(error), isInputError: error instanceof InputError, stack: (error as Error).stack });
    }
  });
}

export class WorkerPool<J extends Jobs> {
  private readonly threads: { worker: Worker; call?: Call }[];
  private readonly waiting: Call[] = [];
  private closedBy: unknown;

  /** `advice` ends the message with which calls fail if a thread crashes. */
  constructor(
    script: string,
    readonly count: number,
    advice = '',
  ) {
    this.threads = Array.from({ length: count }, (_, thread) => {
      // A thread's own copy of the environment would never reach the GPU's C libraries.
      const worker = new Worker(script, { env: SHARE_ENV });
      worker.on('message', (reply: Reply) => this.settle(thread, reply));
      const crash = (how: string): void =>
        void this.close(new Error(`A worker thread crashed (${how}). ${advice}`.trim()));
      worker.on('error', (error) => crash(messageOf(error)));
      worker.on('messageerror', (error) => crash(messageOf(error)));
      worker.on('exit', (code) => crash(`exit code ${code}`));
      return { worker };
    });
  }

  /** Runs a job on the next free thread, or on the given one. */
  run<Name extends keyof J & string>(
    name: Name,
    argument: Parameters<J[Name]>[0],
    thread?: number,
  ): Promise<Awaited<ReturnType<J[Name]>>> {
    return this.runWith(name, () => argument, thread);
  }

  /** Likewise, with an argument that is made once a thread takes the job. */
  runWith<Name extends keyof J & string>(
    name: Name,
    argumentFor: (thread: number) => Parameters<J[Name]>[0],
    thread?: number,
  ): Promise<Awaited<ReturnType<J[Name]>>> {
    if (this.closedBy) return Promise.reject(this.closedBy);
    return new Promise((resolve, reject) => {
      this.waiting.push({ name, argumentFor, thread, resolve, reject });
      this.dispatch();
    });
  }

  /** Ends the threads at once. Unfinished and later calls fail with `reason`. */
  async close(reason: unknown = new Error('The worker threads were closed.')): Promise<void> {
    this.closedBy ??= reason;
    for (const call of [...this.waiting.splice(0), ...this.threads.map(({ call }) => call)])
      call?.reject(this.closedBy);
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private dispatch(): void {
    this.threads.forEach((slot, thread) => {
      const next = slot.call ? -1 : this.waiting.findIndex((call) => (call.thread ?? thread) === thread);
      if (next < 0) return;
      [slot.call] = this.waiting.splice(next, 1);
      slot.worker.postMessage({ name: slot.call.name, argument: slot.call.argumentFor(thread) } satisfies Request);
    });
  }

  private settle(thread: number, reply: Reply): void {
    const { call } = this.threads[thread];
    this.threads[thread].call = undefined;
    this.dispatch();
    if ('result' in reply) return call?.resolve(reply.result);
    call?.reject(Object.assign(new (reply.isInputError ? InputError : Error)(reply.failure), { stack: reply.stack }));
  }
}
