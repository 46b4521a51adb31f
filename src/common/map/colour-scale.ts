// Scales in bands with round edges. Both kinds change steadily in lightness, so they hold without colour vision.
import { bisectRight, range, tickStep } from 'd3-array';
import { scaleLinear } from 'd3-scale';
import { interpolateRdBu, interpolateViridis, interpolateYlGnBu } from 'd3-scale-chromatic';
import { isNumber } from '../format.ts';

export interface ColourScale {
  /** Ascending, and one more than the colours. Values beyond them take the colour at that end. */
  readonly edges: readonly number[];
  readonly colours: readonly string[];
}

/** `size` is for what starts at zero and is of interest where it is large, as a spread is. `sea level` lies under isobars. */
export type ScaleKind = 'diverging' | 'size' | 'value' | 'sea level';

/** The scale spans this share of the values, so that a few wild ones do not wash out the rest. */
const COVERED_SHARE = 0.99;
const BANDS = 12;
export const ISOBAR_STEP_HPA = 4;

/** On a dark map zero must be dark, or the places where nothing happens would glare. */
const darkDiverging = scaleLinear<string>(
  [0, 0.25, 0.5, 0.75, 1],
  ['#bfe0ff', '#3d86c6', '#2a313a', '#c8623c', '#ffd0b0'],
);
const darkSize = scaleLinear<string>([0, 0.4, 0.75, 1], ['#1b232d', '#1f6683', '#4fb59b', '#e6f0a8']);

function ramp(kind: ScaleKind, dark: boolean): (share: number) => string {
  if (kind === 'diverging') return dark ? darkDiverging : (share) => interpolateRdBu(0.96 - 0.92 * share);
  if (kind === 'size') return dark ? darkSize : (share) => interpolateYlGnBu(0.85 * share);
  if (kind === 'sea level')
    return scaleLinear<string>(
      [0, 0.6, 1],
      dark ? ['#0d1526', '#22384d', '#5b5c4c'] : ['#6f9bcb', '#d5e3ee', '#fff8e3'],
    );
  const ground = dark ? '#12161b' : '#ffffff';
  return (share) => scaleLinear<string>([interpolateViridis(share), ground])(0.4);
}

function edgesOf(kind: ScaleKind, values: readonly (number | null)[], covered: number): number[] {
  const sorted = new Float32Array(values.filter(isNumber).map(kind === 'diverging' ? Math.abs : Number)).sort();
  const quantile = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
  const high = quantile(covered) || quantile(1) || 1;
  const low = kind === 'diverging' ? -high : kind === 'size' ? 0 : quantile(1 - covered);
  const step = kind === 'sea level' && high - low < 200 ? ISOBAR_STEP_HPA : tickStep(low, high, BANDS) || 1;
  // A diverging scale has a neutral band around zero, so that the sign of mere noise does not show.
  const shift = kind === 'diverging' ? 0.5 : 0;
  const first = Math.floor(low / step + shift) - shift;
  const last = kind === 'diverging' ? -first : Math.max(first + 1, Math.ceil(high / step));
  return range(first, last + 0.5).map((steps) => Number((steps * step).toPrecision(12)));
}

export function colourScale(
  kind: ScaleKind,
  values: readonly (number | null)[],
  dark: boolean,
  covered = COVERED_SHARE,
): ColourScale {
  const edges = edgesOf(kind, values, covered);
  const bands = edges.length - 1;
  return { edges, colours: range(bands).map((band) => ramp(kind, dark)(bands > 1 ? band / (bands - 1) : 0.5)) };
}

export const bandOf = ({ edges }: ColourScale, value: number): number =>
  bisectRight(edges, value, 1, edges.length - 1) - 1;

/** Round values to write along a scale, at most `count` or so. A diverging scale has zero among them. */
export const ticksOf = ({ edges }: ColourScale, count: number): number[] =>
  scaleLinear([edges[0], edges[edges.length - 1]], [0, 1]).ticks(count);
