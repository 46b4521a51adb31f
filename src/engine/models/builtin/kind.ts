// The built-in model's entry in the table of models.
import type { DeviceName } from '../../compute/device-names.ts';
import { CORE_SECONDS, FLOAT_BYTES, workspaceStates } from '../dynamics/costs.ts';
import { REAL_WEATHER_DEFAULTS, type CycleDefaults, type ModelKind, type ModelNeeds } from '../model-kind.ts';
import { builtinLongitudes, builtinSchema, type BuiltinSettings } from './settings.ts';

const NAME = 'builtin';
/** What the physics adds to the core's workspace and time, as a factor. */
const MOIST_COST = 1.5;

/** These were chosen together, by the scores on real reports in docs/results.md. */
const MOIST_DEFAULTS: CycleDefaults = {
  members: 80,
  model: { levels: 12 },
  filter: { relaxToPriorSpread: 0.9, localisation: { cutoff: 4_500_000, narrowing: { weightSum: 45, least: 0.55 } } },
  ...REAL_WEATHER_DEFAULTS,
  hybridGain: {},
  quality: {
    ...REAL_WEATHER_DEFAULTS.quality,
    stationPressureErrorHpa: 2.2,
    seaLevelErrorHpa: 1.25,
    altimeterErrorHpa: 1.25,
  },
};

function needs({ physics, truncation, levels }: BuiltinSettings, device: DeviceName): ModelNeeds {
  const points = builtinLongitudes(truncation) ** 2 / 2;
  const isMoist = physics === 'moist';
  const layers = (isMoist ? 4 : 3) * levels + 1;
  const orders = truncation + 1;
  const coefficients = (orders + 1) ** 2;
  const cost = isMoist ? MOIST_COST : 1;
  return {
    points,
    layers,
    // The moist model also stores a fifth pattern of noise, the running mean of divergence and three surface fields.
    memberBytes:
      FLOAT_BYTES * (isMoist ? (layers + levels + 5) * coefficients + 3 * points : (layers + 4) * coefficients),
    workspaceBytes: cost * FLOAT_BYTES * workspaceStates(device) * layers * points,
    memberHourSeconds: cost * CORE_SECONDS * orders * layers * points,
  };
}

export const BUILTIN: ModelKind<BuiltinSettings> & { schema: typeof builtinSchema } = {
  schema: builtinSchema,
  title: 'The built-in model',
  namesHelp: `"${NAME}"`,
  hasClimate: true,
  fixedKeys: ['physics', 'truncation', 'levels'],
  implied: { physics: 'dry' },
  noiseless: { noise: 0 },
  label: ({ physics, truncation, levels }) =>
    `built-in ${physics === 'moist' ? 'moist ' : ''}T${truncation} L${levels}`,
  offers: () => [
    { name: NAME, label: 'Built-in primitive equations', isAtHand: true, truncations: [21, 31, 42, 63, 85] },
  ],
  settingsNamed: (name) => (name === NAME ? {} : undefined),
  needs,
  cycleDefaults: (_, { physics }) => (physics === 'moist' ? MOIST_DEFAULTS : undefined),
  freshDefaults: { model: { physics: 'moist' } },
  create: async (settings, seed, device) => new (await import('./model.ts')).BuiltinModel(settings, seed, device),
};
