// The reports of one window on their way through a cycle. Each method is one step, to be taken in the order given.
import { meanAndSpread } from '../diagnostics/ensemble.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import type { Feedback } from '../observations/feedback.ts';
import type { Probes } from '../observations/probes.ts';
import {
  checkBackground,
  checkLevel,
  holdBack,
  screeningModelOf,
  screenReports,
  type ObservedModel,
  type ReportBatch,
} from '../observations/quality-control.ts';
import type { ReportSource } from '../observations/quality/source-settings.ts';
import { scoreRows } from '../observations/scores.ts';
import { judgeSources } from '../observations/source-checks/verdict.ts';
import type { SourceFault } from '../observations/source-checks/fault.ts';
import { NO_MEMORY } from '../observations/source-checks/memory.ts';
import { Barometers, type StationBias } from '../observations/station-bias.ts';
import { isPressure, isUpperAir } from '../observations/variables.ts';
import { bilinearStencils, interpolate } from '../sphere/interpolation.ts';
import type { Background, GatheredReports } from './background.ts';
import type { CycleSetup } from './cycle-setup.ts';
import type { Forecast } from './forecast.ts';

/** [member][probe] */
type Equivalents = readonly (Float32Array | Float64Array)[];

/** Heights are rounded to this, in ln p, because the filter is quicker for reports that share one. */
const HEIGHT_STEP = 0.05;

export class WindowReports {
  readonly feedback: Feedback;
  readonly probes: Probes;
  /** For each probe, ln(ps / p) in the background: its height as the state's layers count it. */
  readonly probeHeights: Float64Array;
  /** A row outside the model's levels loses its probe. */
  readonly probeOfRow: Int32Array;
  /** These two are known once the reports have been judged. */
  sourceFaults: SourceFault[] = [];
  sourceMemory = NO_MEMORY;
  private readonly sources: readonly ReportSource[];
  private readonly barometers?: Barometers;
  private background: Forecast['equivalents'][] = [];

  /** Makes the checks that need no forecast. The probes are those of the batches' tables, joined. */
  constructor(
    private readonly settings: Pick<Settings, 'quality' | 'members' | 'seed'>,
    private readonly model: ObservedModel,
    batches: readonly ReportBatch[],
    { probes, probeOfRow }: { probes: Probes; probeOfRow: Int32Array },
    analysisTimeMs: number,
    biases: readonly StationBias[] = [],
  ) {
    const { quality, members } = settings;
    const { feedback, sources, names } = screenReports(
      batches,
      { analysisTimeMs, members },
      screeningModelOf(model),
      quality,
    );
    this.feedback = feedback;
    this.sources = sources;
    this.probes = probes;
    this.probeOfRow = probeOfRow.slice();
    this.probeHeights = new Float64Array(probes.length);
    if (quality.biasMemoryDays) this.barometers = new Barometers(feedback, sources, names, biases);
    this.barometers?.fillBiases();
  }

  /** Compares the reports with the background, and settles their fates. */
  judge(background: readonly Forecast[], earlier = NO_MEMORY): void {
    const { feedback, sources, settings } = this;
    this.placeLevels(background);
    this.background = background.map(({ equivalents }) => equivalents);
    // Rounded as the filter's ensemble is, so that where nothing is analysed O-A equals O-B.
    const rounded = this.background.map(({ dynamics }) => new Float32Array(dynamics));
    this.fill(rounded, feedback.background, feedback.backgroundSpread);
    const { faults, isHeldBack, memory } = judgeSources(feedback, sources, settings.quality, earlier);
    [this.sourceFaults, this.sourceMemory] = [faults, memory];
    if (faults.some((fault) => fault.isHeldBack)) holdBack(feedback, isHeldBack, sources, settings.quality);
    checkBackground(feedback, sources, settings.quality);
  }

  /** Records the analysis at each report, and gives the stations' biases for the next cycle. */
  learn(analysed: Equivalents): StationBias[] {
    this.score(analysed);
    return this.barometers?.learn(this.settings.quality.biasMemoryDays) ?? [];
  }

  /** Fills in the columns that the filter did not need to wait for. */
  private score(analysed: Equivalents): void {
    const { feedback, settings } = this;
    const { variable, backgroundRawOrography } = feedback;
    this.fill(analysed, feedback.analysis, feedback.analysisSpread);
    this.fill(
      this.background.map(({ raw }) => raw),
      backgroundRawOrography,
    );
    for (let row = 0; row < feedback.length; row++) if (!isPressure(variable[row])) backgroundRawOrography[row] = NaN;
    scoreRows(
      feedback,
      this.background.map(({ dynamics }) => dynamics),
      this.probeOfRow,
      settings.seed,
    );
  }

  private placeLevels(background: readonly Forecast[]): void {
    const { feedback, probes, probeOfRow } = this;
    if (!probes.variable.some(isUpperAir)) return;
    const { grid, sigma } = this.model.geometry;
    const { mean } = meanAndSpread(background.map(({ fields }) => fields.logSurfacePressure));
    const stencils = bilinearStencils(grid, probes.lonDeg, probes.latDeg);
    probeOfRow.forEach((probe, row) => {
      if (probe < 0 || !isUpperAir(probes.variable[probe])) return;
      const groundHpa = Math.exp(interpolate(stencils, probe, mean)) / 100;
      this.probeHeights[probe] =
        HEIGHT_STEP * Math.round(Math.log(groundHpa / probes.pressureHpa[probe]) / HEIGHT_STEP);
      if (!checkLevel(feedback, row, sigma[0] * groundHpa, groundHpa)) probeOfRow[row] = -1;
    });
  }

  /** Puts the ensemble's mean and spread at each probe into the rows that belong to it. */
  private fill(equivalents: Equivalents, means: Float64Array, spreads?: Float64Array): void {
    const { mean, spread } = meanAndSpread(equivalents);
    this.probeOfRow.forEach((probe, row) => {
      if (probe < 0) return;
      means[row] = mean[probe];
      if (spreads) spreads[row] = spread[probe];
    });
  }
}

/** Gives each report its fate, by the checks that need no forecast and then by those against the background. */
export function checkReports(
  { settings, tasks }: CycleSetup,
  gathered: GatheredReports,
  background: Background,
  { biases, memory }: Pick<EnsembleState, 'biases' | 'memory'>,
): WindowReports {
  const reports = new WindowReports(settings, tasks.model, gathered.batches, gathered, background.timeMs, biases);
  reports.judge(background.members, memory?.sources);
  return reports;
}
