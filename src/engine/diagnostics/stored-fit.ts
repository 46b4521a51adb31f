// How well the stored fields fit the reports. The filter's own O-A comes from the reports' equivalents, which it
// updates at the stations themselves, so that can be small even where the grid has taken in nothing.
import { FATE, isAccepted } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { emptyEquivalents, Observer } from '../observations/operator.ts';
import type { Probes } from '../observations/probes.ts';
import { PRESSURE, QUANTITIES, quantityOf, type QuantityName } from '../observations/quantities.ts';
import { groupRows, rowsWhere } from '../observations/report-table.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';
import type { NamedFields } from './ensemble.ts';
import type { Role } from './selection.ts';

/** Root mean squares, in each quantity's units, over the same reports as O-B and O-A. */
export interface StoredFit {
  /** The reports less the background at their times and the stored increment. */
  readonly analysis: Partial<Record<QuantityName, Partial<Record<Role, number>>>>;
  /** The assimilated pressures less the analysis of the cycle before, as if the weather had stood still. */
  readonly persistedHpa?: number;
}

export function storedFitOf(
  geometry: SigmaGeometry,
  { feedback, probes, probeOfRow }: { feedback: Feedback; probes: Probes; probeOfRow: Int32Array },
  means: { background: NamedFields; analysis: NamedFields },
  persistedPa?: Float32Array,
): StoredFit {
  const { analysisTimeMs, observed, background, fate } = feedback;
  const observer = new Observer({ ...probes, timeMs: probes.timeMs.map(() => analysisTimeMs) }, geometry, [
    analysisTimeMs,
  ]);
  const observe = (levels: NamedFields, surfacePa = levels.surface_pressure): Float64Array => {
    const equivalents = emptyEquivalents(probes.length);
    observer.add(0, { logSurfacePressure: surfacePa.map(Math.log), levels } as SigmaFields, equivalents);
    return equivalents.dynamics;
  };
  const misfit = (rows: readonly number[], valueAt: (probe: number, row: number) => number): number | undefined => {
    const squares = rows.reduce((sum, row) => sum + (observed[row] - valueAt(probeOfRow[row], row)) ** 2, 0);
    return rows.length ? Number(Math.sqrt(squares / rows.length).toPrecision(5)) : undefined;
  };
  const [before, after] = [observe(means.background), observe(means.analysis)];
  const accepted = groupRows(
    rowsWhere(feedback, (row) => isAccepted(fate[row])),
    (row) => quantityOf(feedback, row),
  );
  const rowsOf = (quantity: number, role: Role): number[] =>
    accepted.get(quantity)?.filter((row) => fate[row] === FATE[role]) ?? [];
  const fitOf = (quantity: number, role: Role): number | undefined =>
    misfit(rowsOf(quantity, role), (probe, row) => background[row] + after[probe] - before[probe]);
  const fits = QUANTITIES.flatMap(({ name }, quantity) =>
    accepted.has(quantity)
      ? [[name, { assimilated: fitOf(quantity, 'assimilated'), monitored: fitOf(quantity, 'monitored') }]]
      : [],
  );
  const persisted = persistedPa && observe(means.background, persistedPa);
  return {
    analysis: Object.fromEntries(fits),
    persistedHpa: persisted && misfit(rowsOf(PRESSURE, 'assimilated'), (probe) => persisted[probe]),
  };
}
