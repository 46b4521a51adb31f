import type { CycleChecks } from '../diagnostics/cycle-summary.ts';
import type { DepartureStatistics } from '../diagnostics/departures.ts';
import type { GlobalSizes } from '../diagnostics/ensemble.ts';
import type { Provenance } from './provenance.ts';

export interface BeforeAndAfter<T> {
  readonly background: T;
  readonly analysis: T;
}

/** A member that blew up and was replaced. */
export interface FailedMember {
  readonly member: number;
  readonly stage: 'cold start' | 'forecast' | 'update';
  /** As in "temperature reached 912 K". */
  readonly reason: string;
  /** It became the mean of these. */
  readonly replacedBy: readonly number[];
}

/** cycle.json: what a chart or a summary line needs of one cycle. */
export interface CycleRecord extends CycleChecks {
  readonly formatVersion: number;
  /** Of the analysis, as in 1995-03-18T06:00:00Z. */
  readonly time: string;
  readonly departures: DepartureStatistics;
  readonly spread: BeforeAndAfter<GlobalSizes>;
  /** Of the ensemble mean, in a twin experiment. */
  readonly trueError?: BeforeAndAfter<GlobalSizes>;
  readonly meanSurfacePressureHpa: BeforeAndAfter<number>;
  /** One number for each member, in their order. */
  readonly members: {
    /** The global mean, after the analysis. */
    readonly meanSurfacePressureHpa: readonly number[];
    /** The global mean of |∂ps/∂t| over the first hour of the forecast that led here, where imbalance shows. */
    readonly pressureTendencyHpaPerHour: readonly number[];
  };
  readonly failedMembers: readonly FailedMember[];
  /** How the cycle was computed. Only this part differs between runs that give the same result. */
  readonly run: Provenance & {
    /** Those that Slurm's tasks forecast on. `device` is the driver's. */
    readonly slurmDevices?: readonly string[];
  };
}
