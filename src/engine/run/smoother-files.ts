// A smoother's earlier ensembles. They always go from one cycle to the next through the folder, so a resumed run has
// the same bits as an unbroken one.
import type { EarlierEnsemble } from '../cycle/analysis.ts';
import type { CycleSetup } from '../cycle/cycle-setup.ts';
import type { CycleResult } from '../cycle/cycle.ts';
import { momentsOf } from '../diagnostics/ensemble.ts';
import { InputError } from '../errors.ts';
import { analysisDataset } from '../experiment/analysis-file.ts';
import { fileAttributes, geometryDimensions, geometryVariables, timeVariable } from '../experiment/coordinates.ts';
import type { ExperimentFolder, SmootherFile } from '../experiment/folder.ts';
import { checkFormatVersion } from '../experiment/format.ts';
import { checkSeal } from '../experiment/seal.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import type { CommonSettings } from '../filters/method.ts';
import { stackedVariable, valuesOf, type Dataset, type OpenDataset, type Variable } from '../formats/netcdf/dataset.ts';
import { withClassic } from '../formats/netcdf/read.ts';
import { HOUR_MS } from '../formats/time.ts';
import { pointCount } from '../sphere/grid.ts';
import { LOG_SURFACE_PRESSURE, type SigmaFields, type SigmaGeometry } from '../sphere/sigma-fields.ts';

const lagOf = ({ smootherLag = 0 }: CommonSettings): number => smootherLag;

function membersDataset(geometry: SigmaGeometry, { timeMs, members }: EarlierEnsemble): Dataset {
  const variable = (levels: string[], pick: (fields: SigmaFields) => Float32Array): Variable =>
    stackedVariable(
      { dimensions: ['member', ...levels, 'longitude', 'latitude'], attributes: { comment: 'In SI units.' } },
      members.map(pick),
    );
  return {
    dimensions: { member: members.length, ...geometryDimensions(geometry) },
    attributes: fileAttributes('members', 'Windlass ensemble awaiting smoothing'),
    variables: {
      time: timeVariable(timeMs, []),
      ...geometryVariables(geometry),
      [LOG_SURFACE_PRESSURE]: variable([], (fields) => fields.logSurfacePressure),
      ...Object.fromEntries(
        Object.keys(members[0].levels).map((name) => [name, variable(['sigma'], ({ levels }) => levels[name])]),
      ),
    },
  };
}

function ensembleOf(file: OpenDataset, { settings, tasks: { model } }: CycleSetup): EarlierEnsemble {
  checkFormatVersion(file.path, file.attributes.windlass_format_version);
  const read = (name: string, levels: number, member: number): Float32Array => {
    const values = file.dimensions.member === settings.members && file.slab(name, { member });
    if (values instanceof Float32Array && values.length === levels * pointCount(model.geometry.grid)) return values;
    throw new InputError(`${file.path}: "${name}" does not fit this ensemble. Delete the file to smooth afresh.`);
  };
  const members = Array.from({ length: settings.members }, (_, member) => ({
    logSurfacePressure: read(LOG_SURFACE_PRESSURE, 1, member),
    levels: Object.fromEntries(
      model.levelFields.map((name) => [name, read(name, model.geometry.sigma.length, member)]),
    ) as SigmaFields['levels'],
  }));
  return { timeMs: Math.round(valuesOf(file, 'time', Float64Array, 1)[0] * HOUR_MS), members };
}

/** What the last finished cycle left to be smoothed, the latest first. */
export function earlierEnsembles(
  folder: ExperimentFolder,
  setup: CycleSetup,
  lastMs = folder.cycleTimes().at(-1),
): EarlierEnsemble[] {
  const ensembles: EarlierEnsemble[] = [];
  while (lastMs !== undefined && ensembles.length < lagOf(setup.settings.filter)) {
    const name: SmootherFile = `members-${ensembles.length}`;
    if (!folder.has(lastMs, name)) break;
    const path = folder.cycleFile(lastMs, name);
    checkSeal(path);
    ensembles.push(withClassic(path, (file) => ensembleOf(file, setup)));
  }
  return ensembles;
}

export function smootherDatasets(
  geometry: SigmaGeometry,
  { filter }: Settings,
  { background, analysis: { smoothed }, updated }: CycleResult,
): Record<SmootherFile, Dataset> {
  const moments = ({ members }: EarlierEnsemble) => momentsOf(geometry, members);
  const present = { timeMs: background.timeMs, members: updated.members.map(({ fields }) => fields) };
  const kept = [present, ...smoothed.map(({ after }) => after)].slice(0, lagOf(filter));
  return Object.fromEntries([
    ...smoothed.map(({ before, after }, n) => [
      `smoothed-${n + 1}`,
      analysisDataset(geometry, { timeMs: after.timeMs, background: moments(before), analysis: moments(after) }),
    ]),
    ...kept.map((ensemble, lag) => [`members-${lag}`, membersDataset(geometry, ensemble)]),
  ]);
}
