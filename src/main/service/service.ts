import { z } from 'zod';
import { InputError, messageOf } from '../../engine/errors.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import type { ConsoleState, Reply, SessionState } from './contract.ts';
import { isExperiment } from './examples.ts';
import { handlersOf, type CallHost, type PathDialog } from './handlers.ts';
import { Preferences } from './preferences.ts';
import { Readers } from './readers.ts';
import { isMethod, REQUESTS } from './requests.ts';
import { Session } from './session.ts';
import { ToolProcess } from './tool-process.ts';
import { commandOf, type ToolRequest } from './tools.ts';

/** How a console opens: on which experiment, if any, and whether it begins cycling. */
export interface Opening {
  readonly path?: string;
  readonly readOnly?: boolean;
  readonly start?: boolean;
}

const NOTHING_OPEN: SessionState = {
  experiment: null,
  compared: null,
  readOnly: null,
  run: null,
  failure: null,
  warnings: [],
};

/** A fast stage would otherwise flood the page with states that look the same. */
const PUBLISH_EVERY_MS = 120;

/** All that the console's page can ask of its host. The transports only carry calls to it and states from it. */
export class ConsoleService implements CallHost {
  readonly preferences = new Preferences();
  /** Set by a host that has native dialogs. */
  pathDialog: PathDialog | undefined;
  private session: Session | undefined;
  private tool: ToolProcess | undefined;
  private readonly handlers = handlersOf(this);
  private readonly listeners = new Set<(state: ConsoleState) => void>();
  private published = '';
  private publishing: NodeJS.Timeout | undefined;

  /** Without a folder the console shows its start page. */
  constructor(
    { path, readOnly }: Opening = {},
    readonly readers = new Readers(),
  ) {
    if (path !== undefined) this.open(path, { readOnly });
    this.publish();
  }

  get state(): ConsoleState {
    const { theme, view } = this.preferences.values;
    return { ...(this.session?.state ?? NOTHING_OPEN), tool: this.tool?.state ?? null, theme, view };
  }

  get opened(): Session {
    if (!this.session) throw new InputError('No experiment is open.');
    return this.session;
  }

  /** Begins cycling, unless the experiment has all its cycles or is running already. */
  startIfUnfinished(): void {
    const { experiment, run, readOnly } = this.state;
    if (!experiment || run || readOnly || experiment.otherRun) return;
    if (experiment.cyclesDone < experiment.cyclesPlanned) this.opened.start({});
  }

  /** Answers a call whose every part is untrusted. It never rejects. The state that it led to is sent first. */
  async call(method: unknown, request: unknown): Promise<Reply> {
    if (!isMethod(method)) return { error: 'The service has no such call.' };
    try {
      const parsed = REQUESTS[method].safeParse(request);
      if (!parsed.success) return { error: `Bad request for ${method}: ${z.prettifyError(parsed.error)}` };
      return { result: (await this.handlers[method](parsed.data as never)) ?? null };
    } catch (error) {
      return { error: messageOf(error) };
    } finally {
      this.publish();
    }
  }

  /** Calls `listener` with each new state, and gives the function that ends this. */
  subscribe(listener: (state: ConsoleState) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  checkIdle(): void {
    if (this.state.run) throw new InputError('Pause or stop the run before leaving this experiment.');
  }

  /** Without a path, it only closes the open experiment. The comparison that it last had is taken up again. */
  open(path?: string, options: { readOnly?: boolean; warnings?: readonly string[] } = {}): void {
    const folder = path === undefined ? undefined : new ExperimentFolder(path);
    if (folder && folder.path === this.session?.folder.path && !options.readOnly) return;
    this.checkIdle();
    const previous = this.session;
    this.session = folder && new Session(folder, () => this.publishSoon(), options);
    void previous?.close();
    if (!folder) return;
    // The records are read while the page is still loading. It will hear of any fault when it asks for them.
    this.readers.run('cycle', 'history', { path: folder.path, request: {} }).catch(() => undefined);
    const { compared } = this.preferences.recent.find((entry) => entry.path === folder.path) ?? {};
    try {
      this.compare(compared !== undefined && isExperiment(compared) ? compared : undefined);
    } catch {
      this.compare(undefined);
    }
  }

  compare(path: string | undefined): void {
    const folder = path === undefined ? undefined : new ExperimentFolder(path);
    this.opened.compare(folder);
    this.preferences.noteOpened(this.opened.folder.path, folder?.path);
  }

  runTool(request: ToolRequest): void {
    if (this.tool?.state.status === 'running')
      throw new InputError('Another tool is running. Wait for it, or cancel it.');
    const words = commandOf(request, () => this.opened.folder);
    this.tool = new ToolProcess(request.tool, words, () => this.publishSoon());
  }

  async cancelTool(): Promise<void> {
    await this.tool?.cancel();
  }

  /** Stops the run, if there is one. */
  async close(): Promise<void> {
    this.listeners.clear();
    await Promise.all([this.session?.close(), this.cancelTool(), this.readers.close()]);
  }

  private publishSoon(): void {
    this.publishing ??= setTimeout(() => this.publish(), PUBLISH_EVERY_MS).unref();
  }

  private publish(): void {
    clearTimeout(this.publishing);
    this.publishing = undefined;
    const { state } = this;
    const text = JSON.stringify(state);
    if (text === this.published) return;
    this.published = text;
    for (const listener of this.listeners) listener(state);
  }
}
