// What the console's page and its host say to each other. All of it is plain JSON, whatever the transport.
import type { CommandName, View } from '../../common/commands.ts';
import type { RunState } from '../../engine/experiment/run-state.ts';
import type { RunEvent } from '../../engine/run/events.ts';
import type { Method, RequestOf, THEMES } from './requests.ts';
import type { ToolRequest } from './tools.ts';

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
  /** How the latest run stands or ended, whoever started it. */
  readonly lastRun: RunState;
  /** These change whenever the stored cycles do, the settings, and the log. */
  readonly revision: string;
  readonly settingsRevision: string;
  readonly logRevision: string;
  /** A run that this console did not start. */
  readonly otherRun: { readonly pid: number; readonly host: string } | null;
}

/** Why the console will change nothing in a folder. */
export interface ReadOnly {
  readonly reason: string;
  readonly canLift: boolean;
}

/** The run that this console started. */
export interface LiveRun {
  /** Absent when it follows the clock without an end. */
  readonly cycles?: number;
  readonly follow: boolean;
  readonly ending?: 'pause' | 'stop';
  readonly device?: string;
  readonly activity?: Extract<RunEvent, { type: 'progress' | 'waiting' }>;
}

/** The latest command that the console ran for the user. */
export interface ToolRun {
  readonly tool: ToolRequest['tool'];
  readonly command: string;
  readonly output: string;
  readonly status: 'running' | 'done' | 'failed' | 'cancelled';
}

export interface SessionState {
  readonly experiment: ExperimentSummary | null;
  readonly compared: ExperimentSummary | null;
  readonly readOnly: ReadOnly | null;
  readonly run: LiveRun | null;
  /** Why the last run failed, or why the folder cannot be read. */
  readonly failure: string | null;
  /** The folder cannot be read at present, so `experiment` is its last summary. */
  readonly isUnreadable?: boolean;
  /** Those that nobody has dismissed yet. */
  readonly warnings: readonly string[];
}

export interface ConsoleState extends SessionState {
  readonly tool: ToolRun | null;
  readonly theme: (typeof THEMES)[number];
  /** The one last shown. */
  readonly view: View;
}

/** A failure travels as a value, because Electron's IPC rewrites the message of a thrown error. */
export type Reply<Result = unknown> = { readonly result: Result } | { readonly error: string };

/** The page's end of a connection to the service. */
export interface Transport {
  call(method: Method, request: unknown): Promise<Reply>;
  onState(listener: (state: ConsoleState) => void): void;
}

/** What Electron's preload gives the page. `Dropped` is the DOM's `File`. */
export interface DesktopTransport<Dropped> extends Transport {
  onCommand(listener: (name: CommandName) => void): void;
  /** Empty for a file that is not on disk. */
  pathOf(file: Dropped): string;
}

/** From the server to the page. The page sends `{ id, method, request }`. */
export type SocketMessage = { readonly id: number; readonly reply: Reply } | { readonly state: ConsoleState };
