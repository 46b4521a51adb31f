// Which quantities are drawn against time. A chart or a line that an experiment has no values for is left out.
import type { CycleRecord } from '../../engine/experiment/record.ts';

export interface Line {
  readonly name: string;
  readonly colour: 'background' | 'analysis' | 'spread';
  readonly points: [timeMs: number, value: number | null][];
}

export interface History {
  readonly title: string;
  readonly lines: Line[];
}

export function historiesOf(records: readonly CycleRecord[]): History[] {
  const line = (name: string, colour: Line['colour'], valueOf: (record: CycleRecord) => number | undefined): Line => ({
    name,
    colour,
    points: records.map((record) => [Date.parse(record.time), valueOf(record) ?? null]),
  });
  const hasValues = ({ points }: Line): boolean => points.some(([, value]) => value !== null);
  const fit = (role: 'assimilated' | 'monitored'): Line[] => [
    line('O−B', 'background', ({ departures }) => departures[role]?.rmsOmbHpa),
    line('O−A', 'analysis', ({ departures }) => departures[role]?.rmsOmaHpa),
    line('Background spread', 'spread', ({ departures }) => departures[role]?.backgroundSpreadHpa),
  ];
  const errors = [
    line('Background', 'background', ({ trueError }) => trueError?.background.surfacePressureHpa),
    line('Analysis', 'analysis', ({ trueError }) => trueError?.analysis.surfacePressureHpa),
  ];
  const spread = line('Analysis spread', 'spread', (record) => record.spread.analysis.surfacePressureHpa);
  return [
    { title: 'Assimilated reports', lines: fit('assimilated') },
    { title: 'Monitored reports', lines: fit('monitored') },
    {
      title: errors.some(hasValues) ? 'True error of surface pressure, global' : 'Surface pressure, global',
      lines: [...errors, spread],
    },
  ]
    .map(({ title, lines }) => ({ title, lines: lines.filter(hasValues) }))
    .filter(({ lines }) => lines.length);
}
