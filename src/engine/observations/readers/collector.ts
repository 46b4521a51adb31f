// Gathers what readers hand over: the table, the counts and the faults.
import { InputError } from '../../errors.ts';
import { ReportTableBuilder, type ReportTable } from '../report-table.ts';
import { MARKED_ERRONEOUS, type Details, type ReaderOutput } from './reader.ts';
import { deriveUpperAir } from './upper-air.ts';

const MOST_BAD_ROWS_NAMED = 20;
/** Past this many, a file with more bad rows than good is not what it seemed, and reading on would only take long. */
const MOST_BAD_ROWS = 100_000;
const NO_DETAILS: Details = {};

export interface ReportContent {
  readonly table: ReportTable;
  /** Of all the file's reports, kept or not. */
  readonly period: { readonly firstMs: number; readonly lastMs: number } | undefined;
  /** Records that could not be read, and so are not in the table. */
  readonly badRows: number;
  /** Values that have no row, by name. Only formats with one value to a record keep rows that are not supported. */
  readonly notSupported: Readonly<Record<string, number>>;
}

export class Collector {
  private readonly builder = new ReportTableBuilder();
  private readonly faults: string[] = [];
  private readonly passedOver = new Map<string, number>();
  private badRows = 0;
  private unwanted = 0;
  private firstMs = Infinity;
  private lastMs = -Infinity;

  constructor(
    private readonly fromMs: number,
    private readonly toMs: number,
    private readonly warn: (message: string) => void,
  ) {}

  /** `path` names the file in messages. */
  outputFor(path: string): ReaderOutput {
    return {
      wants: (timeMs) => this.isInRange(timeMs) || this.leaveOut(timeMs),
      add: ({ timeMs, station, latDeg, lonDeg, elevationM }, variable, value, details = NO_DETAILS) => {
        if (!this.isInRange(timeMs)) return void this.leaveOut(timeMs);
        this.note(timeMs);
        const { pressureHpa, reportedError, reportType } = details;
        this.builder.add({
          timeMs,
          station,
          latDeg,
          lonDeg,
          elevationM,
          variable,
          value,
          pressureHpa,
          reportedError,
          reportType,
        });
      },
      passOver: (name, count = 1) => {
        if (count) this.passedOver.set(name, count + (this.passedOver.get(name) ?? 0));
      },
      reject: (place, reason) => {
        if (++this.badRows <= MOST_BAD_ROWS_NAMED) {
          this.faults.push(`${path}, ${typeof place === 'number' ? `line ${place}` : place}: ${reason}`);
        }
        if (this.badRows > MOST_BAD_ROWS && this.badRows > this.builder.length + this.unwanted) {
          throw new InputError(`${this.faults[0]} Most rows cannot be read, so the file is refused.`);
        }
      },
      warn: this.warn,
    };
  }

  finish(path: string): ReportContent {
    const { firstMs, lastMs, badRows, faults, warn } = this;
    const period = firstMs <= lastMs ? { firstMs, lastMs } : undefined;
    if (!period && badRows && !this.passedOver.size) {
      throw new InputError(`${faults[0]} No row of the file could be read.`);
    }
    if (!period) warn(`${path}: the file holds no ${this.passedOver.size ? 'supported values' : 'reports'}.`);
    for (const fault of faults) warn(`${fault} The row is left out.`);
    if (badRows > faults.length) warn(`${path}: ${badRows - faults.length} more rows could not be read.`);
    const erroneous = this.passedOver.get(MARKED_ERRONEOUS);
    if (erroneous) warn(`${path}: values that the archive marks as erroneous are left out: ${erroneous}.`);
    const table = deriveUpperAir(this.builder.finish());
    return { table, period, badRows, notSupported: Object.fromEntries(this.passedOver) };
  }

  private isInRange(timeMs: number): boolean {
    return timeMs >= this.fromMs && timeMs < this.toMs;
  }

  private note(timeMs: number): void {
    if (timeMs < this.firstMs) this.firstMs = timeMs;
    if (timeMs > this.lastMs) this.lastMs = timeMs;
  }

  private leaveOut(timeMs: number): false {
    this.note(timeMs);
    this.unwanted++;
    return false;
  }
}
