import type { RunEvent } from '../../engine/cycle/events.ts';
import { InputError, messageOf } from '../../engine/errors.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import type { ConsoleState, ExperimentSummary, LiveRun } from './contract.ts';
import { RunProcess } from './run-process.ts';
import { summarise } from './summary.ts';

/** Polling works on the network file systems of clusters, where watching does not. */
const POLL_MS = 1000;
const MOST_WARNINGS = 20;

/** One open experiment: what its folder says, and the run that the console has started on it. */
export class Session {
  private experiment: ExperimentSummary;
  private run: { process: RunProcess; live: LiveRun } | undefined;
  private runFailure: string | null = null;
  private readFailure: string | null = null;
  private readonly poll: NodeJS.Timeout;

  constructor(
    readonly folder: ExperimentFolder,
    private readonly onChange: () => void,
    private warnings: readonly string[] = [],
  ) {
    this.experiment = summarise(folder, undefined);
    this.poll = setInterval(() => this.refresh(), POLL_MS);
  }

  get state(): ConsoleState {
    const { experiment, warnings } = this;
    return { experiment, run: this.run?.live ?? null, failure: this.readFailure ?? this.runFailure, warnings };
  }

  start(wanted?: number): void {
    if (this.run) throw new InputError('The experiment is running already.');
    const { cyclesDone, cyclesPlanned } = summarise(this.folder, undefined);
    const cycles = wanted ?? cyclesPlanned;
    if (cycles <= cyclesDone) throw new InputError(`The experiment has reached cycle ${cyclesDone}. Ask for more.`);
    const process = new RunProcess(this.folder.path, cycles, (event) => this.follow(event));
    this.run = { process, live: { cycles, stopping: false } };
    this.runFailure = null;
    this.warnings = [];
    void process.ended.then((failure) => {
      this.run = undefined;
      this.runFailure = failure;
      this.refresh();
    });
    this.refresh();
  }

  async stop(): Promise<void> {
    this.update({ stopping: true });
    await this.run?.process.stop();
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    await this.stop();
  }

  private follow(event: RunEvent): void {
    switch (event.type) {
      case 'started':
        return this.update({ device: event.device });
      case 'progress':
        // Whole percents keep a fast stage from flooding the page with states that look the same.
        return this.update({
          progress: { time: event.time, stage: event.stage, fraction: Math.floor(100 * event.fraction) / 100 },
        });
      case 'warning':
        this.warnings = [...new Set([...this.warnings, event.message])].slice(-MOST_WARNINGS);
        return this.onChange();
      case 'cycle':
        return this.refresh();
    }
  }

  private update(change: Partial<LiveRun>): void {
    if (this.run) this.run.live = { ...this.run.live, ...change };
    this.onChange();
  }

  /** A folder that cannot be read, as while its settings are being edited, keeps its last summary. */
  private refresh(): void {
    try {
      this.experiment = summarise(this.folder, this.run?.process.pid);
      this.readFailure = null;
    } catch (error) {
      this.readFailure = messageOf(error);
    }
    this.onChange();
  }
}
