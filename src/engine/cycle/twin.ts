import { TWIN_SOURCE } from '../experiment/settings/schema.ts';
import { HOUR_MS } from '../formats/time.ts';
import type { ReportBatch } from '../observations/quality-control.ts';
import { joinTables, type ReportTable } from '../observations/report-table.ts';
import type { TwinSettings } from '../observations/twin-settings.ts';
import { fillTwinReports, twinNetwork, twinReports, twinSoundings, type TwinStation } from '../observations/twin.ts';
import { Relief } from '../sphere/relief.ts';
import type { Window } from './window.ts';

function timesIn({ fromMs, toMs }: Window, everyHours: number): number[] {
  const everyMs = everyHours * HOUR_MS;
  const timesMs: number[] = [];
  for (let timeMs = Math.ceil(fromMs / everyMs) * everyMs; timeMs < toMs; timeMs += everyMs) timesMs.push(timeMs);
  return timesMs;
}

/** The stations that observe the truth of a twin experiment. */
export class Twin {
  private readonly network: TwinStation[];
  private readonly launchSites: TwinStation[];

  constructor(
    private readonly settings: TwinSettings,
    private readonly seed: number,
  ) {
    const relief = new Relief();
    const ground = (lonDeg: number, latDeg: number) => relief.at(lonDeg, latDeg);
    this.network = twinNetwork({ stations: settings.stations, seed }, ground);
    this.launchSites = twinNetwork({ stations: settings.soundings, seed, kind: 'soundings' }, ground);
  }

  /** The reports of a window, with no values yet. So the truth and the members can run side by side. */
  plan(window: Window, levelFields: readonly string[]): ReportBatch {
    const { everyHours, soundingEveryHours, role, blocklist, blocks } = this.settings;
    const table = joinTables([
      twinReports(this.network, timesIn(window, everyHours)),
      twinSoundings(this.launchSites, timesIn(window, soundingEveryHours), levelFields),
    ]);
    return { source: { name: TWIN_SOURCE, role, blocklist, blocks, exactErrors: true }, table };
  }

  /** Gives planned reports their values, from the truth's equivalent of each row. */
  observe(table: ReportTable, truthOf: (row: number) => number, { analysisMs }: Window): void {
    fillTwinReports(table, truthOf, { ...this.settings, seed: this.seed, timeMs: analysisMs });
  }
}
