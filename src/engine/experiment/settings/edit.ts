// Changes to the settings of an experiment that exists.
import { messageOf } from '../../errors.ts';
import { writeAtomically } from '../../formats/files.ts';
import { modelLabel, canContinue } from '../../models/settings.ts';
import type { ExperimentFolder } from '../folder.ts';
import { noteInLog, thisUser, type NewEntry } from '../log.ts';
import { orNothing } from '../machine.ts';
import { changesBetween, describeChange } from '../provenance.ts';
import { SettingsError, type SettingFault } from './faults.ts';
import { readSettingsText, setIn, SettingsText } from './file.ts';
import type { KeyPath } from './keys.ts';
import { localisationFaults } from './localisation.ts';
import type { Settings } from './schema.ts';

export interface SettingEdit {
  /** The place after a list's last entry adds one. */
  readonly path: KeyPath;
  /** Without one, the setting or the entry is deleted. */
  readonly value?: unknown;
}

const fixedPart = ({ start, members, model }: Settings) => ({ start, members, model: modelLabel(model) });

/** The changes with which an ensemble cycled under `before` cannot go on. */
export function incompatibleChanges(before: Settings, after: Settings): SettingFault[] {
  const [was, is] = [fixedPart(before), fixedPart(after)];
  return (['start', 'members', 'model'] as const)
    .filter((key) => (key === 'model' ? !canContinue(before.model, after.model) : was[key] !== is[key]))
    .map((key) => ({
      path: [key],
      message: `it is ${is[key]}, but the cycles so far have ${was[key]}. Set it back, or start a new folder`,
    }));
}

const editEntries = (before: Settings, after: Settings): NewEntry[] =>
  changesBetween(before, after).map((change) => ({
    type: 'edit',
    message: `Edited ${describeChange(change)}`,
    by: thisUser(),
    changes: [change],
  }));

/**
 * Makes all of the edits or none, and keeps the file's comments. A run takes them up at its next cycle. The log gets a
 * line for each change, unless an `entry` is given in their place.
 */
export function editSettings(folder: ExperimentFolder, edits: readonly SettingEdit[], entry?: NewEntry): Settings {
  const file = folder.settingsFile;
  const old = new SettingsText(readSettingsText(file), file);
  // An edit may be what mends the file.
  const before = orNothing(() => old.settings());
  const { document } = old;
  for (const { path, value } of edits) {
    try {
      setIn(document, path, value);
    } catch (error) {
      throw new SettingsError([{ path, message: `it cannot be set (${messageOf(error)})` }], () => file);
    }
  }
  const text = document.toString({ lineWidth: 0 });
  const settings = new SettingsText(text, file).settings();
  const lastMs = folder.cycleTimes().at(-1);
  const faults = lastMs === undefined ? [] : incompatibleChanges(folder.record(lastMs).run.settings, settings);
  if (edits.some(({ path }) => path[0] === 'filter')) faults.push(...localisationFaults(settings, folder.path));
  if (faults.length) throw new SettingsError(faults, () => file);
  writeAtomically(file, text);
  noteInLog(folder, entry ? [entry] : editEntries(before ?? settings, settings));
  return settings;
}
