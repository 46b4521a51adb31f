import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { whyNoAddons } from '../../src/engine/compute/addons.ts';
import { deviceLabel } from '../../src/engine/compute/device-names.ts';
import { useDevice } from '../../src/engine/compute/device.ts';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { readCheckpoint } from '../../src/engine/models/neuralgcm/checkpoint.ts';
import { PressureLevelModel } from '../../src/engine/models/neuralgcm/pressure-level-model.ts';
import { checkpointBytes, randomCheckpoint, syntheticWeather } from '../support/neuralgcm.ts';
import { sharedFile } from '../support/shared-file.ts';

const shared = (...parts) => sharedFile('neuralgcm', ...parts);
const script = fileURLToPath(import.meta.url);
const FULL_SIZE = 'NeuralGCM stochastic 1.4°, random weights, one step';

/** The median processor time of some steps, in seconds, and the state after them, which replaces `start`. */
function timeSteps(model, start, forcings, steps) {
  let state = start;
  const seconds = Array.from({ length: steps }, () => {
    const [previous, started] = [state, process.cpuUsage()];
    state = model.advance(previous, forcings);
    const { user, system } = process.cpuUsage(started);
    previous.dispose();
    return (user + system) / 1e6;
  });
  return { state, seconds: seconds.sort((a, b) => a - b)[(steps - 1) >> 1] };
}

async function toyHour(name, steps) {
  const device = await useDevice(name);
  const model = PressureLevelModel.fromCheckpoint(shared('tl63_stochastic_mini.pkl'));
  const sample = readNetcdf(shared('era5_tl63_19590102T00.nc'));
  const [forcings] = model.forcingsFromDataset(sample);
  const start = model.encode(model.inputsFromDataset(sample), forcings, { seed: 1, member: 0 });
  const { state, seconds } = timeSteps(model, start, forcings, steps);
  state.dispose();
  return { work: `NeuralGCM toy member-hour, ${deviceLabel(device)}`, figure: `${seconds.toFixed(2)} s` };
}

/** Runs in a process of its own, so that the peak memory is that of loading, encoding and stepping one member. */
async function stepCheckpoint(path) {
  await useDevice('native');
  const model = PressureLevelModel.fromCheckpoint(path);
  const { inputs, forcings } = syntheticWeather(model.dataCoords, Date.UTC(2020, 0, 1));
  const { state, seconds } = timeSteps(model, model.encode(inputs, forcings, { seed: 1, member: 0 }), forcings, 1);
  const peakGb = (process.resourceUsage().maxRSS * 1024) / 1e9;
  if (!model.sigmaFields(state)[0].levels.temperature.every(Number.isFinite)) throw new Error('The step gave NaN.');
  console.log(`${seconds.toFixed(1)} s, peak memory ${peakGb.toFixed(2)} GB`);
}

async function fullSizeStep() {
  await useDevice('native');
  const gin = readFileSync(shared('paper_configs', 'stochastic_1_4_deg.gin'), 'utf8');
  const { levelsHpa } = readCheckpoint(shared('tl63_stochastic_mini.pkl'));
  const content = randomCheckpoint(gin, { truncation: 127, levelsHpa, gain: 0.02 });
  const count = Object.values(content.params)
    .flatMap(Object.values)
    .reduce((sum, { values }) => sum + values.length, 0);
  const folder = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  try {
    writeFileSync(join(folder, 'model.pkl'), checkpointBytes(content));
    const figure = execFileSync(process.execPath, ['--import', 'tsx', script, join(folder, 'model.pkl')]);
    return { work: FULL_SIZE, figure: `${String(figure).trim()}, ${count.toLocaleString('en')} parameters` };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export default async function benchNeuralGcm(): Promise<{ work: string; figure: string }[]> {
  const noData = existsSync(shared()) ? undefined : `the reference data ${shared()} is missing`;
  const noNative = noData ?? whyNoAddons();
  const skipped = (work, reason) => ({ work, figure: `skipped: ${reason}` });
  return [
    noNative ? skipped('NeuralGCM toy member-hour, native', noNative) : await toyHour('native', 11),
    noData ? skipped('NeuralGCM toy member-hour, wasm', noData) : await toyHour('wasm', 2),
    noNative ? skipped(FULL_SIZE, noNative) : await fullSizeStep(),
  ];
}

if (process.argv[1] === script) await stepCheckpoint(process.argv[2]);
