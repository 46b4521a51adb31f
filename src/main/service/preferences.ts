// What the console remembers between starts. It is kept by the host, since a browser's address changes each time.
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { VIEW_NAMES } from '../../common/commands.ts';
import { writeAtomically } from '../../engine/formats/files.ts';
import { userDataFile } from '../../engine/paths.ts';
import { THEMES } from './requests.ts';

const MOST_RECENT = 12;

const schema = z.object({
  theme: z.enum(THEMES).catch('system'),
  view: z.enum(VIEW_NAMES).catch('operations'),
  /** The latest first. */
  recent: z.array(z.object({ path: z.string(), openedMs: z.number(), compared: z.string().optional() })).catch([]),
  window: z
    .object({ x: z.int(), y: z.int(), width: z.int().min(1), height: z.int().min(1), maximised: z.boolean() })
    .optional()
    .catch(undefined),
});

export type Remembered = z.output<typeof schema>;

/** Nothing here is worth a failure: a file that cannot be read or written only means that the console forgets. */
export class Preferences {
  values: Remembered;
  private readonly file = userDataFile('console.json');

  constructor() {
    this.values = this.stored() ?? schema.parse({});
  }

  change(changes: Partial<Remembered>): void {
    this.values = { ...this.values, ...changes };
    try {
      // Another console may have written meanwhile.
      writeAtomically(this.file, `${JSON.stringify({ ...(this.stored() ?? this.values), ...changes }, null, 2)}\n`);
    } catch {
      // They still hold until the console ends.
    }
  }

  get recent(): Remembered['recent'] {
    return (this.stored() ?? this.values).recent;
  }

  /** Puts an experiment first among the recent ones. */
  noteOpened(path: string, compared: string | undefined): void {
    const others = this.recent.filter((entry) => entry.path !== path);
    this.change({ recent: [{ path, openedMs: Date.now(), compared }, ...others].slice(0, MOST_RECENT) });
  }

  private stored(): Remembered | undefined {
    try {
      return schema.parse(JSON.parse(readFileSync(this.file, 'utf8')));
    } catch {
      return undefined;
    }
  }
}
