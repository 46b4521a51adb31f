// Between a cycle and its filter: reports become a problem, and the domains' diagnostics become maps.
import { PDAF_EARTH_RADIUS_M, RADIANS_PER_DEGREE } from '../constants.ts';
import type { ColumnDiagnostics } from '../experiment/analysis-file.ts';
import { staticCovarianceSchema, type Settings } from '../experiment/settings/schema.ts';
import {
  pressureWeighsWholeColumn,
  usesStaticCovariance,
  withVerticalDefault,
} from '../experiment/settings/weather-filter.ts';
import type { DomainDiagnostics } from '../filters/domains.ts';
import type { CommonSettings } from '../filters/method.ts';
import { methodNamed } from '../filters/methods.ts';
import type { CorrelatedGroup, Problem } from '../filters/problem.ts';
import type { Feedback } from '../observations/feedback.ts';
import { pointsOf } from '../observations/quality/sites.ts';
import { classOf } from '../observations/quantities.ts';
import { rowsWhere } from '../observations/report-table.ts';
import { RowGroups } from '../observations/row-groups.ts';
import { isPressure, isUpperAir } from '../observations/variables.ts';
import type { StateVector } from './state-vector.ts';
import { staticCovariance } from './static-covariance.ts';
import type { WindowReports } from './window-reports.ts';

export const isByLevel = ({ localisation }: CommonSettings): boolean => Boolean(localisation?.vertical);

/** The filter of a window in which these rows are assimilated. */
export function filterFor({ filter }: Settings, { variable }: Feedback, rows: Int32Array): Settings['filter'] {
  const hasUpperAir = rows.some((row) => isUpperAir(variable[row]));
  return withVerticalDefault(filter, hasUpperAir);
}

/** One group for each source that asks for it, and for each quantity and layer. */
function correlatedGroups({ sources }: Settings, feedback: Feedback, rows: Int32Array): CorrelatedGroup[] {
  return sources.flatMap(({ name, errorCorrelation }) => {
    if (!errorCorrelation) return [];
    const own = rowsWhere(rows, (i) => feedback.sources[feedback.source[rows[i]]].name === name);
    const classes = new RowGroups(own, (i) => classOf(feedback, rows[i]));
    return Array.from({ length: classes.count }, (_, group) => {
      const observations = classes.at(group).slice();
      const points = pointsOf(
        feedback,
        observations.map((i) => rows[i]),
      );
      return {
        observations,
        points,
        length: errorCorrelation.lengthM / PDAF_EARTH_RADIUS_M,
        share: errorCorrelation.share,
      };
    });
  });
}

/** Observation i is the report in rows[i]. */
export function weatherProblem(
  settings: Settings,
  vector: StateVector,
  { feedback, probeOfRow, probeHeights }: WindowReports,
  rows: Int32Array,
): Problem {
  const { axes } = vector.domains;
  const pick = (column: Float64Array): Float64Array => new Float64Array(rows.length).map((_, i) => column[rows[i]]);
  const coordinates = new Float64Array(axes * rows.length);
  rows.forEach((row, i) => {
    coordinates[axes * i] = feedback.lonDeg[row] * RADIANS_PER_DEGREE;
    coordinates[axes * i + 1] = feedback.latDeg[row] * RADIANS_PER_DEGREE;
    if (axes > 2) coordinates[axes * i + 2] = probeHeights[probeOfRow[row]];
  });
  return {
    members: vector.members,
    ensemble: vector.ensemble,
    domains: vector.domains,
    observations: {
      value: pick(feedback.filterValue),
      errorSd: pick(feedback.error),
      coordinates,
      element: rows.map((row) => vector.elementOf(probeOfRow[row])),
      wholeColumn: pressureWeighsWholeColumn(settings.filter)
        ? rows.map((row) => Number(isPressure(feedback.variable[row])))
        : undefined,
      correlatedGroups: correlatedGroups(settings, feedback, rows),
    },
    backgroundSqrt: usesStaticCovariance(settings.filter)
      ? staticCovariance(vector, staticCovarianceSchema.parse(settings.staticCovariance ?? {}))
      : undefined,
  };
}

/** A cycle without an analysis has the same maps as any other, with the values of an unobserved column. */
export function columnDiagnostics(
  { filter }: Settings,
  vector: StateVector,
  domains?: DomainDiagnostics,
): ColumnDiagnostics {
  const has = methodNamed(filter.method).diagnostics ?? [];
  const map = (name: keyof DomainDiagnostics, unobserved: number): Float32Array =>
    domains?.[name] ? vector.atGround(domains[name]) : new Float32Array(vector.points).fill(unobserved);
  return {
    observation_count: map('observationCount', 0),
    inflation: map('forgettingFactor', 1).map((factor) => 1 / factor),
    effective_ensemble_size: has.includes('effectiveSize') ? map('effectiveSize', vector.members) : undefined,
    hybrid_weight: has.includes('hybridWeight') ? map('hybridWeight', 1) : undefined,
  };
}
