// What each call does. The calls that read data name no folder: they reach only what the user has opened.
import { InputError } from '../../engine/errors.ts';
import { acknowledge } from '../../engine/experiment/acknowledge.ts';
import { blocksOf, blockStation, unblockStation } from '../../engine/experiment/blocks.ts';
import { changesBetween } from '../../engine/experiment/provenance.ts';
import { editSettings, type SettingEdit } from '../../engine/experiment/settings/edit.ts';
import type { Settings } from '../../engine/experiment/settings/schema.ts';
import { nextCycleMs } from '../../engine/experiment/timing.ts';
import { formatTime } from '../../engine/formats/time.ts';
import { freePath, listFolder } from './browse.ts';
import { catalogueOf, recentExperiments } from './catalogue.ts';
import type { ConsoleState } from './contract.ts';
import type { Preferences } from './preferences.ts';
import type { ReaderJobs } from './reader.ts';
import type { Lane, Readers } from './readers.ts';
import type { Method, RequestOf } from './requests.ts';
import type { Session } from './session.ts';
import { completeEdits } from './settings-form.ts';
import { sourceEdit } from './source-edits.ts';
import type { Difference } from './views/differences.ts';

/** Gives no path if the user cancels. */
export type PathDialog = (choice: RequestOf<'choosePath'>) => Promise<string[]>;

/** What the calls need of the service. */
export interface CallHost {
  readonly state: ConsoleState;
  /** Throws if no experiment is open. */
  readonly opened: Session;
  readonly readers: Readers;
  readonly preferences: Preferences;
  readonly pathDialog: PathDialog | undefined;
  checkIdle(): void;
  open(path?: string, options?: { readOnly?: boolean; warnings?: readonly string[] }): void;
  compare(path: string | undefined): void;
  runTool(request: RequestOf<'runTool'>): void;
  cancelTool(): Promise<void>;
}

export type ResultOf<M extends Method> = Awaited<ReturnType<ReturnType<typeof handlersOf>[M]>>;

type Handlers = { [M in Method]: (request: RequestOf<M>) => unknown };

export function handlersOf(service: CallHost) {
  const read =
    <Name extends Method & keyof ReaderJobs>(lane: Lane, name: Name) =>
    (request: RequestOf<Name>) =>
      service.readers.run(lane, name, { path: service.opened.folder.path, request } as Parameters<ReaderJobs[Name]>[0]);

  const edit = (editsTo: (settings: Settings) => SettingEdit[]): void => {
    const session = service.opened.writable();
    editSettings(session.folder, editsTo(session.folder.settings()));
    session.refresh();
  };

  /** A run is not left for it, and nothing is made if it would have to be. */
  const openMade = async (make: () => Promise<{ path: string; warnings: string[] }>): Promise<void> => {
    service.checkIdle();
    const { path, warnings } = await make();
    service.open(path, { warnings });
  };

  return {
    state: () => service.state,
    catalogue: () => catalogueOf(Boolean(service.pathDialog)),
    remember: (changes) => service.preferences.change(JSON.parse(JSON.stringify(changes))),
    recent: () => recentExperiments(service.preferences.recent),
    forget: ({ path }) =>
      service.preferences.change({ recent: service.preferences.recent.filter((entry) => entry.path !== path) }),
    browse: ({ path }) => listFolder(path),
    freePath: ({ path }) => freePath(path),
    choosePath: (choice) => {
      if (!service.pathDialog) throw new InputError('A browser has no native dialogs.');
      return service.pathDialog(choice);
    },

    open: ({ path, readOnly }) => service.open(path, { readOnly }),
    openExample: ({ name }) => openMade(() => service.readers.run('long', 'ensureExample', name)),
    checkNew: (request) => service.readers.run('long', 'checkNew', request),
    create: (request) => openMade(() => service.readers.run('long', 'createNew', request)),
    /** The branch is opened beside its parent. While the parent runs, it stays open, beside the branch. */
    branch: async (request) => {
      const parent = service.opened.folder.path;
      const { path, warnings } = await read('long', 'branch')(request);
      if (service.state.run) return service.compare(path);
      service.open(path, { warnings });
      service.compare(parent);
    },
    compare: ({ path }) => service.compare(path),
    allowChanges: () => service.opened.allowChanges(),
    close: () => service.open(),

    start: (request) => service.opened.start(request),
    dataEnd: read('long', 'dataEnd'),
    pause: () => service.opened.pause(),
    stop: () => service.opened.stop(),
    dismiss: (request) => service.opened.dismiss(request),
    acknowledge: async ({ alerts, note }) => {
      const session = service.opened.writable();
      const history = await service.readers.run('cycle', 'history', { path: session.folder.path, request: {} });
      const named = history.alerts.filter(({ title, fromMs }) =>
        alerts.some((one) => one.title === title && one.fromMs === fromMs),
      );
      if (named.length < alerts.length) throw new InputError('The cycles have changed, and such an alert is gone.');
      acknowledge(session.folder, named, note);
      session.refresh();
    },
    log: read('cycle', 'log'),

    settings: () => service.opened.folder.settings(),
    settingsForm: read('cycle', 'settingsForm'),
    editSettings: ({ edits }) => edit((settings) => completeEdits(settings, edits)),
    block: ({ blocked, untilMs, ...block }) => {
      const session = service.opened.writable();
      const until = untilMs === undefined ? undefined : formatTime(untilMs);
      (blocked ? blockStation : unblockStation)(session.folder, { ...block, until });
      session.refresh();
    },
    /** As they stand for the next cycle. */
    blocks: () => {
      const { folder } = service.opened;
      const settings = folder.settings();
      const nextMs = nextCycleMs(folder, settings);
      return { nextMs, blocks: blocksOf(settings, nextMs) };
    },
    previewSource: read('long', 'previewSource'),
    addSource: ({ source }) => {
      edit((settings) => [sourceEdit(settings, source)]);
      service.opened.uploads.keep(String(source.path));
    },
    beginUpload: ({ name }) => service.opened.writable().uploads.begin(name),
    upload: ({ path, base64 }) => service.opened.uploads.append(path, Buffer.from(base64, 'base64')),
    discardUpload: ({ path }) => service.opened.uploads.discard(path),

    history: ({ compared }) => {
      const { path } = compared ? service.opened.compared : service.opened.folder;
      return service.readers.run('cycle', 'history', { path, request: {} });
    },
    differences: async ({ from }): Promise<Difference[]> => {
      const { folder } = service.opened;
      if (from === 'compared') {
        const request = { otherPath: service.opened.compared.path };
        return service.readers.run('span', 'ranDifferently', { path: folder.path, request });
      }
      const lastMs = folder.cycleTimes().at(-1);
      return lastMs === undefined ? [] : changesBetween(folder.record(lastMs).run.settings, folder.settings());
    },
    members: read('cycle', 'members'),
    fieldList: read('cycle', 'fieldList'),
    field: read('cycle', 'field'),
    zonalSpread: read('cycle', 'zonalSpread'),
    marks: read('cycle', 'marks'),
    reports: read('cycle', 'reports'),
    fateReports: read('cycle', 'fateReports'),
    heightGaps: read('cycle', 'heightGaps'),
    stations: read('span', 'stations'),
    stationHistory: read('span', 'stationHistory'),
    innovations: read('span', 'innovations'),
    innovationSeries: read('long', 'innovationSeries'),
    report: read('long', 'report'),

    runTool: (request) => service.runTool(request),
    cancelTool: () => service.cancelTool(),
  } satisfies Handlers;
}
