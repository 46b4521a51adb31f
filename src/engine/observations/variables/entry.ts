// What an entry in the table of variables has to state. Nothing is optional, so that no variable borrows from another.
import type { WINDS_AND_TEMPERATURE } from '../../sphere/sigma-fields.ts';
import type { QualitySettings } from '../quality/settings.ts';
import type { LevelOperator } from './level-operators.ts';
import type { UnitFamily } from './units.ts';

/** What a row measures. Readers convert the variables of the table to their `units`, and leave others as they are. */
export interface ReportVariable {
  readonly name: string;
  readonly units: string;
}

/** Something that readers know by name, and whose units they can convert. */
export interface NamedMeasure extends ReportVariable {
  /** Other names, as `simplifyName` leaves them. */
  readonly synonyms: readonly string[];
  readonly unitFamily: UnitFamily;
}

/** What is compared with the ensemble, summed up in statistics, shown and exported. */
export interface Quantity extends ReportVariable {
  /** How the console and the report show it. `factor` converts from `units` to the units shown. */
  readonly shown: { readonly label: string; readonly units: string; readonly factor: number };
  /** The setting in which a source states the error of reports that give none. Quantities may share one. */
  readonly sourceError: { readonly key: string; readonly description: string };
  /** Converts from `units` to the SI units in which DART and IODA hold it. */
  readonly siPerUnit: number;
  /** DART's type is PLATFORM_QUANTITY. A report does not name its platform, so exports use this one for all. */
  readonly dart: { readonly platform: string; readonly quantity: string };
  readonly ioda: { readonly name: string; readonly units: string };
}

interface Entry extends NamedMeasure {
  /** What report tables and stored feedback hold. A new variable takes the next number, and no code ever changes. */
  readonly code: number;
  /** No instrument on Earth reads a value outside this range. */
  readonly possible: readonly [number, number];
  /** Two values of one site, time and level that differ by no more than this are copies of one report. */
  readonly copyTolerance: number;
}

/** A barometer's reading. Each kind is turned into a station pressure, so all share one quantity and one operator. */
export interface PressureVariable extends Entry {
  readonly kind: 'pressure';
  /**
   * How the value was reduced to sea level: not at all, through the standard atmosphere, or in the station's own way.
   */
  readonly reduction: 'none' | 'standard' | 'own';
  /** Of the pressures in one report, the one with the lowest number is used. */
  readonly preference: number;
  /** The setting under `quality` that gives the error where neither the report nor its source does. */
  readonly defaultErrorKey: Extract<keyof QualitySettings, `${string}ErrorHpa`>;
}

/** A value at a pressure level, which is a quantity of its own. A row without a level is not supported. */
export interface UpperAirVariable extends Entry, Quantity {
  readonly kind: 'upperAir';
  /** The error by level in hPa, where neither the report nor its source gives one. It is interpolated in ln p. */
  readonly defaultErrors: Readonly<Record<number, number>>;
  readonly operator: LevelOperator;
  /**
   * The field whose balanced increment it has in 3D-Var's static covariance. With "column", its operator is applied to
   * the increments of surface pressure and temperature in the whole column. With null, its reports have no effect there.
   */
  readonly balancedAs: (typeof WINDS_AND_TEMPERATURE)[number] | 'column' | null;
  /**
   * Up to which level a twin experiment's sondes measure it, and the least value that they report. With null they do
   * not measure it. Any other value for a new variable changes the results of existing twins that have soundings.
   */
  readonly twin: { readonly topHpa: number; readonly least: number } | null;
}

export type ObservedVariable = PressureVariable | UpperAirVariable;
