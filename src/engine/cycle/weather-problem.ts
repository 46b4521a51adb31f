// Between a cycle and its filter: reports become a problem, and the domains' diagnostics become maps.
import type { ColumnDiagnostics } from '../experiment/analysis-file.ts';
import { staticCovarianceSchema, type Settings } from '../experiment/settings.ts';
import { usesStaticCovariance } from '../experiment/weather-filter.ts';
import { EARTH_RADIUS_M } from '../filters/distances.ts';
import type { DomainDiagnostics } from '../filters/domains.ts';
import { methodNamed } from '../filters/methods.ts';
import type { CorrelatedGroup, Problem } from '../filters/problem.ts';
import type { Feedback } from '../observations/feedback.ts';
import { RADIANS_PER_DEGREE } from '../sphere/grid.ts';
import { unitVector } from '../sphere/neighbours.ts';
import type { StateVector } from './state-vector.ts';
import { staticCovariance } from './static-covariance.ts';

function correlatedGroups({ sources }: Settings, feedback: Feedback, rows: Int32Array): CorrelatedGroup[] {
  return sources.flatMap(({ name, errorCorrelation }) => {
    if (!errorCorrelation) return [];
    const observations = Int32Array.from(rows.keys()).filter(
      (i) => feedback.sources[feedback.source[rows[i]]].name === name,
    );
    const points = new Float64Array(3 * observations.length);
    observations.forEach((i, k) =>
      unitVector(
        feedback.lonDeg[rows[i]] * RADIANS_PER_DEGREE,
        feedback.latDeg[rows[i]] * RADIANS_PER_DEGREE,
        points,
        3 * k,
      ),
    );
    return { observations, points, length: errorCorrelation.lengthM / EARTH_RADIUS_M, share: errorCorrelation.share };
  });
}

/** Observation i is the report in rows[i]. */
export function weatherProblem(
  settings: Settings,
  vector: StateVector,
  feedback: Feedback,
  rows: Int32Array,
  probeOfRow: Int32Array,
): Problem {
  return {
    members: vector.members,
    ensemble: vector.ensemble,
    domains: vector.domains,
    observations: {
      value: Float64Array.from(rows, (row) => feedback.observed[row]),
      errorSd: Float64Array.from(rows, (row) => feedback.error[row]),
      coordinates: Float64Array.from(
        [...rows].flatMap((row) => vector.positionOf(feedback.lonDeg[row], feedback.latDeg[row])),
      ),
      element: rows.map((row) => vector.elementOf(probeOfRow[row])),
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
