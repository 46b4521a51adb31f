import { deviceLabel } from '../compute/device-names.ts';
import type { CycleSetup } from '../cycle/cycle-setup.ts';
import { runCycle, stateAfter } from '../cycle/cycle.ts';
import type { ForcingFiles } from '../cycle/forcing.ts';
import type { Progress, Stage } from '../cycle/progress.ts';
import { windowAfter, type Window } from '../cycle/window.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { goBack, orOfferEarlier } from '../experiment/go-back.ts';
import { checkLockHeld, takeLock } from '../experiment/lock.ts';
import { changesBetween, type Provenance } from '../experiment/provenance.ts';
import type { CycleRecord } from '../experiment/record.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import { thinCycles } from '../experiment/retention.ts';
import { unloggedDeath } from '../experiment/run-state.ts';
import { SettingsError } from '../experiment/settings/faults.ts';
import { localisationFaults } from '../experiment/settings/localisation.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import { DAY_MS, formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { forcingFilesOf } from '../models/settings.ts';
import { removeDownloadsBefore } from '../observations/sources/archive.ts';
import { systemClock } from '../observations/sources/clock.ts';
import { VERSION } from '../version.ts';
import { cutoffOf, waitForCutoff, whilePolling } from './follow.ts';
import { Intake } from './intake.ts';
import { backEntry, RunLog } from './run-log.ts';
import { warnerOf, type RunOptions } from './run-options.ts';
import { SettingsWatch } from './settings-watch.ts';
import { checkContinues, digestsOf, withSetup } from './setup.ts';
import { earlierEnsembles } from './smoother-files.ts';
import { lastWindowOf, startingState, type LastWindow } from './start.ts';
import { storeCycle } from './store.ts';

export type { RunOptions };

const cyclesWanted = ({ cycles }: Settings, options: RunOptions): number =>
  options.cycles ?? (options.follow ? Infinity : cycles);

/** A run that holds the folder's lock. */
class Run {
  private readonly times: number[];
  private last: CycleRecord | undefined;
  private lastWindow: LastWindow | undefined;
  private readonly watch: SettingsWatch;
  /** The ensemble that the next cycle starts from, once it has been loaded. */
  private state: EnsembleState | undefined;
  private isAheadOfClock = false;

  constructor(
    private readonly folder: ExperimentFolder,
    private readonly intake: Intake,
    private readonly options: RunOptions,
  ) {
    this.times = folder.cycleTimes();
    const lastMs = this.times.at(-1);
    if (lastMs !== undefined) this.last = orOfferEarlier(folder, lastMs, () => folder.record(lastMs));
    const check = (settings: Settings): void => void this.check(settings);
    this.watch = new SettingsWatch(folder.settingsFile, check, warnerOf(options));
  }

  /** New settings reopen the model and reload the ensemble, so they give the same bits as a stop and a start. */
  async toEnd(): Promise<void> {
    const { folder, options } = this;
    while (!this.isOver()) {
      const settings = this.watch.current;
      const checkpoint = this.check(settings);
      this.lastWindow = lastWindowOf(folder, settings, this.last);
      const changes = this.changes();
      if (changes.length) options.onEvent?.({ type: 'settings', changes });
      await this.intake.use(settings.sources);
      this.state = undefined;
      await withSetup(folder, settings, cyclesWanted(settings, options), options, (setup) =>
        this.whileUnchanged(setup, checkpoint),
      );
    }
  }

  /** A replay repeats even what would be refused today. */
  private check(settings: Settings): Provenance['checkpoint'] {
    const { folder } = this;
    const checkpoint = checkContinues(folder, settings, this.last);
    const faults = this.options.replayOf ? [] : localisationFaults(settings, folder.path);
    if (faults.length) throw new SettingsError(faults, () => folder.settingsFile);
    return checkpoint;
  }

  private async whileUnchanged(setup: CycleSetup, checkpoint: Provenance['checkpoint']): Promise<void> {
    const { folder, intake, options, watch } = this;
    const { settings, tasks } = setup;
    const host = { device: deviceLabel(tasks.model.device), tasks: tasks.threads.count };
    const made = {
      version: VERSION,
      ...host,
      checkpoint,
      inputs: digestsOf(folder, forcingFilesOf(settings.model) ?? []),
    };
    options.onEvent?.({ type: 'started', ...host, ...this.count(), follow: options.follow });
    for (let isFirst = true; !this.isOver(); isFirst = false) {
      const window = this.nextWindow();
      const cutoffMs = cutoffOf(window, settings);
      const busy = <Result>(work: () => Promise<Result>) =>
        options.follow ? whilePolling(intake, window, work) : work();
      if (options.follow) {
        // A fault in the initial state should not come to light hours later.
        await busy(() => this.loadState(setup));
        if (!(await waitForCutoff(window, cutoffMs, intake, options, () => watch.refresh()))) return;
      } else if (intake.isOnline && cutoffMs > (options.clock ?? systemClock).nowMs()) {
        this.isAheadOfClock = true;
        return setup.warn(
          `The reports for ${formatTime(window.analysisMs)} are not all in until ${formatTime(cutoffMs)}. Run again then, or wait for them with --follow.`,
        );
      }
      const record = await busy(() => this.cycle(setup, made));
      this.times.push(parseTime(record.time));
      this.last = record;
      this.lastWindow = lastWindowOf(folder, settings, record);
      this.thin(window, isFirst);
      options.onEvent?.({ type: 'cycle', record, ...this.count() });
      if (watch.refresh()) return;
    }
  }

