// One station's reports of one quantity, against time.
import type { ReportRow } from '../plotted.ts';
import { overTime, type Axis, type Figure } from './figure.ts';

const x: Axis = { label: 'Time of the report', units: 'UTC', time: true };
const whenEmpty = 'None of its reports could be compared with the ensemble.';

const minus = (a: number | null, b: number | null): number => (a ?? NaN) - (b ?? NaN);

export function stationFigures(reports: readonly ReportRow[], label: string, units: string): [Figure, Figure] {
  const judged = reports.filter(({ verdict, background }) => verdict !== 'set aside' && background !== null);
  const [accepted, rejected] = [false, true].map((is) =>
    judged.filter(({ verdict }) => (verdict === 'rejected') === is),
  );
  const omb = ({ observed, background }: ReportRow): number => minus(observed, background);
  return [
    {
      title: 'Observed, background and analysis',
      whenEmpty,
      x,
      y: { label, units, tight: true },
      series: [
        { name: 'Background', colour: 'background', data: overTime(judged, (report) => report.background) },
        { name: 'Analysis', colour: 'analysis', data: overTime(judged, (report) => report.analysis) },
        { name: 'Observed', colour: 'text', style: 'dots', data: overTime(accepted, (report) => report.observed) },
        { name: 'Rejected', colour: 'danger', style: 'crosses', data: overTime(rejected, (report) => report.observed) },
      ],
    },
    {
      title: 'Departures, spread and bias',
      whenEmpty,
      x,
      y: { label: 'Departure', units },
      series: [
        { name: 'O−B', colour: 'background', data: overTime(judged, omb) },
        {
          name: 'O−A',
          colour: 'analysis',
          data: overTime(judged, (report) => minus(report.observed, report.analysis)),
        },
        { name: 'Spread', colour: 'spread', style: 'dashed', data: overTime(judged, (report) => report.spread) },
        { name: 'Bias', colour: 'purple', style: 'rule', data: overTime(judged, (report) => report.bias) },
        { name: 'Rejected', colour: 'danger', style: 'crosses', data: overTime(rejected, omb) },
      ],
    },
  ];
}
