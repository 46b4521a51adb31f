import { counted } from '../../common/format.ts';
import { InputError, messageOf } from '../../engine/errors.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { noteInLog, readLog, thisUser } from '../../engine/experiment/log.ts';
import { orNothing } from '../../engine/experiment/machine.ts';
import { hasDied, logStop } from '../../engine/experiment/run-state.ts';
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
  private warnings: readonly string[] = [];
  /** How many of the log's entries have been looked through for warnings. */
  private entriesSeen = 0;
  /** The time of a run's death that the user has dismissed. */
  private dismissedDeath: string | undefined;
  private readonly poll: NodeJS.Timeout;

  constructor(
    readonly folder: ExperimentFolder,
    private readonly onChange: () => void,
    { readOnly = false, warnings = [] }: { readOnly?: boolean; warnings?: readonly string[] },
  ) {
    this.experiment = summarise(folder);
    this.readOnly = whyReadOnly(folder, readOnly);
    noteInLog(
      folder,
      warnings.map((message) => ({ type: 'warning', message })),
    );
    this.takeLog();
    this.uploads = new Uploads(folder.path);
    this.poll = setInterval(() => this.refresh(), POLL_MS);
  }

  get state(): SessionState {
    const { experiment, readOnly, warnings } = this;
    const { lastRun } = experiment;
    const death = !this.run && hasDied(lastRun) && lastRun.at !== this.dismissedDeath ? lastRun.message : undefined;
    const failure = this.readFailure ?? this.runFailure ?? death ?? null;
    return {
      experiment,
      compared: this.other?.summary ?? null,
      readOnly,
      run: this.run?.live ?? null,
      failure,
      isUnreadable: this.readFailure !== null,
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
    this.runFailure = null;
    void process.ended.then((failure) => {
      if (this.run?.live.ending === 'stop') orNothing(() => logStop(this.folder));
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

  /** Takes the last run's failure or the warnings off the screen, or else both. The log keeps them. */
  dismiss({ what }: RequestOf<'dismiss'>): void {
    if (what !== 'warnings') [this.runFailure, this.dismissedDeath] = [null, this.experiment.lastRun.at];
    if (what === 'failure' || !this.warnings.length) return;
    const message = `Acknowledged: ${counted(this.warnings.length, 'warning')}.`;
    if (!this.readOnly) noteInLog(this.folder, [{ type: 'acknowledged', message, by: thisUser() }]);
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
      this.takeLog();
      this.readFailure = null;
    } catch (error) {
      this.readFailure = messageOf(error);
    }
    this.onChange();
  }

  /** An acknowledgement that names no alert is for the warnings before it. */
  private takeLog(): void {
    const { entries } = readLog(this.folder);
    for (const { type, title, message } of entries.slice(this.entriesSeen)) {
      if (type === 'warning') this.warn(message);
      if (type === 'acknowledged' && title === undefined) this.warnings = [];
    }
    this.entriesSeen = entries.length;
  }

  private warn(message: string): void {
    this.warnings = [...new Set([...this.warnings, message])].slice(-MOST_WARNINGS);
  }

  private take(event: RunEvent): void {
    switch (event.type) {
      case 'started':
        return this.update({ device: event.device });
      case 'progress':
      case 'waiting':
        return this.update({ activity: event });
      case 'warning':
        this.warn(event.message);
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
