import type { ExperimentFolder } from './folder.ts';
import { orNothing } from './machine.ts';
import { changesBetween } from './provenance.ts';
import type { Settings } from './settings/schema.ts';

/** Successive cycles that ran with the same settings. */
export interface SettingsStretch {
  readonly fromMs: number;
  readonly toMs: number;
  readonly settings: Settings;
}

/** What the stored cycles ran with, whatever the settings file says now. A damaged record is passed over. */
export function settingsHistory(folder: ExperimentFolder): SettingsStretch[] {
  const stretches: { fromMs: number; toMs: number; settings: Settings }[] = [];
  for (const timeMs of folder.cycleTimes()) {
    const settings = orNothing(() => folder.record(timeMs).run.settings);
    if (!settings) continue;
    const last = stretches.at(-1);
    if (last && !changesBetween(last.settings, settings).length) last.toMs = timeMs;
    else stretches.push({ fromMs: timeMs, toMs: timeMs, settings });
  }
  return stretches;
}
