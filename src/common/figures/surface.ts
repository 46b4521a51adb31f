// Surface pressure and the ground that it stands on.
import { capitalised, isNumber } from '../format.ts';
import { MARK_KINDS } from '../map/marks.ts';
import type { MemberSeries, HeightGaps } from '../plotted.ts';
import { overTime, TIME_AXIS, type Figure, type Series } from './figure.ts';
import { VERDICT_COLOURS } from './operations.ts';

/** A round limit that holds all but the wildest values. */
function limitOf(values: readonly (number | null)[]): number {
  const sizes = Float64Array.from(values.filter(isNumber), Math.abs).sort();
  const size = sizes[Math.floor(0.997 * (sizes.length - 1))] || 1;
  const unit = 10 ** Math.floor(Math.log10(size));
  return unit * ([1, 1.6, 2, 3, 4, 6, 8].find((factor) => factor * unit >= size) ?? 10);
}

/** The two share their axes, so that they can be read side by side. */
export function gapFigures(gaps: HeightGaps): [dynamics: Figure, raw: Figure] {
  const [gapM, hpa] = [limitOf(gaps.gapM), limitOf([...gaps.omb, ...gaps.ombRaw])];
  const figure = (orography: string, omb: (number | null)[]): Figure => ({
    title: `O−B, ${orography}`,
    help: "One point a station. The gap is its height less the dynamics' orography. A slope means that pressures are being moved to the wrong height. The wildest 0.3% lie beyond the axes.",
    whenEmpty: 'This cycle has no pressure report.',
    x: { label: 'Height gap', units: 'm', min: -gapM, max: gapM, step: gapM / 2 },
    y: { label: 'O−B', units: 'hPa', min: -hpa, max: hpa, step: hpa / 2 },
    series: MARK_KINDS.map((kind) => {
      const places = [...omb.keys()].filter((n) => gaps.kind[n] === kind && gaps.gapM[n] !== null && omb[n] !== null);
      return {
        name: capitalised(kind),
        colour: VERDICT_COLOURS[kind],
        style: kind === 'rejected' ? 'crosses' : 'dots',
        data: places.map((n) => [gaps.gapM[n] ?? 0, omb[n]]),
        labels: places.map((n) => gaps.station[n]),
      };
    }),
  });
  return [figure("dynamics' orography", gaps.omb), figure('raw orography', gaps.ombRaw)];
}

function memberLines(cycles: MemberSeries, key: 'meanSurfacePressureHpa' | 'pressureTendencyHpaPerHour'): Series[] {
  const members = (cycles.at(-1)?.[key] ?? []).map((_, member): Series => {
    const data = overTime(cycles, (cycle) => cycle[key][member]);
    return { name: `Member ${member}`, legend: 'Members', colour: 'sky', style: 'faint', data };
  });
  const mean = overTime(cycles, (cycle) => cycle[key].reduce((sum, value) => sum + value, 0) / cycle[key].length);
  return [...members, { name: 'Mean', colour: 'text', data: mean }];
}

export const massFigure = (cycles: MemberSeries): Figure => ({
  title: 'Global mean pressure',
  help: "Each member's mean surface pressure after the analysis. The atmosphere's mass is all but constant, so a trend is a fault.",
  x: TIME_AXIS,
  y: { label: 'Pressure', units: 'hPa', tight: true },
  series: memberLines(cycles, 'meanSurfacePressureHpa'),
});

export const noiseFigure = (cycles: MemberSeries): Figure => ({
  title: 'Pressure-tendency noise',
  help: 'The global mean of |∂ps/∂t| in the first hour of each forecast. Unbalanced increments raise it, by setting off gravity waves.',
  x: TIME_AXIS,
  y: { label: '|∂ps/∂t|', units: 'hPa/h' },
  series: memberLines(cycles, 'pressureTendencyHpaPerHour'),
});
