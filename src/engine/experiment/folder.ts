import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { InputError, messageOf } from '../errors.ts';
import { readInputFile, syncFolder, writeSynced, writing } from '../formats/files.ts';
import { removeTree, rename } from '../formats/moves.ts';
import type { Dataset, DatasetFile } from '../formats/netcdf/dataset.ts';
import { readNetcdf } from '../formats/netcdf/read.ts';
import { encodeNetcdf } from '../formats/netcdf/write.ts';
import { compactTime, formatTime, parseTime } from '../formats/time.ts';
import { feedbackFromDataset } from '../observations/feedback-netcdf.ts';
import type { Feedback } from '../observations/feedback.ts';
import { checkFormatVersion, NewerFormatError } from './format.ts';
import type { CycleRecord } from './record.ts';
import { checkSeal, writeSealed } from './seal.ts';
import { readSettings } from './settings/file.ts';
import type { Settings } from './settings/schema.ts';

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

  settings(warn?: (message: string) => void): Settings {
    return readSettings(this.settingsFile, warn);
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

  cycleFolder(timeMs: number): string {
    return join(this.cyclesFolder, compactTime(timeMs));
  }

  cycleFile(timeMs: number, what: CycleFile | SmootherFile): string {
    return join(this.cycleFolder(timeMs), `${what}.nc`);
  }

  /** A path as a record gives it: from the folder if it lies inside, so that the folder can be moved. */
  nameOf(path: string): string {
    return path.startsWith(this.path + sep) ? relative(this.path, path).split(sep).join('/') : path;
  }

  /** Refuses a folder to which a later release has added cycles. Damage is left to whoever reads them. */
  checkFormat(): void {
    try {
      for (const timeMs of this.cycleTimes().slice(-1)) this.record(timeMs);
    } catch (error) {
      if (error instanceof NewerFormatError) throw error;
    }
  }

  /** The setting `retention` removes the files of old cycles. Their records stay. */
  has(timeMs: number, what: CycleFile | SmootherFile): boolean {
    return existsSync(this.cycleFile(timeMs, what));
  }

  record(timeMs: number): CycleRecord {
    const path = join(this.cycleFolder(timeMs), 'cycle.json');
    const text = readInputFile(path).toString();
    let record: CycleRecord;
    try {
      record = JSON.parse(text);
      if (typeof record?.formatVersion !== 'number') throw new Error('it is not the record of a cycle');
    } catch (error) {
      throw new InputError(`${path}: it is damaged (${messageOf(error)}). Restore it from a copy.`);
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
    if (!this.has(timeMs, what)) return undefined;
    checkSeal(this.cycleFile(timeMs, what));
    return this.dataset(timeMs, what);
  }

  /** Writes a cycle aside, syncs it and renames it into place: it exists whole or not at all. Needs the lock. */
  commit(record: CycleRecord, datasets: Record<CycleFile | SmootherFile, Dataset>): void {
    const aside = join(this.cyclesFolder, PARTIAL);
    const cycle = this.cycleFolder(parseTime(record.time));
    const clear = (): void => removeTree(aside);
    const write = (): void => {
      clear();
      mkdirSync(aside, { recursive: true });
      try {
        for (const [what, dataset] of Object.entries(datasets)) {
          if (/^(restart|members)/.test(what))
            writeSealed(join(aside, `${what}.nc`), dataset, record.run.checkpoint?.sha256);
          else writeSynced(join(aside, `${what}.nc`), encodeNetcdf(dataset));
        }
        writeSynced(join(aside, 'cycle.json'), `${JSON.stringify(record, null, 2)}\n`);
        syncFolder(aside);
        rename(aside, cycle);
      } finally {
        clear();
      }
      syncFolder(this.cyclesFolder);
    };
    writing(cycle, write, 'The finished cycles are kept: run it again to go on.');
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
