// The data that the service's views give, and that charts and maps are drawn from.
import type { VariableDepartures } from '../engine/diagnostics/departures.ts';
import type { GapClass } from '../engine/diagnostics/height-gaps.ts';
import type { Innovations } from '../engine/diagnostics/innovations.ts';
import type { Verdict } from '../engine/diagnostics/selection.ts';
import type { CycleRecord } from '../engine/experiment/record.ts';
import type { FateName } from '../engine/observations/fates.ts';
import type { QuantityName } from '../engine/observations/quantities.ts';
import type { MarkKind } from './map/marks.ts';

/** Longitudes are equally spaced eastward from 0°; latitudes run south to north. */
export interface GlobalField {
  readonly longitudes: number;
  readonly latitudesDeg: readonly number[];
  /** [lat, lon] */
  readonly values: readonly number[];
  readonly least: number;
  readonly most: number;
}

export interface ZonalSpread {
  readonly latitudesDeg: number[];
  /** Empty for a field of the surface. */
  readonly sigma: number[];
  /** Root mean squares along each circle of latitude, [sigma, lat]. The error is a twin's. */
  readonly analysis: number[];
  readonly background: number[];
  readonly error?: number[];
}

export interface PooledInnovations extends Innovations {
  readonly binCentres: number[];
  /** How many cycles had their feedback. */
  readonly cycles: number;
}

export interface FitSeries {
  readonly name: string;
  readonly cycles: { readonly timeMs: number; readonly fit?: VariableDepartures }[];
}

/** For each cycle, the numbers that its record keeps of every member. */
export type MemberSeries = ({ readonly timeMs: number } & CycleRecord['members'])[];

/** One report with its fate. A number that the report lacks is null. */
export interface ReportRow {
  readonly timeMs: number;
  /** The time of the analysis whose window it fell in. */
  readonly cycleMs: number;
  readonly source: string;
  readonly station: string;
  readonly variable: string;
  readonly quantity: QuantityName;
  /** A pressure that is compared at sea level, and not at its station. */
  readonly isAtSeaLevel: boolean;
  readonly latDeg: number | null;
  readonly lonDeg: number | null;
  readonly elevationM: number | null;
  readonly heightGapM: number | null;
  readonly pressureHpa: number | null;
  readonly observed: number | null;
  readonly background: number | null;
  readonly analysis: number | null;
  readonly spread: number | null;
  readonly error: number | null;
  readonly bias: number | null;
  readonly fate: FateName;
  readonly verdict: Verdict;
  readonly reason: string;
}

/** A cycle's pressure reports, one for each station, against the station's height above the model's ground. */
export interface HeightGaps {
  readonly timeMs: number;
  /** In the cycle's feedback. */
  readonly row: number[];
  readonly station: string[];
  readonly latDeg: number[];
  readonly lonDeg: number[];
  readonly kind: MarkKind[];
  readonly gapM: (number | null)[];
  /** O−B with the orography that the dynamics feel, and with the raw orography. */
  readonly omb: (number | null)[];
  readonly ombRaw: (number | null)[];
  readonly classes: GapClass[];
}
