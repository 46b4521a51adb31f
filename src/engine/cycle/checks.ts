// The last look at a cycle: what its record needs, so that alerts can say whether to trust it.
import type { CycleChecks } from '../diagnostics/cycle-summary.ts';
import { checkFields } from '../diagnostics/field-checks.ts';
import { storedFitOf } from '../diagnostics/stored-fit.ts';
import type { CycleMemory } from '../experiment/memory.ts';
import type { CycleAnalysis, Updated } from './analysis.ts';
import type { Background } from './background.ts';
import type { WindowReports } from './window-reports.ts';

export async function checkCycle(
  { background, analysis, updated }: { background: Background; analysis: CycleAnalysis; updated: Updated },
  reports: WindowReports,
  earlier: CycleMemory | undefined,
): Promise<{ checks: CycleChecks; memory: CycleMemory }> {
  const { geometry } = analysis.vector;
  const [before, { mean }] = await Promise.all([background.moments, updated.moments]);
  const means = { background: before.mean, analysis: mean };
  return {
    checks: {
      sourceFaults: reports.sourceFaults,
      fieldChecks: checkFields(geometry, before, mean),
      storedFit: storedFitOf(geometry, reports, means, earlier?.surfacePressurePa),
    },
    memory: { sources: reports.sourceMemory, surfacePressurePa: mean.surface_pressure.slice() },
  };
}
