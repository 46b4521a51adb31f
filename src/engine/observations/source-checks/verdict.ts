// Finds the sources that are wrong on a large scale. Buddies cannot: a source's stations would vouch for each other.
import { HOUR_MS } from '../../constants.ts';
import { formatTime } from '../../formats/time.ts';
import { FATE } from '../fates.ts';
import type { Feedback } from '../feedback.ts';
import type { QualitySettings } from '../quality/settings.ts';
import type { ReportSource } from '../quality/source-settings.ts';
import { PRESSURE, QUANTITIES, quantityOf } from '../quantities.ts';
import { groupRows, rowsWhere } from '../report-table.ts';
import { heightGapM } from '../row-pressures.ts';
import { isPressure, VARIABLES } from '../variables.ts';
import { SPEED_UNITS } from '../variables/units.ts';
import { hourOf, inOrder } from './areas.ts';
import { clockSigns } from './clock-history.ts';
import type { Sign, SourceFault } from './fault.ts';
import { NO_MEMORY, REMEMBERED_HOURS, SeriesSample, type SourceMemory, type Standing } from './memory.ts';
import { offsetSigns } from './offset-history.ts';
import { disagreement } from './offsets.ts';
import type { Series } from './series.ts';
import { windsTooFast, wrongUnit } from './units.ts';

export interface SourceVerdict {
  /** At most one for each source. */
  readonly faults: SourceFault[];
  readonly isHeldBack: (row: number) => boolean;
  readonly memory: SourceMemory;
}

/** A sign, what it is about, and the variables that it takes out if those are not all of the source's. */
type Finding = Sign & { readonly subject: string; readonly only?: readonly number[] };

const about =
  (name: string, only?: readonly number[]) =>
  (sign: Sign): Finding => ({ ...sign, subject: name.replaceAll('_', ' '), only });

/** The checks of one window. Its background must be filled, and its departures not yet checked. */
class SourceChecks {
  readonly sample: SeriesSample;
  readonly standing: Standing[];

  constructor(
    private readonly feedback: Feedback,
    memory: SourceMemory,
  ) {
    this.sample = new SeriesSample(feedback, memory.series);
    this.standing = memory.standing
      .filter(({ hour }) => hourOf(feedback.analysisTimeMs) - hour <= REMEMBERED_HOURS)
      .map((one) => ({ ...one }));
  }

  /** What the rows of one source show by themselves. Those that are `usable` have a departure. */
  ofSource(rows: readonly number[], usable: readonly number[]): Finding[] {
    const { feedback } = this;
    const { variable } = feedback;
    const windCodes = [...VARIABLES.keys()].filter((code) => VARIABLES[code].unitFamily === SPEED_UNITS);
    const winds = usable.filter((row) => windCodes.includes(variable[row]));
    const units = [
      ...this.inAnyHour(winds, windsTooFast).map(about('wind', windCodes)),
      ...inOrder(rows, (row) => variable[row]).flatMap(([code, own]) =>
        this.inAnyHour(own, wrongUnit).map(about(VARIABLES[code].name, [code])),
      ),
    ];
    const inRightUnits = usable.filter((row) => !units.some(({ only }) => only?.includes(variable[row])));
    const byQuantity = inOrder(inRightUnits, (row) => quantityOf(feedback, row));
    return [...byQuantity.flatMap(([quantity, own]) => this.ofQuantity(quantity, own)), ...units];
  }

  /** Each kind of pressure can have an offset of its own, but they share one clock. */
  private ofQuantity(quantity: number, rows: readonly number[]): Finding[] {
    const { feedback } = this;
    const allSeries: Series[] = [];
    const offsets = inOrder(rows, (row) => feedback.variable[row]).flatMap(([code, own]) => {
      const [{ name }, series] = [VARIABLES[code], this.sample.extend(own)];
      allSeries.push(...series);
      return offsetSigns(feedback, own, series, this.standingOf(own[0], name)).map(about(name));
    });
    const { name } = QUANTITIES[quantity];
    const hours = inOrder(rows, (row) => hourOf(feedback.timeMs[row])).map(([hour]) => hour);
    const clocks = clockSigns(hours, allSeries, this.standingOf(rows[0], name), quantity === PRESSURE);
    return [...offsets, ...clocks.map(about(name))];
  }

  /** The first sign in any one hour's rows, or else in all of them together. */
  private inAnyHour(rows: readonly number[], check: typeof wrongUnit): Sign[] {
    const hours = inOrder(rows, (row) => hourOf(this.feedback.timeMs[row]));
    if (hours.length > 1) hours.push([hours[0][0], [...rows]]);
    return hours.flatMap(([hour, own]) => check(this.feedback, own, hour * HOUR_MS) ?? []).slice(0, 1);
  }

  private standingOf(row: number, subject: string): Standing {
    const { sources, source, analysisTimeMs } = this.feedback;
    const { name } = sources[source[row]];
    let standing = this.standing.find((one) => one.source === name && one.subject === subject);
    if (!standing) this.standing.push((standing = { source: name, subject, hour: 0 }));
    standing.hour = hourOf(analysisTimeMs);
    return standing;
  }
}

/** Rows that have lost to another source's count too, since the other may be the wrong one. */
export function judgeSources(
  feedback: Feedback,
  sources: readonly ReportSource[],
  { maxHeightGapM }: QualitySettings,
  memory: SourceMemory = NO_MEMORY,
): SourceVerdict {
  const { source, variable, fate, value, observed, background, error } = feedback;
  const checks = new SourceChecks(feedback, memory);
  const compared = rowsWhere(
    feedback,
    (row) =>
      Number.isFinite(value[row] + background[row]) &&
      quantityOf(feedback, row) >= 0 &&
      fate[row] !== FATE.blocked &&
      !sources[source[row]].exactErrors,
  );
  const rowsOf = groupRows(compared, (row) => source[row]);
  const usable = sources.map((_, index) =>
    (rowsOf.get(index) ?? []).filter(
      (row) => Number.isFinite(observed[row] + error[row]) && !(Math.abs(heightGapM(feedback, row)) > maxHeightGapM),
    ),
  );
  const findings = sources.map((_, index) => checks.ofSource(rowsOf.get(index) ?? [], usable[index]));

  // Monitored sources are no witnesses, so that monitoring cannot change the analysis.
  const pressures = usable.map((rows, index) =>
    findings[index].length ? [] : rows.filter((row) => isPressure(variable[row])),
  );
  sources.forEach(({ role }, index) => {
    const witnesses = pressures.filter((_, other) => other !== index && sources[other].role === 'assimilate').flat();
    const sign = witnesses.length && pressures[index].length && disagreement(feedback, pressures[index], witnesses);
    if (!sign) return;
    // The background leans to the assimilated sources, whether they are right or wrong.
    const doubt = role === 'monitor' && ({ kind: 'disagreement', isDoubtful: true } as const);
    findings[index].push({ ...sign, ...doubt, subject: 'pressure' });
  });

  const held = findings.map((own, index) =>
    own.filter(({ isDoubtful }) => !isDoubtful && sources[index].holdBack !== false),
  );
  const faults = sources.flatMap(({ name }, index) => {
    const [first] = [...held[index], ...findings[index]];
    if (!first) return [];
    const text = `From ${formatTime(first.fromMs)}, its ${first.subject} ${first.evidence}`;
    return { source: name, kind: first.kind, text, isHeldBack: held[index].length > 0 };
  });
  return {
    faults,
    isHeldBack: (row) => held[source[row]].some(({ only }) => only?.includes(variable[row]) ?? true),
    memory: { series: checks.sample.series, standing: checks.standing },
  };
}
