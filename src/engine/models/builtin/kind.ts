// The built-in model's entry in the table of models.
import type { DeviceName } from '../../compute/device-names.ts';
import { CORE_SECONDS, FLOAT_BYTES, workspaceStates } from '../dynamics/costs.ts';
import type { CycleDefaults, ModelKind, ModelNeeds } from '../model-kind.ts';
import { builtinLongitudes, builtinSchema, type BuiltinSettings } from './settings.ts';

const NAME = 'builtin';

/** These were chosen together, by the scores on real reports in docs/results.md. */
const MOIST_DEFAULTS: CycleDefaults = {
  members: 72,
  model: { levels: 12 },
  filter: { relaxToPriorSpread: 0.9 },
  quality: {
    seaLevelErrorHpa: 1.1,
    altimeterErrorHpa: 1.1,
    backgroundCheckSigmas: 4,
    superobKm: 120,
    leastErrorOverSpread: 0.4,
  },
  modelError: {},
};

function needs({ physics, truncation, levels }: BuiltinSettings, device: DeviceName): ModelNeeds {
  const points = builtinLongitudes(truncation) ** 2 / 2;
  const isMoist = physics === 'moist';
  const layers = (isMoist ? 4 : 3) * levels + 1;
  const orders = truncation + 1;
  return {
    points,
    layers,
    memberBytes: FLOAT_BYTES * ((layers + 4) * (orders + 1) ** 2 + (isMoist ? 3 * points : 0)),
    workspaceBytes: FLOAT_BYTES * workspaceStates(device) * layers * points,
    memberHourSeconds: CORE_SECONDS * orders * layers * points,
  };
}

export const BUILTIN: ModelKind<BuiltinSettings> & { schema: typeof builtinSchema } = {
  schema: builtinSchema,
  title: 'The built-in model',
  namesHelp: `"${NAME}"`,
  hasClimate: true,
  fixedKeys: ['physics', 'truncation', 'levels'],
  noiseless: { noise: 0 },
  label: ({ physics, truncation, levels }) =>
    `built-in ${physics === 'moist' ? 'moist ' : ''}T${truncation} L${levels}`,
  offers: () => [
    { name: NAME, label: 'Built-in primitive equations', isAtHand: true, truncations: [21, 31, 42, 63, 85] },
  ],
  settingsNamed: (name) => (name === NAME ? {} : undefined),
  needs,
  cycleDefaults: (_, { physics }) => (physics === 'moist' ? MOIST_DEFAULTS : undefined),
  create: async (settings, seed, device) => new (await import('./model.ts')).BuiltinModel(settings, seed, device),
};
