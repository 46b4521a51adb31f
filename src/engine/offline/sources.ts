// The reports that belong to an analysis of files.
import { InputError } from '../errors.ts';
import { formatTime, HOUR_MS } from '../formats/time.ts';
import type { ReportBatch } from '../observations/quality-control.ts';
import { joinTables } from '../observations/report-table.ts';
import { openSource } from '../observations/sources.ts';
import { summariseTable } from '../observations/summary.ts';

export interface SourceRequest {
  readonly obs: readonly string[];
  readonly monitor?: readonly string[];
  /** The span of the reports used, centred on the analysis. */
  readonly windowHours: number;
}

/** Without a time of the members' own, the reports give one if they all fit in a window. */
export async function reportsAround(
  membersMs: number | undefined,
  { obs, monitor = [], windowHours }: SourceRequest,
  warn: (message: string) => void,
): Promise<{ timeMs: number; batches: ReportBatch[] }> {
  const all: ReportBatch[] = [];
  for (const [role, paths] of [['assimilate', obs] as const, ['monitor', monitor] as const]) {
    for (const path of paths) {
      const source = await openSource({ name: path, path, role }, '.', warn);
      all.push({ source, table: await source.reports(-Infinity, Infinity) });
    }
  }
  const { rows, period } = summariseTable(joinTables(all.map(({ table }) => table)));
  const halfMs = (windowHours * HOUR_MS) / 2;
  const span = period && `from ${formatTime(period.firstMs)} to ${formatTime(period.lastMs)}`;
  if (membersMs === undefined) {
    if (!period) return { timeMs: 0, batches: all };
    if (period.lastMs - period.firstMs > 2 * halfMs)
      throw new InputError(`The members have no time, and the reports run ${span}. State the time with --time.`);
    warn(`The members have no time, so all reports are used, ${span}. State it with --time.`);
    return { timeMs: Math.round((period.firstMs + period.lastMs) / 2), batches: all };
  }
  const batches = all.map(({ source, table }) => ({
    source,
    table: joinTables([table], membersMs - halfMs, membersMs + halfMs),
  }));
  const outside = batches.reduce((left, { table }) => left - table.length, rows);
  if (outside) {
    warn(
      `${outside} of ${rows} reports lie outside the ${windowHours} h around ${formatTime(membersMs)}, and are left ` +
        `out. The reports run ${span}: see --time and --window.`,
    );
  }
  return { timeMs: membersMs, batches };
}
