import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deviceLabel } from '../../src/engine/compute/device-names.ts';
import { useDevice, whyUnavailable } from '../../src/engine/compute/device.ts';
import { loadedTensorFlow } from '../../src/engine/compute/gpu.ts';
import { HOUR_MS } from '../../src/engine/formats/time.ts';
import { modelSchema } from '../../src/engine/models/kinds.ts';
import { withBatch } from '../../src/engine/models/model.ts';
import { createModel } from '../../src/engine/models/settings.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { statusOf, windlass } from '../support/cli.ts';
import { syntheticWeather } from '../support/neuralgcm.ts';

const DEVICES = ['gpu', 'native', 'wasm'];
const TOY = join(process.env.WINDLASS_SHARED ?? packageFile('..', 'shared'), 'neuralgcm', 'tl63_stochastic_mini.pkl');

/** After an hour to warm up. Only `gpu` steps a batch, as in a run. Reading the result waits for a card to finish. */
async function memberHour(label, settings, name, batchSize, hours) {
  const device = await useDevice(name);
  const model = await createModel(modelSchema.parse(settings), 1, device);
  const startMs = Date.UTC(2001, 0, 15);
  const { inputs, forcings } = syntheticWeather({ ...model.geometry, ...model.inputs }, startMs);
  const member = model.encode(0, startMs, inputs.fields, forcings.fields);
  const members = Array.from({ length: name === 'gpu' ? batchSize : 1 }, (_, index) => ({ ...member, index }));
  return withBatch(model, members, (batch) => {
    batch.advance(HOUR_MS);
    batch.logSurfacePressure();
    const [started, used] = [performance.now(), process.cpuUsage()];
    batch.advance(hours * HOUR_MS);
    batch.logSurfacePressure();
    const { user, system } = process.cpuUsage(used);
    const each = (ms) => `${(ms / hours / members.length).toFixed(1)} ms`;
    return {
      work: `${label} member-hour, ${deviceLabel(device)}, ${members.length} at a time`,
      figure: `${each(performance.now() - started)}, processor time ${each((user + system) / 1000)}`,
    };
  });
}

/** The twin example's second cycle on each device, from the same first. */
async function secondCycles() {
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  try {
    const first = join(scratch, 'first');
    await windlass('init', first, '--example', 'twin', '--cycles', 2);
    await windlass('run', first, '--cycles', 1, '--device', 'native');
    const rows = [];
    for (const name of DEVICES) {
      cpSync(first, join(scratch, name), { recursive: true });
      await windlass('run', join(scratch, name), '--device', name);
      const { run, trueError } = (await statusOf(join(scratch, name))).cycles[1];
      const figure = `${run.seconds.toFixed(1)} s, true error ${trueError.analysis.surfacePressureHpa.toFixed(4)} hPa`;
      rows.push({ work: `twin example: second cycle, ${run.device}`, figure });
    }
    return rows;
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** The TensorFlow that `windlass tensorflow` chose, beside the other devices. */
export default async function benchTensorFlow() {
  const reason = whyUnavailable('gpu') ?? whyUnavailable('native');
  if (reason) return [{ work: 'TensorFlow', figure: `skipped: ${reason}` }];
  const rows = [{ work: 'TensorFlow', figure: loadedTensorFlow().version }];
  for (const name of DEVICES) rows.push(await memberHour('built-in T42', { kind: 'builtin' }, name, 8, 6));
  for (const name of existsSync(TOY) ? DEVICES : [])
    rows.push(await memberHour('toy NeuralGCM', { kind: 'neuralgcm', checkpoint: TOY }, name, 2, 2));
  return [...rows, ...(await secondCycles())];
}
