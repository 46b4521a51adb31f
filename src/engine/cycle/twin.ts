import { TWIN_SOURCE, type TwinSettings } from '../experiment/settings.ts';
import { HOUR_MS } from '../formats/time.ts';
import type { Member } from '../models/model.ts';
import { probesOf } from '../observations/operator.ts';
import type { Source } from '../observations/sources.ts';
import { fillTwinReports, twinNetwork, twinReports, type TwinStation } from '../observations/twin.ts';
import { Relief } from '../sphere/relief.ts';
import type { MemberView } from './forecast.ts';
import type { ModelTasks } from './tasks.ts';
import type { Window } from './window.ts';

/** The truth of a twin experiment, and the stations that observe it. */
export class Twin {
  private readonly network: TwinStation[];

  constructor(
    private readonly settings: TwinSettings,
    private readonly seed: number,
  ) {
    const relief = new Relief();
    this.network = twinNetwork({ stations: settings.stations, seed }, (lonDeg, latDeg) => relief.at(lonDeg, latDeg));
  }

  /** Runs the truth through a window. Gives its state at the analysis time, and its reports as a source. */
  async observe(tasks: ModelTasks, truth: Member, window: Window): Promise<{ truth: MemberView; source: Source }> {
    const { everyHours, errorHpa, role } = this.settings;
    const everyMs = everyHours * HOUR_MS;
    const timesMs: number[] = [];
    for (let timeMs = Math.ceil(window.fromMs / everyMs) * everyMs; timeMs < window.toMs; timeMs += everyMs)
      timesMs.push(timeMs);
    const table = twinReports(this.network, timesMs);
    const { probes, probeOfRow } = probesOf(table);
    const [forecast] = await tasks.forecast([truth], window, probes, () => {});
    const trueHpa = Float64Array.from(probeOfRow, (probe) => forecast.equivalents.dynamics[probe]);
    fillTwinReports(table, trueHpa, { errorHpa, seed: this.seed, timeMs: window.analysisMs });
    return { truth: forecast, source: { name: TWIN_SOURCE, role, exactErrors: true, reports: () => table } };
  }
}
