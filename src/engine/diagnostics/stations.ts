// What became of each station's reports, over one cycle or many.
import { FATE_NAMES, type FateName } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { heightGapM } from '../observations/row-pressures.ts';
import { hasPassed, selectRows, verdictOf, type Selection } from './selection.ts';

/** Its place, bias and fate are those of its latest report. Unknown numbers are NaN. */
export interface StationSummary {
  readonly source: string;
  readonly station: string;
  readonly latDeg: number;
  readonly lonDeg: number;
  readonly elevationM: number;
  /** Positive if the barometer is above the model's ground. */
  readonly heightGapM: number;
  readonly accepted: number;
  readonly rejected: number;
  /** These two include the rejected reports, because those are what shows that a station is bad. */
  readonly meanOmb: number;
  readonly rmsOmb: number;
  readonly bias: number;
  readonly fate: FateName;
}

class Tally {
  private latest = {
    timeMs: -Infinity,
    latDeg: NaN,
    lonDeg: NaN,
    elevationM: NaN,
    heightGapM: NaN,
    bias: NaN,
    fate: 0,
  };
  private accepted = 0;
  private rejected = 0;
  private departures = 0;
  private sum = 0;
  private sumOfSquares = 0;

  constructor(
    private readonly source: string,
    private readonly station: string,
  ) {}

  add(feedback: Feedback, row: number): void {
    const verdict = verdictOf(feedback, row);
    const counts = verdict === 'rejected' || hasPassed(FATE_NAMES[feedback.fate[row]]);
    const isFirst = !this.accepted && !this.rejected;
    if (isFirst || (counts && feedback.timeMs[row] >= this.latest.timeMs)) {
      this.latest = {
        timeMs: feedback.timeMs[row],
        latDeg: feedback.latDeg[row],
        lonDeg: feedback.lonDeg[row],
        elevationM: feedback.elevationM[row],
        heightGapM: heightGapM(feedback, row),
        bias: feedback.bias[row],
        fate: feedback.fate[row],
      };
    }
    if (!counts) return;
    this[verdict === 'rejected' ? 'rejected' : 'accepted']++;
    const omb = feedback.observed[row] - feedback.background[row];
    if (Number.isNaN(omb)) return;
    this.departures++;
    this.sum += omb;
    this.sumOfSquares += omb * omb;
  }

  summary(): StationSummary {
    const { source, station, accepted, rejected, departures } = this;
    const { latDeg, lonDeg, elevationM, heightGapM, bias, fate } = this.latest;
    const [meanOmb, rmsOmb] = [this.sum / departures, Math.sqrt(this.sumOfSquares / departures)];
    const place = { latDeg, lonDeg, elevationM, heightGapM };
    return { source, station, ...place, accepted, rejected, meanOmb, rmsOmb, bias, fate: FATE_NAMES[fate] };
  }
}

/** A station is a name within a source. Reports without a name are told apart by their positions. */
export function stationSummaries(cycles: Iterable<Feedback>, selection: Selection): StationSummary[] {
  const tallies = new Map<string, Tally>();
  for (const feedback of cycles) {
    for (const row of selectRows(feedback, selection)) {
      const source = feedback.sources[feedback.source[row]].name;
      const station = feedback.stationNames[feedback.station[row]];
      const key = `${source}\0${station || `\0${feedback.latDeg[row]} ${feedback.lonDeg[row]}`}`;
      let tally = tallies.get(key);
      if (!tally) tallies.set(key, (tally = new Tally(source, station)));
      tally.add(feedback, row);
    }
  }
  return Array.from(tallies.values(), (tally) => tally.summary());
}

/** Of each site's assimilated, monitored and rejected rows, the one nearest the analysis time and then `levelHpa`. */
export function representativeRows(feedback: Feedback, rows: Iterable<number>, levelHpa = 500): number[] {
  const { latDeg, lonDeg, site, station, timeMs, pressureHpa, analysisTimeMs } = feedback;
  const offsetMs = (row: number): number => Math.abs(timeMs[row] - analysisTimeMs);
  const offsetHpa = (row: number): number => Math.abs(pressureHpa[row] - levelHpa) || 0;
  const nearest = new Map<number | string, number>();
  for (const row of rows) {
    const verdict = verdictOf(feedback, row);
    if (verdict === 'set aside' || !(Math.abs(latDeg[row]) <= 90 && Math.abs(lonDeg[row]) <= 180)) continue;
    const key =
      site[row] < 0 ? `${station[row]} ${latDeg[row]} ${lonDeg[row]}` : 2 * site[row] + Number(verdict === 'rejected');
    const other = nearest.get(key);
    const isNearer = other === undefined || (offsetMs(row) - offsetMs(other) || offsetHpa(row) - offsetHpa(other)) < 0;
    if (isNearer) nearest.set(key, row);
  }
  return [...nearest.values()];
}
