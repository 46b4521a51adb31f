import type { Settings } from '../experiment/settings/schema.ts';
import type { Source } from '../observations/sources.ts';
import type { ForcingFiles } from './forcing.ts';
import type { ModelTasks } from './tasks/model-tasks.ts';
import type { Twin } from './twin.ts';

/** What every step of a cycle may use. */
export interface CycleSetup {
  readonly settings: Settings;
  readonly tasks: ModelTasks;
  readonly sources: readonly Source[];
  readonly twin?: Twin;
  readonly forcing?: ForcingFiles;
  readonly warn: (message: string) => void;
}
