// What each command of the menus does, and why it may not be possible now.
import { ref } from 'vue';
import { COMMANDS, VIEW_NAMES, type CommandName, type View } from '../../common/commands.ts';
import type { RequestOf } from '../../main/service/contract.ts';
import { saveFile } from '../save.ts';
import { command, desktop, experiment, isConnected, readOnly, refusal, run } from '../service/client.ts';
import { isDark } from '../theme.ts';
import { offerNotifications } from './attention.ts';
import { dialog, isFindingStation, needsExperiment, show } from './navigation.ts';
import { choosePaths, parentOf } from './paths.ts';
import { beyondData, target } from './target.ts';
import { cycle, cycles, goTo, isLatest, isPlaying, place } from './timeline.ts';

interface Action {
  act(): unknown;
  /** The reason, or nothing if it can be done. */
  barred?(): string | false | null | undefined;
}

const noExperiment = () => !experiment.value && 'No experiment is open.';
const noCycle = () => noExperiment() || (!cycle.value && 'There is no finished cycle yet.');
const unchangeable = () => noExperiment() || (readOnly.value && 'The experiment is read-only.');
const running = () => run.value && 'The experiment is running.';
const disconnected = () => !isConnected.value && 'The connection is lost.';
const notRunning = () => disconnected() || (!run.value && 'This console is not running the experiment.');

export const cannotStart = () =>
  unchangeable() ||
  running() ||
  (experiment.value?.otherRun && 'Another process is running the experiment.') ||
  disconnected();

function starting(request: () => RequestOf<'start'>, needsTarget = false): Action {
  return {
    barred: () => cannotStart() || (needsTarget && !target.value && `${beyondData.value} Type a cycle to run to.`),
    act() {
      offerNotifications();
      return command('start', request());
    },
  };
}

export async function openFolder(onlyToWatch = false): Promise<void> {
  const from = experiment.value ? parentOf(experiment.value.path) : undefined;
  const [path] = await choosePaths({ title: 'Open an experiment', kind: 'folder', from });
  if (path && (await command('open', { path, readOnly: onlyToWatch })) !== undefined) show('operations');
}

export const isReporting = ref(false);

async function saveReport(): Promise<void> {
  if (!cycle.value || isReporting.value) return;
  isReporting.value = true;
  const page = await command('report', { timeMs: cycle.value.timeMs });
  isReporting.value = false;
  if (page) saveFile('report', 'html', new Blob([page], { type: 'text/html' }));
}

const viewActions = Object.fromEntries(
  VIEW_NAMES.map((name): [View, Action] => [
    name,
    { act: () => show(name), barred: () => needsExperiment(name) && noExperiment() },
  ]),
) as Record<View, Action>;

const moving = (to: () => number): Action => ({ act: () => goTo(to()), barred: noCycle });

const ACTIONS: Record<CommandName, Action> = {
  ...viewActions,
  new: { act: () => (dialog.value = 'new'), barred: running },
  open: { act: () => openFolder(), barred: running },
  addSource: { act: () => (dialog.value = 'source'), barred: unchangeable },
  branch: { act: () => (dialog.value = 'branch'), barred: noCycle },
  report: { act: saveReport, barred: noCycle },
  close: { act: () => command('close', {}), barred: () => noExperiment() || running() },
  run: starting(() => ({ cycles: target.value }), true),
  step: starting(() => ({ cycles: (experiment.value?.cyclesDone ?? 0) + 1 })),
  follow: starting(() => ({ follow: true })),
  offline: starting(() => ({ cycles: target.value, offline: true }), true),
  back: {
    act: () => (dialog.value = 'back'),
    barred: () => cannotStart() || (isLatest.value && 'Choose an earlier cycle first.'),
  },
  pause: {
    act: () => command('pause', {}),
    barred: () => notRunning() || (run.value?.ending && 'The run is ending already.'),
  },
  stop: { act: () => command('stop', {}), barred: notRunning },
  previous: moving(() => place.value - 1),
  next: moving(() => place.value + 1),
  first: moving(() => 0),
  latest: moving(() => cycles.value.length),
  play: { act: () => (isPlaying.value = !isPlaying.value), barred: noCycle },
  findStation: {
    act() {
      show('sources');
      isFindingStation.value = true;
    },
    barred: noCycle,
  },
  theme: { act: () => command('remember', { theme: isDark.value ? 'light' : 'dark' }) },
  systemTheme: { act: () => command('remember', { theme: 'system' }) },
  shortcuts: { act: () => (dialog.value = 'shortcuts') },
};

export const whyBarred = (name: CommandName): string | undefined => ACTIONS[name].barred?.() || undefined;

export function perform(name: CommandName): void {
  const reason = whyBarred(name);
  if (reason) refusal.value = `${COMMANDS[name].label.replace('…', '')}: ${reason}`;
  else void ACTIONS[name].act();
}

desktop?.onCommand(perform);
