// Departures from the background: their distribution, and how they vary with time and height.
import type { VariableDepartures } from '../../engine/diagnostics/departures.ts';
import { DISTINCT } from '../palette.ts';
import type { FitSeries, PooledInnovations } from '../plotted.ts';
import { overTime, TIME_AXIS, type Datum, type Figure, type Series } from './figure.ts';

const whenEmpty = 'No such report passed the checks.';

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

export function histogramFigure({ binCentres, histogram: { accepted, rejected } }: PooledInnovations): Figure {
  const bars = (counts: number[]): Datum[] => (total(counts) ? counts.map((count, n) => [binCentres[n], count]) : []);
  const peak = (total(accepted) * (binCentres[1] - binCentres[0])) / Math.sqrt(2 * Math.PI);
  return {
    title: 'Histogram of O−B',
    help: 'Each departure is divided by its own √(spread² + error²). If both are right, the bars follow the Gaussian. The end bars hold all that lies beyond.',
    whenEmpty,
    x: { label: 'O−B', units: 'expected standard deviations', min: -6, max: 6 },
    y: { label: 'Reports', units: '' },
    series: [
      { name: 'Accepted', colour: 'analysis', style: 'bars', data: bars(accepted) },
      { name: 'Rejected', colour: 'background', style: 'bars', data: bars(rejected) },
      {
        name: 'Gaussian',
        colour: 'text',
        style: 'rule',
        data: peak ? binCentres.map((z) => [z, peak * Math.exp(-0.5 * z * z)]) : [],
      },
    ],
  };
}

export function rankFigure({ ranks }: PooledInnovations): Figure {
  const even = total(ranks) / ranks.length;
  const each = (of: (count: number) => number): Datum[] => (even ? ranks.map((count, rank) => [rank, of(count)]) : []);
  return {
    title: 'Rank histogram',
    help: 'Where each report falls among the members, with its error allowed for. Flat is right; a U means too little spread, a dome too much, and a slope a bias.',
    whenEmpty,
    x: { label: 'Members below the report', units: '', min: -1, max: ranks.length, bare: true },
    y: { label: 'Reports', units: '' },
    series: [
      { name: 'Reports', colour: 'analysis', style: 'bars', data: each((count) => count) },
      { name: 'Flat', colour: 'text', style: 'rule', data: each(() => even) },
    ],
  };
}

export const CHART_MEASURES = {
  rmsOmb: 'RMS O−B',
  meanOmb: 'Mean O−B',
  rmsOma: 'RMS O−A',
  meanOma: 'Mean O−A',
  backgroundSpread: 'Spread',
  count: 'Reports',
} as const;

type ChartMeasure = keyof VariableDepartures;

/** The lines of one set of reports, in a series or a profile. */
function fitLines(dataOf: (measure: ChartMeasure) => Datum[]): Series[] {
  return [
    { name: 'RMS O−B', colour: 'background', data: dataOf('rmsOmb') },
    { name: 'RMS O−A', colour: 'analysis', data: dataOf('rmsOma') },
    { name: 'Mean O−B', colour: 'purple', data: dataOf('meanOmb') },
    { name: 'Spread', colour: 'spread', style: 'dashed', data: dataOf('backgroundSpread') },
  ];
}

const lineEach = (series: readonly FitSeries[], measure: ChartMeasure): Series[] =>
  series.map(({ name, cycles }, n) => ({
    name,
    colour: DISTINCT[n % DISTINCT.length],
    style: n < DISTINCT.length ? 'line' : 'dashed',
    data: overTime(cycles, ({ fit }) => fit?.[measure]),
  }));

/** With a `measure`, each source or region has a line of it. */
export function seriesFigure(
  series: readonly FitSeries[],
  units: string,
  measure?: keyof typeof CHART_MEASURES,
): Figure {
  return {
    title: 'Series',
    whenEmpty,
    x: TIME_AXIS,
    y: { label: measure ? CHART_MEASURES[measure] : 'Departure', units: measure === 'count' ? '' : units },
    series: measure
      ? lineEach(series, measure)
      : fitLines((which) => overTime(series[0]?.cycles ?? [], ({ fit }) => fit?.[which])),
  };
}

export function crpsFigure(series: readonly FitSeries[], units: string): Figure {
  return {
    title: 'CRPS of the background',
    help: 'The continuous ranked probability score judges the whole ensemble against each report. Lower is better.',
    whenEmpty,
    x: TIME_AXIS,
    y: { label: 'CRPS', units },
    series: lineEach(series, 'crps'),
  };
}

export function profileFigure({ levels }: PooledInnovations, units: string): Figure {
  const topHpa = levels.every(({ name }) => Number(name) >= 600) ? 600 : 0;
  return {
    title: 'Vertical profile',
    help: 'Each report counts at the standard level nearest its pressure.',
    whenEmpty,
    upright: true,
    x: { label: 'Pressure', units: 'hPa', downward: true, min: topHpa, max: 1000, step: topHpa ? 100 : 200 },
    y: { label: 'Departure', units },
    series: fitLines((measure) => levels.map(({ name, fit }) => [Number(name), fit[measure]])).map((line) => ({
      ...line,
      legend: line.name.replace(/^RMS |(?<=Mean).*/, ''),
    })),
  };
}
