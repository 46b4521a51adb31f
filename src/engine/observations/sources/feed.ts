// What the kinds of source have in common.
import { createHash } from 'node:crypto';
import type { FileDigest } from '../../formats/digest.ts';
import type { ReportTable } from '../report-table.ts';
import type { Clock } from './clock.ts';

/** From one time, inclusive, to another, exclusive. */
export interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

/** The first and the last report of a file. */
export interface Period {
  readonly firstMs: number;
  readonly lastMs: number;
}

export const overlaps = (period: Period | undefined, { fromMs, toMs }: Span): boolean =>
  period !== undefined && period.lastMs >= fromMs && period.firstMs < toMs;

export interface Reading {
  readonly table: ReportTable;
  /** Those that gave rows. */
  readonly files: readonly FileDigest[];
  /** What could not be read. */
  readonly problems: readonly string[];
}

export interface FeedContext {
  /** The experiment's folder, which keeps downloads and the periods of files. */
  readonly storeDir?: string;
  /** The run follows the clock, so files may be arriving as they are read. */
  readonly live?: boolean;
  /** Addresses are not contacted: their archives answer. */
  readonly offline?: boolean;
  readonly clock?: Clock;
  readonly signal?: AbortSignal;
  /** Told when an address begins to fail, and with no problem when it answers again. */
  onHealth?(name: string, problem?: string): void;
  /** Told of each file as it is read. */
  onFile?(file: {
    path: string;
    format: string;
    badRows: number;
    notSupported: Readonly<Record<string, number>>;
  }): void;
}

export interface Feed {
  /** Windows are asked for in order of time. */
  read(window: Span): Promise<Reading>;
  /** Asks for what is due, or was last asked for before `sinceMs`. */
  poll?(window: Span, sinceMs?: number): Promise<void>;
}

export const sha256 = (content: string | Uint8Array): string => createHash('sha256').update(content).digest('hex');

/** A source's name, made fit to name a file. */
export const fileNameOf = (name: string): string =>
  /^[a-z\d][a-z\d_-]{0,63}$/.test(name)
    ? name
    : `${name.replace(/[^\w-]/g, '_').slice(0, 40)}.${sha256(name).slice(0, 8)}`;
