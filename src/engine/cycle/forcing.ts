import type { Warn } from '../errors.ts';
import { DAY_MS, formatTime } from '../formats/time.ts';
import { checkForcingAge, openGridded, type GriddedData } from '../models/gridded/index.ts';
import type { Forcing, WeatherModel } from '../models/model.ts';

type ForcedModel = Pick<WeatherModel, 'geometry' | 'inputs'>;

/** Sea surface temperature and sea ice from gridded files, on a model's grid. */
export class ForcingFiles {
  private warned = false;

  constructor(
    private readonly data: GriddedData,
    private readonly paths: readonly string[],
    private readonly model: ForcedModel,
    private readonly warn: Warn,
  ) {}

  static async open(paths: readonly string[], model: ForcedModel, warn: Warn): Promise<ForcingFiles> {
    return new ForcingFiles(await openGridded(paths, warn), paths, model, warn);
  }

  /** The records of a period and the nearest on either side. Stale ones are named once, or refused. */
  between(fromMs: number, toMs: number): Forcing[] {
    const variables = this.model.inputs.forcingVariables;
    if (!variables.length) return [];
    const forcings = this.data.forcings({ grid: this.model.geometry.grid, variables, fromMs, toMs });
    for (const timeMs of [fromMs, toMs]) {
      checkForcingAge(forcings, timeMs, this.paths.join(', '), (message) => {
        if (!this.warned) this.warn(message);
        this.warned = true;
      });
    }
    return forcings;
  }

  close(): void {
    this.data.close();
  }
}

const FORTNIGHT_MS = 14 * DAY_MS;

/** Without files, a model that needs forcing keeps what it started with. */
export function warnIfHeldLong(model: ForcedModel, fromMs: number, toMs: number, remedy: string, warn: Warn): void {
  const names = model.inputs.forcingVariables;
  if (!names.length || toMs - fromMs <= FORTNIGHT_MS) return;
  warn(
    `The forcing (${names.join(', ')}) is held fixed from ${formatTime(fromMs)} to ${formatTime(toMs)}, and will go stale. ${remedy}`,
  );
}
