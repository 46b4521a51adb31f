// A chart as plain data. The console draws it, exports it and puts it in the report from this one description.
import { isNumber, type Maybe } from '../format.ts';
import type { Colour } from '../palette.ts';

export interface Axis {
  readonly label: string;
  /** Empty for a pure number. A time axis is in UTC, and takes milliseconds. */
  readonly units: string;
  readonly time?: boolean;
  readonly min?: number;
  readonly max?: number;
  /** Between ticks. */
  readonly step?: number;
  /** `min` and `max` only make room, and get no label. */
  readonly bare?: boolean;
  /** Fits the values instead of including zero. */
  readonly tight?: boolean;
  readonly downward?: boolean;
}

export type Datum = readonly [x: number, y: number | null];

export interface Series {
  readonly name: string;
  /** Series of one `legend` share an entry there. If it is empty, the series only joins up others. */
  readonly legend?: string;
  readonly colour: Colour;
  /** Bars are stacked. A `faint` line is one of many, and a `rule` a reference without symbols. */
  readonly style?: 'line' | 'dashed' | 'faint' | 'rule' | 'bars' | 'dots' | 'crosses';
  readonly data: readonly Datum[];
  /** What each datum is, such as its station. */
  readonly labels?: readonly string[];
}

/** Values on a grid, in colours. */
export interface ColourCells extends Omit<Axis, 'time'> {
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** [y, x] */
  readonly values: readonly number[];
}

export interface Figure {
  readonly title: string;
  /** How to read it. */
  readonly help?: string;
  /** Said in its place when it has no values. */
  readonly whenEmpty?: string;
  readonly x: Axis;
  readonly y: Axis;
  /** The data's first number runs up the chart and the second along it, as in a profile. */
  readonly upright?: boolean;
  readonly series: readonly Series[];
  readonly cells?: ColourCells;
}

export const TIME_AXIS: Axis = { label: 'Analysis time', units: 'UTC', time: true };

export const axisTitle = ({ label, units }: Axis): string => (units ? `${label} (${units})` : label);

export const seriesShown = ({ series }: Figure): Series[] =>
  series.filter(({ data }) => data.some(([, y]) => y !== null));

export const isEmpty = (figure: Figure): boolean => !figure.cells && !seriesShown(figure).length;

/** One value for each of some timed items, with a gap where there is none. */
export function overTime<Item extends { timeMs: number }>(items: readonly Item[], of: (item: Item) => Maybe): Datum[] {
  return items.map((item) => {
    const value = of(item);
    return [item.timeMs, isNumber(value) ? value : null];
  });
}
