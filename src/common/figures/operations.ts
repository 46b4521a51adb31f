// The health of a run, cycle by cycle.
import type { CycleSummary } from '../../engine/diagnostics/cycle-summary.ts';
import type { GlobalSizes } from '../../engine/diagnostics/ensemble.ts';
import type { Role, Verdict } from '../../engine/diagnostics/selection.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import { capitalised, type Maybe } from '../format.ts';
import type { Colour } from '../palette.ts';
import { QUANTITY_LABELS, unitsOf } from '../quantities.ts';
import { overTime, TIME_AXIS, type Datum, type Figure, type Series } from './figure.ts';

type Cycles = readonly CycleSummary[];
type BackgroundOrAnalysis = 'background' | 'analysis';

export const GLOBAL_SIZES: Record<keyof GlobalSizes, { label: string; units: string }> = {
  surfacePressureHpa: { label: 'Surface pressure', units: 'hPa' },
  temperatureK: { label: 'Mid-level temperature', units: 'K' },
  windMPerS: { label: 'Mid-level wind', units: 'm/s' },
};

export const VERDICT_COLOURS: Record<Verdict, Colour> = {
  assimilated: 'analysis',
  monitored: 'spread',
  rejected: 'background',
  'set aside': 'coast',
};

export const ROLES: readonly Role[] = ['assimilated', 'monitored'];

/** The pairs of quantity and role that some cycle has reports of. */
export function fitsIn(cycles: Cycles): { quantity: QuantityName; role: Role }[] {
  const pairs = (Object.keys(QUANTITY_LABELS) as QuantityName[]).flatMap((quantity) =>
    ROLES.map((role) => ({ quantity, role })),
  );
  return pairs.filter(({ quantity, role }) => cycles.some(({ fits }) => fits[quantity]?.[role]));
}

/** It drops at each analysis, and grows through the forecast that follows. */
function teeth(cycles: Cycles, of: (cycle: CycleSummary, stage: BackgroundOrAnalysis) => Maybe): Datum[] {
  const [before, after] = (['background', 'analysis'] as const).map((stage) =>
    overTime(cycles, (cycle) => of(cycle, stage)),
  );
  return before.flatMap((datum, n) => [datum, after[n]]);
}

function sawtooth(
  cycles: Cycles,
  names: [string, string],
  of: (cycle: CycleSummary, stage: BackgroundOrAnalysis) => Maybe,
): Series[] {
  return [
    { name: 'Sawtooth', legend: '', colour: 'muted', style: 'rule', data: teeth(cycles, of) },
    { name: names[0], colour: 'background', style: 'dots', data: overTime(cycles, (cycle) => of(cycle, 'background')) },
    { name: names[1], colour: 'analysis', style: 'dots', data: overTime(cycles, (cycle) => of(cycle, 'analysis')) },
  ];
}

export function trueErrorFigure(cycles: Cycles, size: keyof GlobalSizes): Figure {
  const { label, units } = GLOBAL_SIZES[size];
  const spread = teeth(cycles, (cycle, stage) => cycle.spread[stage][size]);
  const labels = spread.map((_, n) => (n % 2 ? 'Analysis' : 'Background'));
  return {
    title: `True error of ${label.toLowerCase()}`,
    help: 'Global root mean squares. Each analysis should undo what the forecast adds, and the spread should match the error.',
    x: TIME_AXIS,
    y: { label: 'RMS', units },
    series: [
      ...sawtooth(cycles, ['Background', 'Analysis'], (cycle, stage) => cycle.trueError?.[stage][size]),
      { name: 'Spread', colour: 'spread', style: 'dashed', data: spread, labels },
    ],
  };
}

/** The RMS of the reports less the stored fields. The O−A of `fits` is the filter's own estimate, made at the stations. */
export const storedOma = (cycle: CycleSummary | undefined, quantity: QuantityName, role: Role): Maybe =>
  cycle?.storedFit?.analysis[quantity]?.[role];

const NO_REPORTS = 'No report has passed the checks.';

export function departureFigure(cycles: Cycles, quantity: QuantityName, role: Role): Figure {
  const rms = ({ fits }: CycleSummary, stage: BackgroundOrAnalysis): Maybe =>
    fits[quantity]?.[role]?.[stage === 'analysis' ? 'rmsOma' : 'rmsOmb'];
  return {
    title: `Background and analysis at ${role} reports`,
    help: 'O−B is the error of the background and O−A that of the analysis, each with the error of the reports in it. The filter estimates its O−A at the stations, and the stored fields may fit less well.',
    whenEmpty: NO_REPORTS,
    x: TIME_AXIS,
    y: { label: 'RMS', units: unitsOf(quantity) },
    series: [
      ...sawtooth(cycles, ['O−B', "Filter's O−A"], rms),
      {
        name: 'Stored O−A',
        colour: 'text',
        style: 'crosses',
        data: overTime(cycles, (cycle) => storedOma(cycle, quantity, role)),
      },
    ],
  };
}

export function spreadFigure(cycles: Cycles, quantity: QuantityName, role: Role): Figure {
  const line = (of: (fit: { rmsOmb: number; backgroundSpread: number; error: number }) => number): Datum[] =>
    overTime(cycles, ({ fits }) => {
      const fit = fits[quantity]?.[role];
      return fit && of(fit);
    });
  return {
    title: 'Spread against departures',
    help: 'Expected is √(spread² + error²). If O−B stays above it, the ensemble is too sure of itself.',
    whenEmpty: NO_REPORTS,
    x: TIME_AXIS,
    y: { label: 'RMS', units: unitsOf(quantity) },
    series: [
      { name: 'O−B', colour: 'background', data: line((fit) => fit.rmsOmb) },
      { name: 'Expected', colour: 'purple', data: line((fit) => Math.hypot(fit.backgroundSpread, fit.error)) },
      { name: 'Spread', colour: 'spread', style: 'dashed', data: line((fit) => fit.backgroundSpread) },
    ],
  };
}

export function fateFigure(cycles: Cycles): Figure {
  const verdicts = (Object.keys(VERDICT_COLOURS) as Verdict[]).filter((verdict) =>
    cycles.some((cycle) => cycle.verdicts[verdict]),
  );
  return {
    title: 'Counts by fate',
    help: 'Set aside are duplicates, thinned, merged and superseded rows, and variables that are not supported.',
    whenEmpty: 'No source has given a report.',
    x: TIME_AXIS,
    y: { label: 'Reports', units: '' },
    series: verdicts.map((verdict) => ({
      name: capitalised(verdict),
      colour: VERDICT_COLOURS[verdict],
      style: 'bars',
      data: overTime(cycles, (cycle) => cycle.verdicts[verdict]),
    })),
  };
}
