import type { DeviceChoice } from '../compute/device-names.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import type { Clock } from '../observations/sources/clock.ts';
import type { RunEvent } from './events.ts';

/** The first three take the place of the settings of the same names, for this run. */
export interface RunOptions {
  readonly cycles?: number;
  readonly tasks?: number;
  readonly device?: DeviceChoice;
  /** Waits for each window's cut-off, and goes on if a source is down. It has no end, unless `cycles` is given here. */
  readonly follow?: boolean;
  /** Contacts no address, and reads what was downloaded before. */
  readonly offline?: boolean;
  /** First sets aside the cycles after this time, or all of them for "start". */
  readonly backTo?: string;
  /** The experiment whose cycles this run repeats, with their windows. */
  readonly replayOf?: ExperimentFolder;
  /** In the place of the system's, for cut-offs and polls. */
  readonly clock?: Clock;
  /** Stops at once. The cycle under way is dropped, and the run fails with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Ends the run, without an error, once the cycle under way is on disk. */
  readonly pause?: AbortSignal;
  onEvent?(event: RunEvent): void;
}

export const warnerOf =
  (options: RunOptions) =>
  (message: string): void =>
    options.onEvent?.({ type: 'warning', message });
