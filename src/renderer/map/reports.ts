import { computed, watch } from 'vue';
import type { Cell } from '../../common/figures/csv.ts';
import { minute } from '../../common/format.ts';
import { unpackMarks } from '../../common/map/marks.ts';
import { unitsOf } from '../../common/quantities.ts';
import type { Role, Selection } from '../../engine/diagnostics/selection.ts';
import { saveCsv } from '../save.ts';
import { command } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { atCycle, cycleVersion } from '../state/timeline.ts';
import { noteNetwork } from './extent.ts';

export const notKept = (what: string): string =>
  `This cycle's ${what} was not kept. The setting "Retention" removes old files.`;

/** The reports of the cycle on display, as marks coloured by O−B or O−A. */
export function useReportMarks(
  selection: () => (Selection & { role?: Role }) | undefined,
  departure: () => 'omb' | 'oma' = () => 'omb',
) {
  const loaded = useLoaded(
    'marks',
    () => {
      const wanted = selection();
      return wanted && atCycle(wanted);
    },
    cycleVersion,
  );
  const unpacked = computed(() => (typeof loaded.value === 'string' ? unpackMarks(loaded.value) : undefined));
  watch(unpacked, (all) => {
    const { source, region } = loaded.request ?? {};
    if (all && !source && !region) noteNetwork(all);
  });
  const marks = computed(() => {
    if (!unpacked.value || !loaded.request) return undefined;
    const { timeMs, quantity } = loaded.request;
    const label = departure() === 'omb' ? 'O−B' : 'O−A';
    return { ...unpacked.value, timeMs, value: unpacked.value[departure()], label, units: unitsOf(quantity) };
  });
  return { loaded, marks };
}

export const useIsobars = (statistic: () => 'analysis' | 'background' | undefined = () => 'analysis') =>
  useLoaded(
    'field',
    () => statistic() && atCycle({ variable: 'mean_sea_level_pressure', statistic: statistic() }),
    cycleVersion,
  );

/** Which rows of which cycle's feedback some marks stand for. */
export interface MarkedRows {
  readonly timeMs: number;
  readonly row: readonly number[];
}

const ROWS_PER_CALL = 20_000;

export async function saveReports(title: string, { timeMs, row }: MarkedRows): Promise<void> {
  const lines: Cell[][] = [
    [
      'Station',
      'Source',
      'Time (UTC)',
      'Latitude (°N)',
      'Longitude (°E)',
      'Level (hPa)',
      'Height gap (m)',
      'Fate',
      'Observed',
      'Background',
      'Analysis',
      'Units',
    ],
  ];
  for (let first = 0; first < row.length; first += ROWS_PER_CALL) {
    const reports = await command('reports', { timeMs, rows: row.slice(first, first + ROWS_PER_CALL) });
    if (!reports) return;
    for (const report of reports) {
      const { station, source, latDeg, lonDeg, pressureHpa, heightGapM, fate, observed, background, analysis } = report;
      const values = [observed, background, analysis, unitsOf(report.quantity)];
      lines.push([station, source, minute(report.timeMs), latDeg, lonDeg, pressureHpa, heightGapM, fate, ...values]);
    }
  }
  saveCsv(`${title} reports`, lines);
}