  private async cycle(
    setup: CycleSetup,
    made: Pick<Provenance, 'version' | 'device' | 'tasks' | 'checkpoint' | 'inputs'>,
  ): Promise<CycleRecord> {
    const { folder } = this;
    const { initial, firstGuess } = setup.settings;
    const window = this.nextWindow(setup.forcing);
    const progressOf = this.progressAt(window.analysisMs);
    let started = performance.now();
    // Sources come before a cold start, which is long, so that a fault in them shows at once.
    if (this.state) progressOf('reports')(0);
    this.warnOfGap(window, setup);
    const { sources, records } = await this.intake.read(window);
    started -= performance.now();
    const state = await this.loadState(setup);
    const firstInputs = this.last
      ? []
      : digestsOf(folder, initial === undefined ? (firstGuess?.files ?? []) : [initial]);
    started += performance.now();

    const lastMs = this.times.at(-1);
    const earlier =
      lastMs === undefined ? [] : orOfferEarlier(folder, lastMs, () => earlierEnsembles(folder, setup, lastMs));
    const result = await runCycle({ ...setup, sources }, state, window, progressOf, earlier);
    progressOf('writing')(0);
    const record = await storeCycle(folder, setup, result, window.toMs, (): Provenance => {
      checkLockHeld(folder.path);
      return {
        ...made,
        seconds: Math.round(performance.now() - started) / 1000,
        window: { from: formatTime(window.fromMs), to: formatTime(window.toMs) },
        inputs: [...firstInputs, ...made.inputs],
        sources: records,
        changes: this.changes(),
        settings: this.watch.current,
      };
    });
    this.state = stateAfter(result);
    return record;
  }

  private async loadState(setup: CycleSetup): Promise<EnsembleState> {
    const progress = this.progressAt(parseTime(setup.settings.start))('cold start');
    return (this.state ??= await startingState(this.folder, setup, progress));
  }

  private nextWindow(forcing?: ForcingFiles): Window {
    const settings = this.watch.current;
    const previousMs = this.times.at(-1) ?? parseTime(settings.start) - settings.timing.lengthHours * HOUR_MS;
    const original = this.options.replayOf?.record(previousMs + settings.timing.lengthHours * HOUR_MS);
    const usedToMs = original ? parseTime(original.run.window.from) : this.lastWindow?.toMs;
    return windowAfter(previousMs, settings, forcing, usedToMs);
  }

  /** A window shorter than the cycle is meant to leave reports out, so that is said only when the timing changes. */
  private warnOfGap({ fromMs }: Window, { settings, warn }: CycleSetup): void {
    const { toMs = fromMs, timing } = this.lastWindow ?? {};
    if (toMs >= fromMs || JSON.stringify(timing) === JSON.stringify(settings.timing)) return;
    warn(
      `The reports from ${formatTime(toMs)} to ${formatTime(fromMs)} lie in no window, and neither will those between later windows. To use them all, remove timing.windowHours.`,
    );
  }

  private thin({ fromMs }: Window, all: boolean): void {
    const { retention } = this.watch.current;
    if (retention) thinCycles(this.folder, this.times, retention, all);
    if (retention?.downloadDays) removeDownloadsBefore(this.folder.path, fromMs - retention.downloadDays * DAY_MS);
  }

  private changes(): Provenance['changes'] {
    return this.last ? changesBetween(this.last.run.settings, this.watch.current) : [];
  }

  private isOver(): boolean {
    const { options } = this;
    if (this.isAheadOfClock || this.times.length >= cyclesWanted(this.watch.current, options)) return true;
    options.signal?.throwIfAborted();
    return options.pause?.aborted ?? false;
  }

  private count(): { cyclesDone: number; cycles: number } {
    const [cyclesDone, cycles] = [this.times.length, cyclesWanted(this.watch.current, this.options)];
    return { cyclesDone, cycles: Number.isFinite(cycles) ? cycles : cyclesDone + 1 };
  }

  private progressAt(timeMs: number): (stage: Stage) => Progress {
    const time = formatTime(timeMs);
    return (stage) => (fraction, tasks) => this.options.onEvent?.({ type: 'progress', time, stage, fraction, tasks });
  }
}

async function runLogged(folder: ExperimentFolder, log: RunLog): Promise<void> {
  const intake = new Intake(folder, log.options);
  let failure: { error: unknown } | undefined;
  try {
    await new Run(folder, intake, log.options).toEnd();
  } catch (error) {
    failure = { error };
    throw error;
  } finally {
    await intake.close();
    log.end(failure);
  }
}

/** Runs or resumes an experiment until it has the wanted number of cycles in all. */
export async function runExperiment(folder: ExperimentFolder, options: RunOptions = {}): Promise<void> {
  const log = new RunLog(folder, options);
  const wanted = cyclesWanted(folder.settings(warnerOf(log.options)), options);
  folder.checkFormat();
  if (options.backTo === undefined && folder.cycleTimes().length >= wanted) return;
  options.signal?.throwIfAborted();

  // Taking the lock wipes out the trace of a dead run.
  const death = unloggedDeath(folder);
  const release = takeLock(folder.path);
  try {
    if (death) log.write([death]);
    const aside = options.backTo === undefined ? undefined : goBack(folder, options.backTo);
    if (aside) log.write([backEntry(folder, aside)]);
    if (aside) warnerOf(options)(`The cycles after ${options.backTo} have been moved to ${aside}.`);
    log.start(wanted);
    await runLogged(folder, log);
  } finally {
    release();
  }
}
