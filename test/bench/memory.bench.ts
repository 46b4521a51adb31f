// Peak memory and processor time as the ensemble, the reports and the grid grow, and memory over a long run.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { modelNeeds } from '../../src/engine/models/settings.ts';
import { estimateRun } from '../../src/engine/run/estimate.ts';
import { windlass } from '../support/cli.ts';
import { memoryDrift, MIB, spent, watchRun } from '../support/watch.ts';
import { sharedFile } from '../support/shared-file.ts';

const TASKS = 2;
const toy = (name) => sharedFile('neuralgcm', name);
const inMib = (bytes) => `${Math.round(bytes / MIB)} MiB`;

export default async function benchMemory() {
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  let runs = 0;
  const init = async (...args) => {
    const folder = join(scratch, String(runs++));
    await windlass('init', folder, '--example', 'twin', ...args);
    return folder;
  };
  const builtin = ({ cycles = 3, members = 10, truncation = 21, levels = 5, stations = 1500 }) => {
    const settings = [`model.truncation=${truncation}`, `model.levels=${levels}`, `twin.stations=${stations}`];
    return init('--cycles', cycles, '--members', members, ...settings.flatMap((setting) => ['--set', setting]));
  };
  async function measure(folder) {
    const last = (await watchRun(folder, TASKS)).at(-1);
    const settings = new ExperimentFolder(folder).settings();
    const { points, layers, memberBytes } = modelNeeds(settings.model);
    const estimate = estimateRun(settings, { threads: TASKS });
    const seconds = spent(last, 'all', ['reports', 'forecast', 'checks', 'analysis', 'update', 'writing']);
    return {
      seconds,
      peakBytes: last.peakBytes,
      /** As states or as fields, whichever is larger. */
      copyBytes: settings.members * Math.max(memberBytes, 4 * points * layers),
      figure: `${seconds.toFixed(2)} s, ${inMib(last.peakBytes)} (estimated: ${(TASKS * estimate.cycleSeconds).toFixed(2)} s, ${inMib(estimate.memoryBytes)})`,
    };
  }

  try {
    const base = await measure(await builtin({}));
    const rows = [
      { work: 'T21 L5, 10 members, 3,000 reports: processor time a cycle, peak memory', figure: base.figure },
    ];
    for (const [work, change] of [
      ['10 times the reports', { stations: 15_000 }],
      ['9 times the grid points (T63, whose steps are shorter too)', { truncation: 63 }],
    ]) {
      const { figure, seconds, peakBytes } = await measure(await builtin(change));
      rows.push({ work: `  ${work}`, figure });
      rows.push({
        work: '    over the first',
        figure: `${(seconds / base.seconds).toFixed(1)} and ${(peakBytes / base.peakBytes).toFixed(1)} times`,
      });
    }

    const few = await measure(await builtin({ truncation: 42, levels: 10, members: 20 }));
    const many = await measure(await builtin({ truncation: 42, levels: 10, members: 80 }));
    rows.push(
      { work: 'T42 L10, 20 members', figure: few.figure },
      { work: 'T42 L10, 80 members', figure: many.figure },
      {
        work: '  copies of the ensemble, from the difference',
        figure: ((many.peakBytes - few.peakBytes) / (many.copyBytes - few.copyBytes)).toFixed(1),
      },
    );

    const { quarters } = memoryDrift(await watchRun(await builtin({ cycles: 200, stations: 300 }), TASKS));
    rows.push({
      work: 'T21 L5, 10 members: memory in each quarter of 200 cycles',
      figure: quarters.map(inMib).join(', '),
    });

    const model = ['--model', toy('tl63_stochastic_mini.pkl'), '--initial', toy('era5_tl31_19590102T00.nc')];
    const figure = existsSync(model[1])
      ? (await measure(await init(...model, '--members', 20, '--cycles', 1, '--start', '1959-01-02T06:00Z'))).figure
      : 'skipped: no reference data';
    return [...rows, { work: 'toy NeuralGCM, 20 members, one cycle', figure }];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
