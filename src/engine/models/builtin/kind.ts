// The built-in model's entry in the table of models.
import type { DeviceName } from '../../compute/device-names.ts';
import { CORE_SECONDS, FLOAT_BYTES, workspaceStates } from '../dynamics/costs.ts';
import type { ModelKind, ModelNeeds } from '../model-kind.ts';
import { builtinLongitudes, builtinSchema, type BuiltinSettings } from './settings.ts';

const NAME = 'builtin';

function needs({ truncation, levels }: BuiltinSettings, device: DeviceName): ModelNeeds {
  const points = builtinLongitudes(truncation) ** 2 / 2;
  const layers = 3 * levels + 1;
  const orders = truncation + 1;
  return {
    points,
    layers,
    memberBytes: FLOAT_BYTES * (layers + 4) * (orders + 1) ** 2,
    workspaceBytes: FLOAT_BYTES * workspaceStates(device) * layers * points,
    memberHourSeconds: CORE_SECONDS * orders * layers * points,
  };
}

export const BUILTIN: ModelKind<BuiltinSettings> & { schema: typeof builtinSchema } = {
  schema: builtinSchema,
  title: 'The built-in model',
  namesHelp: `"${NAME}"`,
  hasClimate: true,
  fixedKeys: ['truncation', 'levels'],
  noiseless: { noise: 0 },
  label: ({ truncation, levels }) => `built-in T${truncation} L${levels}`,
  offers: () => [
    { name: NAME, label: 'Built-in primitive equations', isAtHand: true, truncations: [21, 31, 42, 63, 85] },
  ],
  settingsNamed: (name) => (name === NAME ? {} : undefined),
  needs,
  create: async (settings, seed, device) => new (await import('./model.ts')).BuiltinModel(settings, seed, device),
};
