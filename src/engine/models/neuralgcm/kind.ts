// NeuralGCM's entry in the table of models.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { REAL_WEATHER_DEFAULTS, type ModelKind } from '../model-kind.ts';
import { checkpointNeeds } from './needs.ts';
import { cachedCheckpoint, PUBLISHED } from './published.ts';
import { neuralGcmSchema, type NeuralGcmSettings } from './settings.ts';

export const NEURALGCM: ModelKind<NeuralGcmSettings> & { schema: typeof neuralGcmSchema } = {
  schema: neuralGcmSchema,
  title: 'NeuralGCM',
  namesHelp: 'a NeuralGCM checkpoint (.pkl), or one that "windlass models" lists',
  hasClimate: false,
  // A checkpoint may be renamed, because a run knows it by its hash.
  fixedKeys: [],
  noiseless: { noise: false },
  label: ({ checkpoint }) => `NeuralGCM ${basename(checkpoint, '.pkl')}`,
  offers: () =>
    PUBLISHED.map(({ name, description }) => ({
      name,
      label: `NeuralGCM ${description}`,
      isAtHand: Boolean(cachedCheckpoint(name)),
    })),
  settingsNamed(name) {
    const checkpoint = existsSync(name) ? resolve(name) : cachedCheckpoint(name);
    return checkpoint === undefined ? undefined : { checkpoint };
  },
  needs: ({ checkpoint }, device) => checkpointNeeds(checkpoint, device),

  // NeuralGCM barely damps the external gravity wave. Unless increments are smoothed and fed in slowly, the waves that
  // they set off fill the next window, the filter fits them, and the error grows from cycle to cycle.
  cycleDefaults(gridPoints) {
    const latitudes = gridPoints && Math.sqrt(gridPoints / 2);
    return {
      filter: { relaxToPriorSpread: 0.9, localisation: { cutoff: 2_000_000 } },
      increments: { incremental: true, smoothingWavenumber: latitudes && Math.round(latitudes / 2) },
    };
  },
  freshDefaults: REAL_WEATHER_DEFAULTS,
  warnOfIncrements({ incremental, smoothingWavenumber }) {
    const remedies = [
      ...(incremental ? [] : ['increments.incremental, which needs an even timing.lengthHours']),
      ...(smoothingWavenumber ? [] : ['increments.smoothingWavenumber']),
    ];
    if (!remedies.length) return undefined;
    return `NeuralGCM may diverge within a few cycles unless increments are smoothed and fed in slowly. Set ${remedies.join(', and ')}.`;
  },

  create: async (settings, seed) => new (await import('./cycling/model.ts')).NeuralGcmModel(settings, seed),
};
