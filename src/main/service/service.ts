import { z } from 'zod';
import { WorkerPool } from '../../engine/compute/worker-pool.ts';
import { InputError, messageOf } from '../../engine/errors.ts';
import { EXAMPLES } from '../../engine/experiment/examples.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { FATE_DESCRIPTIONS } from '../../engine/observations/fates.ts';
import { packageFile } from '../../engine/paths.ts';
import type { ConsoleState, Reply, Results } from './contract.ts';
import type { ReaderJobs } from './reader.ts';
import { EXAMPLE_NAMES, isMethod, REQUESTS, type Method, type RequestOf } from './requests.ts';
import { Session } from './session.ts';

type Handlers = { [M in Method]: (request: RequestOf<M>) => Results[M] | Promise<Results[M]> };

const NOTHING_OPEN: ConsoleState = { experiment: null, run: null, failure: null, warnings: [] };

/** All that the console's page can ask of its host. The transports only carry calls to it and states from it. */
export class ConsoleService {
  private session: Session | undefined;
  private readonly reader: WorkerPool<ReaderJobs>;
  private readonly listeners = new Set<(state: ConsoleState) => void>();
  private published = '';

  private readonly handlers: Handlers = {
    state: () => this.state,
    catalogue: () => ({
      examples: EXAMPLE_NAMES.map((name) => ({ name, description: EXAMPLES[name].description })),
      fates: FATE_DESCRIPTIONS,
    }),
    openExample: async ({ name }) => {
      const { path, warnings } = await this.reader.run('ensureExample', name);
      await this.open(path, warnings);
      return null;
    },
    start: ({ cycles }) => {
      this.opened().start(cycles);
      return null;
    },
    stop: async () => {
      await this.opened().stop();
      return null;
    },
    records: () => this.reader.run('records', this.opened().folder.path),
    cycleMap: ({ time }) => this.reader.run('cycleMap', { path: this.opened().folder.path, time }),
  };

  /** Without a folder the console shows its start page. */
  constructor(path?: string) {
    if (path !== undefined) this.session = new Session(new ExperimentFolder(path), () => this.publish());
    this.reader = new WorkerPool(packageFile('out', 'main', 'reader.js'), 1);
  }

  get state(): ConsoleState {
    return this.session?.state ?? NOTHING_OPEN;
  }

  /** Begins cycling, unless the experiment has all its cycles or is running already. */
  startIfUnfinished(): void {
    const { experiment, run } = this.state;
    if (!experiment || run || experiment.otherRun) return;
    if (experiment.cyclesDone < experiment.cyclesPlanned) this.opened().start();
  }

  /** Answers a call whose every part is untrusted. It never rejects. */
  async call(method: unknown, request: unknown): Promise<Reply> {
    if (!isMethod(method)) return { error: 'The service has no such call.' };
    const parsed = REQUESTS[method].safeParse(request);
    if (!parsed.success) return { error: `Bad request for ${method}: ${z.prettifyError(parsed.error)}` };
    try {
      return { result: await this.handlers[method](parsed.data as never) };
    } catch (error) {
      return { error: messageOf(error) };
    }
  }

  /** Calls `listener` with each new state, and gives the function that ends this. */
  subscribe(listener: (state: ConsoleState) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Stops the run, if there is one. */
  async close(): Promise<void> {
    this.listeners.clear();
    await Promise.all([this.session?.close(), this.reader.close()]);
  }

  private async open(path: string, warnings: string[]): Promise<void> {
    const previous = this.session;
    if (previous?.state.run) throw new InputError('Stop the run before opening another experiment.');
    this.session = new Session(new ExperimentFolder(path), () => this.publish(), warnings);
    this.publish();
    await previous?.close();
  }

  private opened(): Session {
    if (!this.session) throw new InputError('No experiment is open.');
    return this.session;
  }

  private publish(): void {
    const { state } = this;
    const text = JSON.stringify(state);
    if (text === this.published) return;
    this.published = text;
    for (const listener of this.listeners) listener(state);
  }
}
