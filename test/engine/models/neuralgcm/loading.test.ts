import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { useDevice } from '../../../../src/engine/compute/device.ts';
import { NumpyArray } from '../../../../src/engine/formats/pickle.ts';
import { readCheckpoint } from '../../../../src/engine/models/neuralgcm/checkpoint.ts';
import { PressureLevelModel } from '../../../../src/engine/models/neuralgcm/pressure-level-model.ts';
import { checkpointBytes, syntheticCheckpoint, writeSyntheticCheckpoint } from '../../../support/neuralgcm.ts';
import { largestDifference } from '../../../support/numbers.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const scratch = scratchFolder();

function edited(edit) {
  const content = syntheticCheckpoint();
  edit(content);
  return checkpointBytes(content);
}

describe('loading a checkpoint', () => {
  let path;
  beforeAll(async () => {
    await useDevice();
    path = await writeSyntheticCheckpoint(scratch('model.pkl'));
  });

  it('describes the model', () => {
    const model = PressureLevelModel.fromCheckpoint(path);
    expect(model.timestep).toBe(3_600_000);
    expect(model.modelCoords).toMatchObject({ longitudeWavenumbers: 16, totalWavenumbers: 17 });
    expect([...model.dataCoords.levelsHpa]).toEqual([30, 100, 200, 300, 500, 700, 850, 1000]);
    expect(model.layout.dimensions).toEqual({ sigma: 5, longitudinal_mode: 32, total_wavenumber: 17, field: 2 });
    expect(largestDifference(model.orography('encoder'), model.orography('raw'))).toBeLessThan(30);
    expect(largestDifference(model.orography('dynamics'), model.orography('raw'))).toBeGreaterThan(100);
    expect(() => model.orography('memoryEncoder')).toThrow(/no orography/);
  });

  it('reads static fields that are nested lists with latitude first', () => {
    const mask = readCheckpoint(path).surface.get('land_sea_mask');
    const data = Array.from({ length: 16 }, (_, j) => Array.from({ length: 32 }, (_, i) => mask[16 * i + j]));
    const bytes = edited(
      ({ aux_ds_dict }) => (aux_ds_dict.data_vars.land_sea_mask = { dims: ['latitude', 'longitude'], data }),
    );
    expect(readCheckpoint(bytes).surface.get('land_sea_mask')).toEqual(mask);
  });

  it.each([
    ['EpdTower.latent_size = 7', /linear_0\/w has the shape \[\d+,6\], but its configuration needs \[\d+,7\]/],
    ['EpdTower.num_process_blocks = 2', /needs the parameter .*process_tower_1/],
    ['EpdTower.num_process_blocks = 0', /leaves \d+ of its parameters unused, first .*process_tower/],
    ['data/CombinedFeatures.feature_modules = (@SnowFeatures,)', /data\/SnowFeatures is not supported/],
    ['DycoreWithPhysicsCorrector.time_integrator = @leapfrog', /time_integrator = "@leapfrog", which is not supported/],
    ['MlpUniform.activation = @relu', /activation = "@relu"/],
    ['dycore/SequentialStepFilter.filter_modules = (@dycore/SequentialStepFilter,)', /refers to itself/],
    ["ExponentialFilter.tau = '4 km'", /has "4 km" where it needs a duration/],
    ['CoordinateSystem.horizontal = @GridTL31()', /differs from the grid/],
    ["ShiftAndNormalize.scales = {'u': 1}", /no usable scale and shift for radiation/],
  ])('refuses %s, and names the file', (gin, message) => {
    const load = () => PressureLevelModel.fromCheckpoint(path, { gin });
    expect(load).toThrow(message);
    expect(load).toThrow(path);
  });

  it('refuses files that are not checkpoints', () => {
    writeFileSync(scratch('page.pkl'), '<html>');
    expect(() => readCheckpoint(scratch('page.pkl'))).toThrow(/page.pkl: it is not a Python pickle/);
    expect(() => readCheckpoint(scratch('absent.pkl'))).toThrow(/absent.pkl: no such file/);
    expect(() => readCheckpoint(edited((content) => delete content.params))).toThrow(/"params" is missing/);
    const broken = edited(({ params }) => (params.tower = { w: new NumpyArray([1], Float32Array.of(NaN)) }));
    expect(() => readCheckpoint(broken)).toThrow(/"params\/tower\/w" .* finite numbers/);
  });
});
