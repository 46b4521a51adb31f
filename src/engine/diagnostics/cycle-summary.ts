import type { FateName } from '../observations/fates.ts';
import type { QuantityName } from '../observations/quantities.ts';
import type { SourceFault } from '../observations/source-checks/fault.ts';
import type { VariableDepartures } from './departures.ts';
import type { GlobalSizes } from './ensemble.ts';
import type { FieldChecks } from './field-checks.ts';
import type { Role, Verdict } from './selection.ts';
import type { StoredFit } from './stored-fit.ts';

type BeforeAndAfter<T> = Readonly<Record<'background' | 'analysis', T>>;

/** The cycles of earlier releases have none of these. */
export interface CycleChecks {
  readonly sourceFaults?: readonly SourceFault[];
  readonly fieldChecks?: FieldChecks;
  readonly storedFit?: StoredFit;
}

/** The part of a cycle's record that alerts and charts against time need. A long run has thousands of these. */
export interface CycleSummary extends CycleChecks {
  readonly timeMs: number;
  /** After a change to a shorter cycle, the one before may have had all of this one's reports. */
  readonly isWindowEmpty?: boolean;
  readonly fates: Partial<Record<FateName, number>>;
  readonly verdicts: Record<Verdict, number>;
  /** Those that were switched on. */
  readonly sources: readonly {
    readonly name: string;
    readonly reports: number;
    readonly accepted: number;
    readonly isMonitored?: boolean;
    /** Why the cycle went on without all or part of it. */
    readonly problem?: string;
  }[];
  readonly fits: Partial<Record<QuantityName, Partial<Record<Role, VariableDepartures>>>>;
  readonly spread: BeforeAndAfter<GlobalSizes>;
  readonly trueError?: BeforeAndAfter<GlobalSizes>;
  readonly meanSurfacePressureHpa: number;
  readonly failedMembers: readonly { readonly member: number; readonly stage: string; readonly reason: string }[];
  readonly device: string;
  readonly seconds: number;
}
