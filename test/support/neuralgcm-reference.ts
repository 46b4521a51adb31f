// Comparing a model with the original's stored results, which keep a few levels or columns of each field.
import * as tf from '@tensorflow/tfjs-core';
import { expect } from 'vitest';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { applyScaling } from '../../src/engine/models/neuralgcm/layers.ts';
import { packed } from '../../src/engine/models/neuralgcm/network.ts';
import { PressureLevelModel } from '../../src/engine/models/neuralgcm/pressure-level-model.ts';
import { withScene } from '../../src/engine/models/neuralgcm/scene.ts';
import { relativeError } from './numbers.ts';
import { sharedFile } from './requirements.ts';

export const readReference = (path) => readNetcdf(sharedFile('neuralgcm', path));

export function loadCase(checkpoint, sample) {
  const model = PressureLevelModel.fromCheckpoint(sharedFile('neuralgcm', checkpoint));
  const dataset = readReference(sample);
  const [[inputs], [forcings]] = [model.inputsFromDataset(dataset), model.forcingsFromDataset(dataset)];
  return { model, inputs, forcings, forcing: (name) => forcings.fields[name] };
}

/** The file's sets of draws, which it holds in the order that they are asked for. */
export function storedDraws({ variables, dimensions }) {
  const size = variables.draws.values.length / dimensions.draw_set;
  let next = 0;
  return { draws: () => variables.draws.values.subarray(next * size, ++next * size) };
}

/** The part of a whole field that the file stores under this name. */
export function storedPart(model, { variables, dimensions }, name, values) {
  const axes = variables[name].dimensions;
  if (axes[0] === 'column' || axes[1] === 'column') {
    const latitudes = model.air.sphere.latitudes;
    const points = model.air.sphere.longitudes * latitudes;
    const columns = Array.from(
      variables.column_longitude_index.values,
      (i, n) => i * latitudes + variables.column_latitude_index.values[n],
    );
    const channels = Array.from({ length: values.length / points }, (_, channel) => channel * points);
    return axes[0] === 'column'
      ? columns.flatMap((point) => channels.map((first) => values[first + point]))
      : channels.flatMap((first) => columns.map((point) => values[first + point]));
  }
  const kept =
    axes[0] === 'level'
      ? variables.level.values.map((level) => model.dataCoords.levelsHpa.indexOf(level))
      : variables[`${axes[0]}_index`]?.values;
  if (!kept) return values;
  const size = variables[name].values.length / dimensions[axes[0]];
  const part = new Float32Array(kept.length * size);
  kept.forEach((level, n) => part.set(values.subarray(level * size, (level + 1) * size), n * size));
  return part;
}

/**
 * Expects `count` of the fields to be in the file, under the prefix or as its columns, each within a relative error.
 * The tolerance may be a function of the field's name.
 */
export function expectMatch(model, file, prefix, fields, count, tolerance) {
  const errors = Object.entries(fields).flatMap(([field, values]) =>
    [prefix + field, `${prefix}column_${field}`]
      .filter((name) => file.variables[name])
      .map((name) => {
        const error = relativeError(storedPart(model, file, name, values), file.variables[name].values);
        expect(error, name).toBeLessThan(typeof tolerance === 'function' ? tolerance(field) : tolerance);
        return error;
      }),
  );
  expect(errors).toHaveLength(count);
  if (process.env.WINDLASS_ERRORS) {
    const stage = `${file.path.split('/').at(-1)} ${prefix || Object.keys(fields)[0]}`;
    process.stderr.write(`${stage}: ${Math.max(...errors).toExponential(1)}\n`);
  }
}

/** What a network sees in a scene and makes of it. */
export function networkStages(network, scene) {
  const stages = {};
  withScene(scene, () =>
    tf.tidy(() => {
      const input = packed(network.features);
      const raw = input.read(scene);
      stages.raw = raw.dataSync();
      stages.input = applyScaling(raw, input.scaling).dataSync();
      stages.output_scaled = network.apply(scene).dataSync();
    }),
  );
  return stages;
}
