// What the checks of sources carry from cycle to cycle: a sample of the latest reports, and the faults not yet mended.
import { z } from 'zod';
import { InputError } from '../../errors.ts';
import { valuesOf, type Dataset, type DatasetFile } from '../../formats/netcdf/dataset.ts';
import type { Feedback } from '../feedback.ts';
import { squareOf } from '../quality/sites.ts';
import { groupRows } from '../report-table.ts';
import { areasOf, hourOf, inOrder } from './areas.ts';
import type { Series } from './series.ts';

const standingSchema = z.object({
  source: z.string(),
  /** The name of a variable or a quantity. */
  subject: z.string(),
  /** Of the last analysis that it reported for. Hours count from 1970. */
  hour: z.number(),
  offset: z.number().optional(),
  /** Of the last break in its series. */
  breakHour: z.number().optional(),
  /** How its reports' times lie to the true ones. */
  clock: z.enum(['early', 'late']).optional(),
  isStale: z.boolean().optional(),
});

/** What was wrong with a source when it last reported. */
export type Standing = z.output<typeof standingSchema>;

export interface SourceMemory {
  /** For a hash of a series, its values by the hour. */
  readonly series: ReadonlyMap<number, Series['values']>;
  readonly standing: readonly Standing[];
}

export const NO_MEMORY: SourceMemory = { series: new Map(), standing: [] };

/** A day and a window, so that yesterday's file is known again. */
export const REMEMBERED_HOURS = 30;
/** Of each variable of a source. */
const MOST_SERIES = 400;

const mixed = (hash: number, part: number): number => {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
};

function hashOfText(text: string): number {
  let hash = 1;
  for (let at = 0; at < text.length; at++) hash = mixed(hash, text.charCodeAt(at));
  return hash;
}

/** The remembered series, which one window's reports extend. */
export class SeriesSample {
  readonly series = new Map<number, Series['values']>();
  private readonly stationHashes: number[];

  constructor(
    private readonly feedback: Feedback,
    remembered: SourceMemory['series'],
  ) {
    this.stationHashes = feedback.stationNames.map(hashOfText);
    const firstHour = hourOf(feedback.analysisTimeMs) - REMEMBERED_HOURS;
    for (const [hash, values] of remembered) {
      const kept = [...values].filter(([hour]) => hour >= firstHour);
      if (kept.length) this.series.set(hash, new Map(kept));
    }
  }

  /** Takes in rows of one source and variable. It follows the series of the lowest hashes, so mostly the same ones. */
  extend(rows: readonly number[]): Series[] {
    const { sources, source, variable, station, stationNames, lonDeg, latDeg, pressureHpa, timeMs, value } =
      this.feedback;
    const areaOf = areasOf(this.feedback);
    const seed = mixed(hashOfText(sources[source[rows[0]]].name), variable[rows[0]]);
    const hashOf = (row: number): number => {
      const place = stationNames[station[row]] ? areaOf(row) : squareOf(lonDeg[row], latDeg[row]);
      return mixed(mixed(mixed(seed, this.stationHashes[station[row]]), place), 100 * pressureHpa[row]);
    };
    return inOrder(rows, hashOf)
      .slice(0, MOST_SERIES)
      .map(([hash, own]) => {
        const values = new Map(this.series.get(hash));
        for (const row of own.sort((a, b) => timeMs[a] - timeMs[b])) values.set(hourOf(timeMs[row]), value[row]);
        this.series.set(hash, values);
        return { area: areaOf(own[0]), values };
      });
  }
}

const [SERIES, HOUR, VALUE] = ['recent_report_series', 'recent_report_hour', 'recent_report_value'];

/** Its part of a restart. */
export function sourceMemoryDataset({ series, standing }: SourceMemory): Pick<Dataset, 'dimensions' | 'variables'> {
  const all = [...series];
  const hashes = Int32Array.from(all.flatMap(([hash, values]) => Array.from(values, () => hash)));
  // NetCDF lets only the unlimited dimension be empty.
  if (!hashes.length) return { dimensions: {}, variables: {} };
  const dimensions = ['recent_report'];
  const hours = Int32Array.from(all.flatMap(([, values]) => [...values.keys()]));
  const values = Float64Array.from(all.flatMap(([, own]) => [...own.values()]));
  const about = { long_name: 'hash of source, variable, station and level', faults: JSON.stringify(standing) };
  return {
    dimensions: { recent_report: hashes.length },
    variables: {
      [SERIES]: { dimensions, attributes: about, values: hashes },
      [HOUR]: { dimensions, attributes: { units: 'hours since 1970-01-01 00:00:00' }, values: hours },
      [VALUE]: { dimensions, attributes: { long_name: 'value as reported' }, values },
    },
  };
}

export function sourceMemoryOf(file: DatasetFile): SourceMemory {
  if (!Object.hasOwn(file.variables, SERIES)) return NO_MEMORY;
  const hashes = valuesOf(file, SERIES, Int32Array);
  const hours = valuesOf(file, HOUR, Int32Array, hashes.length);
  const values = valuesOf(file, VALUE, Float64Array, hashes.length);
  const series = new Map<number, Series['values']>();
  for (const [hash, own] of groupRows(hashes.keys(), (n) => hashes[n]))
    series.set(hash, new Map(own.map((n) => [hours[n], values[n]])));
  try {
    return {
      series,
      standing: z.array(standingSchema).parse(JSON.parse(String(file.variables[SERIES].attributes.faults))),
    };
  } catch {
    throw new InputError(`${file.path}: variable "${SERIES}" is damaged. Export the restart again.`);
  }
}
