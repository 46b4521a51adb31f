// How far a source lies from the background, and from the other sources.
import { STANDARD_PRESSURE_HPA } from '../../constants.ts';
import type { Feedback } from '../feedback.ts';
import { groupRows } from '../report-table.ts';
import { reducedPressureHpa } from '../row-pressures.ts';
import { isPressure } from '../variables.ts';
import { areasOf, FEWEST_AREAS, hourOf, median, medianSize, plateausOf } from './areas.ts';
import { amount, type Sign } from './fault.ts';

const departureOf = ({ observed, bias, background }: Feedback, row: number): number =>
  observed[row] - bias[row] - background[row];

/** Some rows of one source and variable, area by area. */
export class AreaDepartures {
  private readonly areas: number[][];
  readonly departures: number[];

  constructor(
    private readonly feedback: Feedback,
    rows: readonly number[],
  ) {
    this.areas = [...groupRows(rows, areasOf(feedback)).values()];
    this.departures = this.areas.map((own) => median(own.map((row) => departureOf(feedback, row))));
  }

  /** A departure that many areas share, and that neither the spread nor a model's usual bias explains. */
  offset(): number | undefined {
    const { backgroundSpread, error, variable } = this.feedback;
    const found = plateausOf(this.departures).find(({ size, areas }) => {
      if (areas.length < FEWEST_AREAS) return false;
      const rows = areas.flatMap((area) => this.areas[area]);
      // The larger the region, the more the background's errors cancel in it. Aloft, a simple model has a large bias.
      const unit = isPressure(variable[rows[0]]) ? 1 : 2.5 * median(rows.map((row) => error[row]));
      const spreads = Math.max(1, Math.min(3.5, 20 / Math.sqrt(areas.length)));
      return (
        Math.abs(size) >
        (3 + 60 / Math.sqrt(areas.length)) * unit + spreads * median(rows.map((row) => backgroundSpread[row]))
      );
    });
    return found?.size;
  }

  /**
   * Whether it is the background that is out by an offset, as after a wrong feed has been let in. Over a wide region,
   * the pressure at sea level stays near that of the standard atmosphere.
   */
  blamesBackground(offset: number): boolean {
    const { feedback, departures } = this;
    const areas = this.areas.filter((_, area) => departures[area] / offset > 0.2);
    if (!isPressure(feedback.variable[areas[0][0]])) return false;
    const reported = median(areas.map(([row]) => reducedPressureHpa(feedback, row))) - STANDARD_PRESSURE_HPA;
    return Math.abs(reported - offset) > Math.max(Math.abs(reported), 3 + 150 / Math.sqrt(areas.length));
  }
}

/** Sources are compared within boxes of this side, at stations low enough for all kinds of pressure to agree. */
const BESIDE = { km: 100, highestM: 500, fewestBoxes: 5 };

/** Compares a source's pressures with those that other sources give in the same boxes and hours. */
export function disagreement(feedback: Feedback, own: readonly number[], others: readonly number[]): Sign | undefined {
  const { timeMs, elevationM, modelHeightM, backgroundSpread, source, sources } = feedback;
  const boxOf = areasOf(feedback, BESIDE.km);
  const isLow = (row: number): boolean => Math.max(elevationM[row] || 0, modelHeightM[row]) < BESIDE.highestM;
  const byBoxAndHour = (rows: readonly number[]) =>
    groupRows(rows.filter(isLow), (row) => boxOf(row) * 1000 + (hourOf(timeMs[row] - feedback.analysisTimeMs) + 500));
  const [ours, theirs] = [own, others].map(byBoxAndHour);
  const pairs = [...ours].flatMap(([key, rows]) => (theirs.has(key) ? [[rows, theirs.get(key) ?? []]] : []));
  const boxes = new Set(pairs.map(([[row]]) => boxOf(row))).size;
  if (boxes < BESIDE.fewestBoxes) return undefined;
  const [here, there] = [0, 1].map((side) =>
    pairs.map((pair) => median(pair[side].map((row) => departureOf(feedback, row)))),
  );
  const gaps = here.map((departure, n) => departure - there[n]);
  const gap = medianSize(gaps);
  if (gap < 1.2 + 10 / Math.sqrt(boxes) || medianSize(here) <= medianSize(there)) return undefined;
  const spread = median(pairs.map(([[row]]) => backgroundSpread[row]));
  // A vague background cannot say which source is right. If both are far from it, they may see parts of one storm.
  const isDoubtful = gap < spread || medianSize(here) < 1.5 * medianSize(there) || medianSize(there) > 2 * (spread + 1);
  const names = [...new Set(pairs.map(([, [row]]) => `"${sources[source[row]].name}"`))].join(' and ');
  const isOffset = Math.abs(median(gaps)) > 0.9 * gap && plateausOf(gaps).length > 0;
  return {
    kind: isDoubtful ? 'disagreement' : isOffset ? 'offset' : 'clock',
    fromMs: own.reduce((first, row) => Math.min(first, timeMs[row]), Infinity),
    evidence: `differs by about ${amount(gap, 'hPa')} from that of ${names} at nearby stations, as ${isOffset ? 'an offset' : 'a wrong clock'} would make it.`,
    isDoubtful,
  };
}
