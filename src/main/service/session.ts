import { InputError, messageOf } from '../../engine/errors.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { formatTime } from '../../engine/formats/time.ts';
import type { RunEvent } from '../../engine/run/events.ts';
import type { ExperimentSummary, LiveRun, ReadOnly, RequestOf, SessionState } from './contract.ts';
import { RunProcess } from './run-process.ts';
import { summarise, whyReadOnly } from './summary.ts';
import { Uploads } from './uploads.ts';

/** Polling works on the network file systems of clusters, where watching does not. */
const POLL_MS = 1000;
const MOST_WARNINGS = 50;

/** One open experiment: what its folder says, and the run that the console has started on it. */
export class Session {
  readonly uploads: Uploads;
  private experiment: ExperimentSummary;
  private readOnly: ReadOnly | null;
  private other: { folder: ExperimentFolder; summary: ExperimentSummary } | undefined;
  private run: { process: RunProcess; live: LiveRun } | undefined;
  private runFailure: string | null = null;
  private readFailure: string | null = null;
  private warnings: readonly string[];
  private readonly poll: NodeJS.Timeout;

  constructor(
    readonly folder: ExperimentFolder,
    private readonly onChange: () => void,
    { readOnly = false, warnings = [] }: { readOnly?: boolean; warnings?: readonly string[] },
  ) {
    this.experiment = summarise(folder);
    this.readOnly = whyReadOnly(folder, readOnly);
    this.warnings = warnings;
    this.uploads = new Uploads(folder.path);
    this.poll = setInterval(() => this.refresh(), POLL_MS);
  }

  get state(): SessionState {
    const { experiment, readOnly, warnings } = this;
    const failure = this.readFailure ?? this.runFailure;
    return {
      experiment,
      compared: this.other?.summary ?? null,
      readOnly,
      run: this.run?.live ?? null,
      failure,
      warnings,
    };
  }

  get compared(): ExperimentFolder {
    if (!this.other) throw new InputError('No other experiment is being compared.');
    return this.other.folder;
  }

  compare(folder: ExperimentFolder | undefined): void {
    if (folder?.path === this.folder.path) throw new InputError('This is the open experiment. Choose another.');
    this.other = folder && { folder, summary: summarise(folder) };
  }

  /** This session, for anything that writes to its folder. */
  writable(): this {
    if (this.readOnly) throw new InputError(`The experiment is read-only. ${this.readOnly.reason}`);
    return this;
  }

  allowChanges(): void {
    if (this.readOnly?.canLift) this.readOnly = null;
    this.writable();
  }

  start({ cycles: wanted, follow = false, offline, backToMs }: RequestOf<'start'>): void {
    if (this.writable().run) throw new InputError('The experiment is running already.');
    const { cyclesDone, cyclesPlanned } = summarise(this.folder);
    const cycles = wanted ?? (follow ? undefined : cyclesPlanned);
    const backTo = backToMs === undefined ? undefined : formatTime(backToMs);
    if (cycles !== undefined && cycles <= cyclesDone && !backTo)
      throw new InputError(`The experiment has reached cycle ${cyclesDone}. Ask for more.`);
    const process = new RunProcess(this.folder.path, { cycles, follow, offline, backTo }, (event) => this.take(event));
    this.run = { process, live: { cycles, follow } };
    this.dismiss();
    void process.ended.then((failure) => {
      this.run = undefined;
      this.runFailure = failure;
      this.refresh();
    });
  }

  pause(): void {
    this.update({ ending: this.run?.live.ending ?? 'pause' });
    this.run?.process.pause();
  }

  async stop(): Promise<void> {
    this.update({ ending: 'stop' });
    await this.run?.process.stop();
  }

  /** Forgets the last run's failure and warnings. */
  dismiss(): void {
    this.runFailure = null;
    this.warnings = [];
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    this.uploads.discardAll();
    await this.stop();
  }

  /** A folder that cannot be read, as while its settings are being edited, keeps its last summary. */
  refresh(): void {
    try {
      this.experiment = summarise(this.folder, this.run?.process.pid);
      if (this.other) this.other.summary = summarise(this.other.folder);
      this.readFailure = null;
    } catch (error) {
      this.readFailure = messageOf(error);
    }
    this.onChange();
  }

  private take(event: RunEvent): void {
    switch (event.type) {
      case 'started':
        return this.update({ device: event.device });
      case 'progress':
      case 'waiting':
        return this.update({ activity: event });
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
}
