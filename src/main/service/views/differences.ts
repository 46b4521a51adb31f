// The settings in which two experiments differed when their cycles ran. Their files may have been edited since.
import { portableSource } from '../../../engine/experiment/examples.ts';
import { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import { changesBetween, type SettingChange } from '../../../engine/experiment/provenance.ts';
import { settingsHistory } from '../../../engine/experiment/settings-history.ts';
import type { Settings } from '../../../engine/experiment/settings/schema.ts';

export interface Difference extends SettingChange {
  /** The first and the last cycle that it held for. Absent if it held throughout. */
  readonly span?: { readonly fromMs: number; readonly toMs: number };
}

/** Gives the settings of the latest cycle up to a time. An experiment without cycles has only its file. */
function settingsByTime(folder: ExperimentFolder): (timeMs: number) => Settings {
  const stretches = settingsHistory(folder);
  return (timeMs) => {
    const settings = stretches.findLast(({ fromMs }) => fromMs <= timeMs)?.settings ?? folder.settings();
    // A branch names its parent's files by their whole paths.
    return { ...settings, sources: settings.sources.map((source) => portableSource(source, folder.path)) };
  };
}

/** From the other experiment's values to this one's, over the cycles since both had begun. */
export function ranDifferently(folder: ExperimentFolder, { otherPath }: { otherPath: string }): Difference[] {
  const folders = [new ExperimentFolder(otherPath), folder];
  const [othersAt, ownAt] = folders.map(settingsByTime);
  const cycleTimes = folders.map((one) => one.cycleTimes());
  if (cycleTimes.some(({ length }) => !length)) return changesBetween(othersAt(Infinity), ownAt(Infinity));

  const beginMs = Math.max(...cycleTimes.map(([firstMs]) => firstMs));
  const times = [...new Set(cycleTimes.flat())].filter((timeMs) => timeMs >= beginMs).sort((a, b) => a - b);
  const found: (SettingChange & { span: { fromMs: number; toMs: number } })[] = [];
  let open = new Map<string, (typeof found)[number]>();
  for (const timeMs of times) {
    const before = open;
    open = new Map();
    for (const change of changesBetween(othersAt(timeMs), ownAt(timeMs))) {
      const key = JSON.stringify(change);
      const difference = before.get(key) ?? { ...change, span: { fromMs: timeMs, toMs: timeMs } };
      if (!before.has(key)) found.push(difference);
      difference.span.toMs = timeMs;
      open.set(key, difference);
    }
  }
  return found.map(({ span, ...change }) =>
    span.fromMs === times[0] && span.toMs === times.at(-1) ? change : { ...change, span },
  );
}
