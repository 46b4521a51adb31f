import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { whyNoAddons } from '../../src/engine/compute/addons.ts';
import { deviceLabel } from '../../src/engine/compute/device-names.ts';
import { useDevice } from '../../src/engine/compute/device.ts';
import { HOUR_MS } from '../../src/engine/formats/time.ts';
import { createModel } from '../../src/engine/models/create.ts';
import { withBatch } from '../../src/engine/models/model.ts';
import { modelSchema } from '../../src/engine/models/settings.ts';
import { startWindlass, statusOf, windlass } from '../support/cli.ts';

/** One member of the default model on one thread, after an hour to warm up. */
export async function benchModel() {
  if (whyNoAddons()) return [{ work: 'built-in model', figure: `skipped: ${whyNoAddons()}` }];
  const rows = [];
  let member;
  for (const [name, hours] of [
    ['native', 96],
    ['wasm', 6],
  ]) {
    const device = await useDevice(name);
    const model = createModel(modelSchema.parse({ kind: 'builtin' }), 1, device);
    member ??= model.initialMember(0, Date.UTC(2001, 0, 15));
    const ms = withBatch(model, [member], (batch) => {
      batch.advance(HOUR_MS);
      const started = performance.now();
      batch.advance(hours * HOUR_MS);
      return (performance.now() - started) / hours;
    });
    rows.push({ work: `built-in T42 member-hour, ${deviceLabel(device)}`, figure: `${ms.toFixed(1)} ms`, ms });
  }
  return [...rows, { work: 'native against wasm', figure: `${(rows[1].ms / rows[0].ms).toFixed(1)} times as fast` }];
}

/** The twin example on all cores, from an empty cache. */
export async function benchCycle() {
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  try {
    const folder = join(scratch, 'twin');
    const started = performance.now();
    await windlass('init', folder, '--example', 'twin', '--cycles', 4);
    const { child, ended } = startWindlass(['run', folder], { WINDLASS_CACHE: join(scratch, 'cache') });
    let firstSeconds;
    child.stdout.once('data', () => (firstSeconds = (performance.now() - started) / 1000));
    const { code, stderr } = await ended;
    if (code !== 0) throw new Error(stderr);
    const seconds = (await statusOf(folder)).cycles.slice(1).map(({ run }) => run.seconds);
    return [
      { work: 'twin example: first analysis, with the cold start', figure: `${firstSeconds.toFixed(1)} s` },
      { work: 'twin example: a later cycle (median of 3)', figure: `${seconds.sort((a, b) => a - b)[1].toFixed(1)} s` },
    ];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
