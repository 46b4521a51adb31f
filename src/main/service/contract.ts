// What the console's page and its host say to each other. All of it is plain JSON, whatever the transport.
import type { Stage } from '../../engine/cycle/events.ts';
import type { CycleRecord } from '../../engine/experiment/record.ts';
import type { FateName } from '../../engine/observations/fates.ts';
import type { Method, RequestOf } from './requests.ts';

export type { Method, RequestOf };

/** What the folder says of itself. */
export interface ExperimentSummary {
  readonly path: string;
  readonly name: string;
  readonly model: string;
  readonly method: string;
  readonly members: number;
  readonly cyclesPlanned: number;
  readonly cyclesDone: number;
  /** Changes whenever the stored cycles do. */
  readonly revision: string;
  /** A run that this console did not start. */
  readonly otherRun: { readonly pid: number; readonly host: string } | null;
}

/** The run that this console started. */
export interface LiveRun {
  readonly cycles: number;
  readonly stopping: boolean;
  readonly device?: string;
  readonly progress?: { readonly time: string; readonly stage: Stage; readonly fraction: number };
}

export interface ConsoleState {
  readonly experiment: ExperimentSummary | null;
  readonly run: LiveRun | null;
  /** Why the last run failed, or why the folder cannot be read. */
  readonly failure: string | null;
  readonly warnings: readonly string[];
}

/** Pressures are station pressures in hPa, and null where they could not be computed. */
export interface StationMark {
  readonly station: string;
  readonly source: string;
  readonly timeMs: number;
  readonly latDeg: number;
  readonly lonDeg: number;
  readonly fate: FateName;
  readonly observedHpa: number | null;
  readonly ombHpa: number | null;
  readonly omaHpa: number | null;
}

/** Longitudes are equally spaced eastward from 0°; latitudes run south to north. */
export interface GlobalField {
  readonly longitudes: number;
  readonly latitudesDeg: readonly number[];
  /** [lat, lon] */
  readonly values: readonly number[];
}

export interface CycleMap {
  readonly time: string;
  readonly seaLevelPressureHpa: GlobalField;
  readonly stations: readonly StationMark[];
}

export interface Catalogue {
  readonly examples: readonly { readonly name: RequestOf<'openExample'>['name']; readonly description: string }[];
  readonly fates: Readonly<Record<string, string>>;
}

export interface Results {
  state: ConsoleState;
  catalogue: Catalogue;
  openExample: null;
  start: null;
  stop: null;
  records: CycleRecord[];
  cycleMap: CycleMap;
}

/** A failure travels as a value, because Electron's IPC rewrites the message of a thrown error. */
export type Reply<Result = unknown> = { readonly result: Result } | { readonly error: string };

/** The page's end of a connection to the service. */
export interface Transport {
  call(method: Method, request: unknown): Promise<Reply>;
  onState(listener: (state: ConsoleState) => void): void;
}

/** From the server to the page. The page sends `{ id, method, request }`. */
export type SocketMessage = { readonly id: number; readonly reply: Reply } | { readonly state: ConsoleState };
