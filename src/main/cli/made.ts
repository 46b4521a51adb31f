import type { Warn } from '../../engine/errors.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { noteInLog } from '../../engine/experiment/log.ts';
import { warn } from './arguments.ts';

/** Makes an experiment and says so. The warnings are shown as they come, and begin its log. */
export async function made(make: (warn: Warn) => Promise<ExperimentFolder>): Promise<ExperimentFolder> {
  const warnings: string[] = [];
  const folder = await make((message) => {
    warnings.push(message);
    warn(message);
  });
  noteInLog(
    folder,
    warnings.map((message) => ({ type: 'warning', message })),
  );
  console.log(`Made ${folder.settingsFile}`);
  return folder;
}
