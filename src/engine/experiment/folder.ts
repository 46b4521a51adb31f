import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.ts';
import { readInputFile, syncFolder, writeSynced } from '../formats/files.ts';
import type { Dataset, DatasetFile } from '../formats/netcdf/dataset.ts';
import { readNetcdf } from '../formats/netcdf/read.ts';
import { encodeNetcdf } from '../formats/netcdf/write.ts';
import { compactTime, formatTime, parseTime } from '../formats/time.ts';
import { feedbackFromDataset, type Feedback } from '../observations/feedback.ts';
import { checkFormatVersion } from './format.ts';
import type { CycleRecord } from './record.ts';
import { writeSealed } from './seal.ts';
import { readSettings } from './settings-file.ts';
import type { Settings } from './settings.ts';

export const SETTINGS_FILE = 'experiment.yaml';

export type CycleFile = 'restart' | 'analysis' | 'feedback';
/** A smoother adds its analyses of earlier times, by their lag in cycles, and the members that it goes on with. */
export type SmootherFile = `smoothed-${number}` | `members-${number}`;

const CYCLE_NAME = /^\d{8}T\d{4}Z$/;
const PARTIAL = '.partial';

/** An experiment on disk. Nothing is remembered between calls, since another process may be writing to it. */
export class ExperimentFolder {
  readonly path: string;
  readonly settingsFile: string;
  readonly cyclesFolder: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.settingsFile = join(this.path, SETTINGS_FILE);
    this.cyclesFolder = join(this.path, 'cycles');
    if (!existsSync(this.settingsFile)) {
      throw new InputError(
        `${path}: there is no ${SETTINGS_FILE} here. Check the path, or make an experiment with "windlass init".`,
      );
    }
  }

  settings(): Settings {
    return readSettings(this.settingsFile);
  }

  /** The analysis times of the finished cycles, in order. */
  cycleTimes(): number[] {
    const names = existsSync(this.cyclesFolder) ? readdirSync(this.cyclesFolder) : [];
    return names
      .filter((name) => CYCLE_NAME.test(name))
      .sort()
      .map(parseTime);
  }

  /** The finished cycles that a time, "last" or "all" stands for, and that still have `what`. There is at least one. */
  selectCycles(choice: string, what?: CycleFile): number[] {
    if (what) {
      const chosen = this.selectCycles(choice);
      const kept = chosen.filter((timeMs) => this.has(timeMs, what));
      if (!kept.length) throw this.thinned(chosen[0], what);
      return kept;
    }
    const times = this.cycleTimes();
    if (!times.length) throw new InputError(`${this.path}: it has no finished cycle yet. Run it first.`);
    if (choice === 'all') return times;
    if (choice === 'last') return times.slice(-1);
    if (times.includes(parseTime(choice))) return [parseTime(choice)];
    const range = `${formatTime(times[0])} to ${formatTime(times[times.length - 1])}`;
    throw new InputError(`${this.path}: it has no cycle "${choice}". Name a cycle from ${range}, "last" or "all".`);
  }

  cycleFile(timeMs: number, what: CycleFile | SmootherFile): string {
    return join(this.cyclesFolder, compactTime(timeMs), `${what}.nc`);
  }

  /** The setting `retention` removes the files of old cycles. Their records stay. */
  has(timeMs: number, what: CycleFile | SmootherFile): boolean {
    return existsSync(this.cycleFile(timeMs, what));
  }

  record(timeMs: number): CycleRecord {
    const path = join(this.cyclesFolder, compactTime(timeMs), 'cycle.json');
    const text = readInputFile(path).toString();
    let record: CycleRecord;
    try {
      record = JSON.parse(text);
    } catch (error) {
      throw new InputError(
        `${path}: it is damaged (${messageOf(error)}). Restore it, or delete this cycle and the later ones.`,
      );
    }
    checkFormatVersion(path, record.formatVersion);
    return record;
  }

  /** The variables are those of the analysis export. */
  analysis(timeMs: number): DatasetFile {
    return this.dataset(timeMs, 'analysis');
  }

  feedback(timeMs: number): Feedback {
    return feedbackFromDataset(this.dataset(timeMs, 'feedback'));
  }

  /** Nothing, if that cycle's smoother did not reach so far. */
  smootherFile(timeMs: number, what: SmootherFile): DatasetFile | undefined {
    return this.has(timeMs, what) ? this.dataset(timeMs, what) : undefined;
  }

  /** Writes a cycle aside, syncs it and renames it into place: it exists whole or not at all. Needs the lock. */
  commit(record: CycleRecord, datasets: Record<CycleFile | SmootherFile, Dataset>): void {
    const aside = join(this.cyclesFolder, PARTIAL);
    rmSync(aside, { recursive: true, force: true });
    mkdirSync(aside, { recursive: true });
    for (const [what, dataset] of Object.entries(datasets)) {
      if (/^(restart|members)/.test(what)) writeSealed(join(aside, `${what}.nc`), dataset);
      else writeSynced(join(aside, `${what}.nc`), encodeNetcdf(dataset));
    }
    writeSynced(join(aside, 'cycle.json'), `${JSON.stringify(record, null, 2)}\n`);
    syncFolder(aside);
    renameSync(aside, join(this.cyclesFolder, compactTime(parseTime(record.time))));
    syncFolder(this.cyclesFolder);
  }

  private thinned(timeMs: number, what: CycleFile | SmootherFile): InputError {
    return new InputError(
      `${this.cycleFile(timeMs, what)}: no such file. The setting "retention" removes those of old cycles: choose a later one.`,
    );
  }

  private dataset(timeMs: number, what: CycleFile | SmootherFile): DatasetFile {
    if (!this.has(timeMs, what)) throw this.thinned(timeMs, what);
    const file = readNetcdf(this.cycleFile(timeMs, what));
    checkFormatVersion(file.path, file.attributes.windlass_format_version);
    return file;
  }
}
