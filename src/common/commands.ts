// Everything in the console's menus. Electron's menu bar, the page's own menu and the keyboard all read this table.
export const VIEWS = {
  operations: 'Operations',
  sources: 'Sources',
  innovations: 'Innovations',
  fields: 'Fields',
  surface: 'Surface',
  compare: 'Compare',
  export: 'Export',
  settings: 'Settings',
  log: 'Log',
  tools: 'Tools',
  start: 'Start',
} as const;

export type View = keyof typeof VIEWS;

export const VIEW_NAMES = Object.keys(VIEWS) as View[];

export interface Command {
  readonly label: string;
  /** Spelt as Electron's accelerators are. One without a modifier does not act while the user is typing. */
  readonly keys?: readonly string[];
}

/** One for each view, in their order. */
const VIEW_KEYS = '12345678L90';

const viewCommands = Object.fromEntries(
  VIEW_NAMES.map((view, n): [View, Command] => {
    const key = VIEW_KEYS[n];
    // With a modifier, 0 resets the zoom.
    return [view, { label: VIEWS[view], keys: /[1-9]/.test(key) ? [key, `CmdOrCtrl+${key}`] : [key] }];
  }),
) as Record<View, Command>;

export const MENUS = {
  Experiment: {
    new: { label: 'New experiment…', keys: ['N', 'CmdOrCtrl+N'] },
    open: { label: 'Open folder…', keys: ['CmdOrCtrl+O'] },
    addSource: { label: 'Add source…', keys: ['CmdOrCtrl+I'] },
    branch: { label: 'Branch from this cycle…', keys: ['CmdOrCtrl+B'] },
    report: { label: 'Save report…', keys: ['CmdOrCtrl+S'] },
    close: { label: 'Close experiment' },
  },
  Run: {
    run: { label: 'Run', keys: ['CmdOrCtrl+Enter'] },
    step: { label: 'Step one cycle', keys: ['CmdOrCtrl+Shift+Enter'] },
    follow: { label: 'Follow in real time' },
    offline: { label: 'Run from the downloads so far' },
    back: { label: 'Go back to this cycle…' },
    pause: { label: 'Pause after this cycle', keys: ['CmdOrCtrl+/'] },
    stop: { label: 'Stop now', keys: ['CmdOrCtrl+.'] },
  },
  Cycle: {
    previous: { label: 'Previous cycle', keys: ['Left'] },
    next: { label: 'Next cycle', keys: ['Right'] },
    first: { label: 'First cycle', keys: ['Home'] },
    latest: { label: 'Latest cycle', keys: ['End'] },
    play: { label: 'Play through time', keys: ['P'] },
  },
  View: {
    ...viewCommands,
    findStation: { label: 'Find a station', keys: ['/'] },
    theme: { label: 'Switch light and dark', keys: ['T'] },
    systemTheme: { label: "Use the system's theme" },
  },
  Help: { shortcuts: { label: 'Keyboard shortcuts', keys: ['?'] } },
} satisfies Record<string, Record<string, Command>>;

type Menus = typeof MENUS;

export type CommandName = { [Menu in keyof Menus]: keyof Menus[Menu] }[keyof Menus];

export const commandsIn = (menu: string): [CommandName, Command][] =>
  Object.entries(MENUS[menu as keyof Menus]) as [CommandName, Command][];

export const COMMANDS = Object.fromEntries(Object.keys(MENUS).flatMap(commandsIn)) as Record<CommandName, Command>;
