// How far the reports of one window lie from the background (O-B) and the analysis (O-A).
import { FATE, FATE_NAMES, isAccepted } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { PRESSURE, QUANTITIES, quantityOf, type QuantityName } from '../observations/quantities.ts';

/** Of the pressures. Spreads and errors are root mean squares too, so that they compare with the departures. */
export interface Departures {
  readonly count: number;
  readonly meanOmbHpa: number;
  readonly rmsOmbHpa: number;
  readonly meanOmaHpa: number;
  readonly rmsOmaHpa: number;
  readonly rmsOmbRawOrographyHpa: number;
  readonly backgroundSpreadHpa: number;
  readonly analysisSpreadHpa: number;
  /** As the filter was given it. */
  readonly errorHpa: number;
}

/** Of one quantity, in its units and to five digits. Means and squares pool over cycles with `count` as the weight. */
export interface VariableDepartures {
  readonly count: number;
  readonly meanOmb: number;
  readonly rmsOmb: number;
  readonly meanOma: number;
  readonly rmsOma: number;
  readonly backgroundSpread: number;
  readonly analysisSpread: number;
  /** The root mean square of `assignedError`. */
  readonly error: number;
  readonly crps: number;
  /**
   * The means of (O-A)(O-B) and (A-B)(O-B), where O is `filterValue`. For assimilated reports they estimate the error
   * variances of the reports and of the background (Desroziers et al. 2005, Q. J. R. Meteorol. Soc. 131, 3385).
   */
  readonly desroziersErrorVariance: number;
  readonly desroziersBackgroundVariance: number;
}

export interface VariableStatistics {
  readonly units: string;
  /** Whatever their fates. */
  readonly reports: number;
  readonly assimilated?: VariableDepartures;
  readonly monitored?: VariableDepartures;
}

export interface ReportStatistics {
  readonly reports: number;
  /** The fates that occur. Their counts add up to `reports`. */
  readonly fates: Record<string, number>;
  readonly assimilated: Departures | null;
  readonly monitored: Departures | null;
  /** The quantities that occur. */
  readonly variables: Partial<Record<QuantityName, VariableStatistics>>;
}

export interface DepartureStatistics extends ReportStatistics {
  readonly sources: (ReportStatistics & { readonly name: string })[];
}

class Sums {
  count = 0;
  private readonly of = {
    omb: 0,
    oma: 0,
    ombSquared: 0,
    omaSquared: 0,
    rawSquared: 0,
    backgroundVariance: 0,
    analysisVariance: 0,
    filterVariance: 0,
    assignedVariance: 0,
    crps: 0,
    omaTimesOmb: 0,
    ambTimesOmb: 0,
  };

  add(feedback: Feedback, row: number): void {
    const { observed, filterValue, background, analysis } = feedback;
    const { of } = this;
    const omb = observed[row] - background[row];
    const oma = observed[row] - analysis[row];
    const innovation = filterValue[row] - background[row];
    this.count++;
    of.omb += omb;
    of.oma += oma;
    of.ombSquared += omb * omb;
    of.omaSquared += oma * oma;
    of.rawSquared += (observed[row] - feedback.backgroundRawOrography[row]) ** 2;
    of.backgroundVariance += feedback.backgroundSpread[row] ** 2;
    of.analysisVariance += feedback.analysisSpread[row] ** 2;
    of.filterVariance += feedback.error[row] ** 2;
    of.assignedVariance += feedback.assignedError[row] ** 2;
    of.crps += feedback.crps[row];
    of.omaTimesOmb += (filterValue[row] - analysis[row]) * innovation;
    of.ambTimesOmb += (analysis[row] - background[row]) * innovation;
  }

  ofPressures(): Departures | null {
    const { count, of } = this;
    if (!count) return null;
    const rms = (sum: number): number => Math.sqrt(sum / count);
    return {
      count,
      meanOmbHpa: of.omb / count,
      rmsOmbHpa: rms(of.ombSquared),
      meanOmaHpa: of.oma / count,
      rmsOmaHpa: rms(of.omaSquared),
      rmsOmbRawOrographyHpa: rms(of.rawSquared),
      backgroundSpreadHpa: rms(of.backgroundVariance),
      analysisSpreadHpa: rms(of.analysisVariance),
      errorHpa: rms(of.filterVariance),
    };
  }

  ofVariable(): VariableDepartures | undefined {
    const { count, of } = this;
    if (!count) return undefined;
    const short = (x: number): number => Number(x.toPrecision(5));
    const mean = (sum: number): number => short(sum / count);
    const rms = (sum: number): number => short(Math.sqrt(sum / count));
    return {
      count,
      meanOmb: mean(of.omb),
      rmsOmb: rms(of.ombSquared),
      meanOma: mean(of.oma),
      rmsOma: rms(of.omaSquared),
      backgroundSpread: rms(of.backgroundVariance),
      analysisSpread: rms(of.analysisVariance),
      error: rms(of.assignedVariance),
      crps: mean(of.crps),
      desroziersErrorVariance: mean(of.omaTimesOmb),
      desroziersBackgroundVariance: mean(of.ambTimesOmb),
    };
  }
}

/** Of any rows that have one quantity and an analysis. */
export function departuresOf(feedback: Feedback, rows: Iterable<number>): VariableDepartures | undefined {
  const sums = new Sums();
  for (const row of rows) sums.add(feedback, row);
  return sums.ofVariable();
}

class Tally {
  private reports = 0;
  private readonly fates = new Int32Array(FATE_NAMES.length);
  private readonly quantities = QUANTITIES.map(() => ({ reports: 0, assimilated: new Sums(), monitored: new Sums() }));

  add(feedback: Feedback, row: number, quantity: number): void {
    const fate = feedback.fate[row];
    this.reports++;
    this.fates[fate]++;
    if (quantity < 0) return;
    const sums = this.quantities[quantity];
    sums.reports++;
    if (isAccepted(fate)) (fate === FATE.assimilated ? sums.assimilated : sums.monitored).add(feedback, row);
  }

  statistics(): ReportStatistics {
    const variables = this.quantities.flatMap(({ reports, assimilated, monitored }, quantity) => {
      const { name, units } = QUANTITIES[quantity];
      const roles = { assimilated: assimilated.ofVariable(), monitored: monitored.ofVariable() };
      return reports ? [[name, { units, reports, ...roles }]] : [];
    });
    return {
      reports: this.reports,
      fates: Object.fromEntries(
        FATE_NAMES.flatMap((name, fate) => (this.fates[fate] ? [[name, this.fates[fate]]] : [])),
      ),
      assimilated: this.quantities[PRESSURE].assimilated.ofPressures(),
      monitored: this.quantities[PRESSURE].monitored.ofPressures(),
      variables: Object.fromEntries(variables),
    };
  }
}

export function departureStatistics(feedback: Feedback): DepartureStatistics {
  const all = new Tally();
  const bySource = feedback.sources.map(() => new Tally());
  for (let row = 0; row < feedback.length; row++) {
    const quantity = quantityOf(feedback, row);
    all.add(feedback, row, quantity);
    bySource[feedback.source[row]].add(feedback, row, quantity);
  }
  return {
    ...all.statistics(),
    sources: feedback.sources.map(({ name }, index) => ({ name, ...bySource[index].statistics() })),
  };
}
