import { RandomStream } from '../../src/engine/compute/random.ts';
import { WindowReports } from '../../src/engine/cycle/window-reports.ts';
import { departureStatistics } from '../../src/engine/diagnostics/departures.ts';
import { HOUR_MS } from '../../src/engine/formats/time.ts';
import { probesOf } from '../../src/engine/observations/probes.ts';
import { qualitySchema } from '../../src/engine/observations/quality/settings.ts';
import { twinNetwork, twinReports } from '../../src/engine/observations/twin.ts';
import { DRY, flatGeometry, NOON } from '../engine/observations/fixtures.ts';

const settings = { members: 40, seed: 1, quality: qualitySchema.parse({}) };
const model = { geometry: flatGeometry(), levelFields: DRY };

/** Milliseconds of processor time for all that a cycle does with a window's reports, five from each station. */
function windowMs(stations) {
  const random = new RandomStream({ seed: 1, purpose: 'quality benchmark' });
  const network = twinNetwork({ stations, seed: 1 }, () => ({ heightM: 0, land: true }));
  const table = twinReports(
    network,
    [-2, -1, 0, 1, 2].map((hours) => NOON + hours * HOUR_MS),
  );
  const draw = () => table.value.map(() => 1000 + random.normal());
  table.value.set(draw());
  const analysed = Array.from({ length: settings.members }, draw);
  const background = analysed.map((dynamics) => ({ equivalents: { dynamics, raw: dynamics } }));
  const batches = [{ source: { name: 'stations', role: 'assimilate' }, table }];
  let biases = [];
  const times = [0, 1, 2].map(() => {
    const started = process.cpuUsage();
    const reports = new WindowReports(settings, model, batches, probesOf(table, DRY), NOON, biases);
    reports.judge(background);
    biases = reports.learn(analysed);
    departureStatistics(reports.feedback);
    return process.cpuUsage(started).user / 1000;
  });
  return Math.min(...times);
}

export default function benchQuality() {
  return [2000, 20_000].map((stations) => ({
    work: `quality control, scores, biases and statistics: ${5 * stations} reports`,
    figure: `${windowMs(stations).toFixed(0)} ms`,
  }));
}
