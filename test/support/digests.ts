import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** All that an experiment's finished cycles hold, but for how they were run. */
export function storedBits(folder) {
  const cycles = readdirSync(join(folder, 'cycles')).filter((name) => !name.startsWith('.'));
  return cycles.sort().map((cycle) => {
    const read = (name) => readFileSync(join(folder, 'cycles', cycle, name));
    const files = ['restart', 'analysis', 'feedback'].map((name) =>
      createHash('sha256')
        .update(read(`${name}.nc`))
        .digest('hex'),
    );
    return { files, record: { ...JSON.parse(read('cycle.json')), run: undefined } };
  });
}
