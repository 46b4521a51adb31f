// Every call of the service, with what it accepts. A new call is a line here and a handler.
import { z } from 'zod';
import { VIEW_NAMES } from '../../common/commands.ts';
import { REGION_NAMES } from '../../engine/diagnostics/regions.ts';
import { EXAMPLES } from '../../engine/experiment/examples.ts';
import { LOG_TYPES } from '../../engine/experiment/log.ts';
import { FATE_NAMES } from '../../engine/observations/fates.ts';
import { QUANTITIES } from '../../engine/observations/quantities.ts';
import { toolSchema } from './tools.ts';
import { count, name, path, timeMs } from './request-parts.ts';

export type ExampleName = keyof typeof EXAMPLES;

export const EXAMPLE_NAMES = Object.keys(EXAMPLES) as ExampleName[];

export const STATISTICS = [
  'analysis',
  'background',
  'increment',
  'spread',
  'backgroundSpread',
  'error',
  'backgroundError',
] as const;

export type Statistic = (typeof STATISTICS)[number];

const nothing = z.strictObject({});
const span = { timeMs, cycles: count };
const role = z.enum(['assimilated', 'monitored']);
const station = { source: name, station: z.string().max(1000) };

const selection = {
  quantity: z.enum(QUANTITIES.map((quantity) => quantity.name)),
  source: name.optional(),
  region: z.enum(REGION_NAMES).optional(),
  levelHpa: z.number().positive().optional(),
};

const fieldChoice = z.strictObject({
  timeMs,
  variable: name,
  statistic: z.enum(STATISTICS).optional(),
  /** From 0 at the top. A pressure takes its place. */
  sigmaLevel: z.int().min(0).optional(),
  pressureHpa: z.number().min(1).max(1100).optional(),
});

export type FieldChoice = z.output<typeof fieldChoice>;

const key = z.union([z.string().regex(/^[a-z][\w-]*$/i), z.int().min(0).max(10_000)]);
/** The schema of settings judges the values. */
const edits = z.array(z.strictObject({ path: z.array(key).min(1).max(8), value: z.json().optional() })).max(500);
const source = z.record(name, z.json());

const newExperiment = z.strictObject({
  path: path.or(z.literal('')),
  model: path.or(z.literal('')),
  physics: name.optional(),
  truncation: z.number().optional(),
  initial: z.array(path).max(100),
  sources: z.array(z.strictObject({ path, role: z.enum(['assimilate', 'monitor']) })).max(100),
  twin: z.boolean(),
  /** Without these, the model's or the restart's own hold, and the cycles cover the reports. */
  method: name.optional(),
  members: z.number().nullable().optional(),
  cycles: z.number().nullable().optional(),
  start: z.string().max(100),
});

const pathChoice = z.strictObject({
  title: name,
  kind: z.enum(['folder', 'file', 'files', 'save']),
  /** Where to begin, or the file proposed. */
  from: path.optional(),
});

export const THEMES = ['system', 'light', 'dark'] as const;

export const REQUESTS = {
  state: nothing,
  catalogue: nothing,
  remember: z.strictObject({ theme: z.enum(THEMES).optional(), view: z.enum(VIEW_NAMES).optional() }),
  recent: nothing,
  forget: z.strictObject({ path }),
  browse: z.strictObject({ path: path.optional() }),
  freePath: z.strictObject({ path }),
  choosePath: pathChoice,

  open: z.strictObject({ path, readOnly: z.boolean().optional() }),
  openExample: z.strictObject({ name: z.enum(EXAMPLE_NAMES) }),
  checkNew: newExperiment,
  create: newExperiment,
  branch: z.strictObject({ timeMs, path, edits }),
  /** Without a path, the comparison ends. */
  compare: z.strictObject({ path: path.optional() }),
  allowChanges: nothing,
  close: nothing,

  /** `cycles` is how many the experiment is to have in all; by default its own setting. */
  start: z.strictObject({
    cycles: count.optional(),
    follow: z.boolean().optional(),
    offline: z.boolean().optional(),
    backToMs: timeMs.optional(),
  }),
  /** How far the sources' files reach. */
  dataEnd: nothing,
  pause: nothing,
  stop: nothing,
  dismiss: z.strictObject({ what: z.enum(['failure', 'warnings']).optional() }),
  /** An alert is known by its title and its first cycle. */
  acknowledge: z.strictObject({
    alerts: z.array(z.strictObject({ title: z.string().max(2000), fromMs: timeMs })).max(10_000),
    note: z.string().max(2000).optional(),
  }),
  /** The latest entries of these types. */
  log: z.strictObject({ types: z.array(z.enum(LOG_TYPES)).optional(), search: z.string().max(1000), most: count }),

  settings: nothing,
  /** With `branchMs`, the edits are to the settings that a branch from that cycle would have. */
  settingsForm: z.strictObject({ edits, branchMs: timeMs.optional() }),
  editSettings: z.strictObject({ edits }),
  /** `untilMs` is the first analysis that uses the station again. */
  block: z.strictObject({
    ...station,
    blocked: z.boolean(),
    reason: z.string().max(2000).optional(),
    untilMs: timeMs.optional(),
  }),
  blocks: nothing,
  previewSource: z.strictObject({ source }),
  addSource: z.strictObject({ source }),
  beginUpload: z.strictObject({ name }),
  upload: z.strictObject({ path, base64: z.base64() }),
  discardUpload: z.strictObject({ path }),

  history: z.strictObject({ compared: z.boolean().optional() }),
  /** How the cycles' settings differed from the compared experiment's, or what the next cycle will change. */
  differences: z.strictObject({ from: z.enum(['compared', 'lastCycle']) }),
  members: z.strictObject(span),
  fieldList: z.strictObject({ timeMs }),
  field: fieldChoice,
  zonalSpread: fieldChoice,
  marks: z.strictObject({ timeMs, ...selection, role: role.optional() }),
  reports: z.strictObject({ timeMs, rows: z.array(z.int().min(0)).max(50_000) }),
  /** A page of the reports that had one fate. The words of `search` are sought in their stations and sources. */
  fateReports: z.strictObject({ timeMs, fate: z.enum(FATE_NAMES), search: z.string().max(1000), from: z.int().min(0) }),
  heightGaps: z.strictObject({ timeMs }),
  stations: z.strictObject({ ...span, ...selection }),
  stationHistory: z.strictObject({ ...span, ...station }),
  innovations: z.strictObject({ ...span, ...selection, role }),
  innovationSeries: z.strictObject({ ...span, ...selection, role, by: z.enum(['sources', 'regions']).optional() }),
  report: z.strictObject({ timeMs }),

  runTool: toolSchema,
  cancelTool: nothing,
};

export type Method = keyof typeof REQUESTS;
export type RequestOf<M extends Method> = z.output<(typeof REQUESTS)[M]>;

export const isMethod = (word: unknown): word is Method => typeof word === 'string' && Object.hasOwn(REQUESTS, word);
