import { WorkerPool } from '../../engine/compute/worker-pool.ts';
import { InputError } from '../../engine/errors.ts';
import { packageFile } from '../../engine/paths.ts';
import type { ReaderJobs } from './reader.ts';

/** Each has a thread, so that a pass over a long run or a large file never holds up the map. */
export type Lane = 'cycle' | 'span' | 'long';

/** The threads that decode files for the service. Each starts when first needed, and again after a crash. */
export class Readers {
  private readonly pools = new Map<Lane, WorkerPool<ReaderJobs>>();
  private closed = false;

  constructor(private readonly script = packageFile('out', 'main', 'reader.js')) {}

  async run<Name extends keyof ReaderJobs>(
    lane: Lane,
    name: Name,
    argument: Parameters<ReaderJobs[Name]>[0],
  ): Promise<Awaited<ReturnType<ReaderJobs[Name]>>> {
    if (this.closed) throw new Error('The console has been closed.');
    const pool = this.pools.get(lane) ?? new WorkerPool<ReaderJobs>(this.script, 1);
    this.pools.set(lane, pool);
    try {
      return await pool.run(name, argument);
    } catch (error) {
      // A thread that has died fails every later call too.
      const hasDied =
        !(error instanceof InputError) &&
        (await pool.run('ready', undefined).then(
          () => false,
          () => true,
        ));
      if (hasDied && this.pools.get(lane) === pool) this.pools.delete(lane);
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.pools.values()].map((pool) => pool.close()));
  }
}
