import type { Device } from '../compute/device-names.ts';
import { BuiltinModel } from './builtin/model.ts';
import type { WeatherModel } from './model.ts';
import { NeuralGcmModel } from './neuralgcm/cycling/model.ts';
import type { ModelSettings } from './settings.ts';

/** Builds a model on this thread's device. `seed` keys all of its random numbers. */
export function createModel(settings: ModelSettings, seed: number, device: Device): WeatherModel {
  switch (settings.kind) {
    case 'builtin':
      return new BuiltinModel(settings, seed, device);
    case 'neuralgcm':
      return new NeuralGcmModel(settings, seed);
  }
}
