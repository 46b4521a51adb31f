// The columns, variables and keys of what the commands write, taken from two small experiments.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import h5wasm from 'h5wasm/node';
import { createExperiment, exportCycles, exportFeedback, readNetcdf, runExperiment } from '../../src/engine/index.ts';
import { statusOf, windlass } from '../support/cli.ts';
import { writeSampleEra5 } from '../support/gridded.ts';
import { ATMOSPHERE, writeMembers, writeReports } from '../support/members.ts';
import { writeSyntheticCheckpoint } from '../support/neuralgcm.ts';
import { note, noteJson } from './pins.ts';

/** Scripts also take columns by their number, so a new one goes at the end. */
function noteCsv(surface, key, path) {
  const [names] = parse(readFileSync(path), { to: 1 });
  names.forEach((name, n) => note(surface, `${key} ${name}`, { column: n + 1 }));
}

function noteNetcdf(surface, key, path) {
  const { attributes, variables } = readNetcdf(path);
  for (const name of Object.keys(attributes)) note(surface, `${key} attribute ${name}`);
  for (const [name, { dimensions, attributes }] of Object.entries(variables))
    note(surface, `${key} ${name}`, {
      dimensions,
      units: attributes.units,
      choices: attributes.flag_meanings?.split(' '),
    });
}

async function noteIoda(surface, key, path) {
  await h5wasm.ready;
  const file = new h5wasm.File(path, 'r');
  for (const name of file.paths()) note(surface, `${key} ${name}`, { units: file.get(name).attrs.units?.value });
  file.close();
}

/** The header names the types of observation, and then each number of a record in its order. */
function noteDart(surface, key, path) {
  const [types, copies] = readFileSync(path, 'utf8').split(/^ *(?:num_copies:.*\n.*|first:.*)\n/m);
  for (const [, name] of types.matchAll(/^ *\d+ (\w+)$/gm)) note(surface, `${key} type ${name}`);
  for (const name of copies.trim().split('\n')) note(surface, `${key} copy ${name}`);
}

/** Which fates occur depends on the weather. Their names are pinned as the choices of the feedback's "fate". */
const withoutFates = (status) => JSON.parse(JSON.stringify(status, (key, value) => (key === 'fates' ? {} : value)));

async function noteOutputs(surface, at) {
  const cycled = async (name, request, ...set) => {
    const folder = await createExperiment(at(name), { members: 3, cycles: 2, ...request, set }, () => {});
    await runExperiment(folder, { tasks: 1 });
    return folder;
  };
  const exported = (folder, what, name, levelsHpa) => exportCycles(folder, what, 'last', at(name), levelsHpa)[0];
  const reports = writeReports(at('reports.csv'), ['15,180,500,station_pressure,955,hPa,20']);
  const soundings = ['twin.stations=60', 'twin.soundings=5', 'twin.soundingEveryHours=6'];
  const builtin = await cycled(
    'builtin',
    { start: '2000-01-01T00:00Z', monitor: [reports] },
    ...['model.physics=dry', 'model.truncation=21', 'model.levels=5', ...soundings, 'filter.smootherLag=1'],
  );
  const model = await writeSyntheticCheckpoint(at('model.pkl'));
  const neuralGcm = await cycled(
    'neuralgcm',
    { model, initial: [writeSampleEra5(at('era5.nc'))], cycles: 1 },
    ...[...soundings, 'filter.method=LKNETF'],
  );

  for (const [name, folder] of Object.entries({ builtin, neuralgcm: neuralGcm })) {
    for (const what of ['analysis', 'restart'])
      noteNetcdf(surface, `${what} ${name}`, exported(folder, what, 'out.nc'));
    noteNetcdf(surface, `analysis-on-pressure ${name}`, exported(folder, 'analysis', 'out.nc', [500]));
  }
  const lastMs = builtin.cycleTimes().at(-1);
  for (const what of ['feedback', 'smoothed-1']) noteNetcdf(surface, `stored ${what}`, builtin.cycleFile(lastMs, what));
  // Only NeuralGCM has humidity, and so every observed variable.
  for (const [format, noteFile] of Object.entries({ csv: noteCsv, ioda: noteIoda, dart: noteDart })) {
    const [path] = await exportFeedback(neuralGcm, 'last', at(`feedback.${format}`), format);
    await noteFile(surface, `feedback ${format}`, path);
  }
  const status = await statusOf(builtin.path);
  noteJson(surface, 'status', withoutFates(status));

  const restart = builtin.cycleFile(lastMs, 'restart');
  await windlass('forecast', '--model', 'builtin', '--initial', restart, '--hours', 1, '--out', at('forecast.nc'));
  noteNetcdf(surface, 'forecast', at('forecast.nc'));
  noteJson(surface, 'obs json', JSON.parse(await windlass('obs', reports, '--json', '--out', at('clean.csv'))));
  noteCsv(surface, 'obs csv', at('clean.csv'));

  // An offline analysis must take all the quality settings that an experiment has.
  writeFileSync(at('options.json'), JSON.stringify({ quality: status.settings.quality, forgettingFactor: 0.9 }));
  const members = ['--members', ...writeMembers(at('members'), ATMOSPHERE), '--obs', reports];
  await windlass('analyse', ...members, '--method', 'LETKF', '--options', at('options.json'), '--out', at('offline'));
  noteCsv(surface, 'analyse csv', join(at('offline'), 'feedback.csv'));
}

export async function outputSurface() {
  const [surface, folder] = [{}, mkdtempSync(join(tmpdir(), 'windlass-test-'))];
  try {
    await noteOutputs(surface, (name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return surface;
}
