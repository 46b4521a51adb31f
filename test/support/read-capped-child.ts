// Started by `readCapped`: reads each file in a folder to its last value, and prints how that ended.
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError } from '../../src/engine/errors.ts';
import { Gin } from '../../src/engine/formats/gin.ts';
import { openNetcdf } from '../../src/engine/formats/netcdf/open.ts';
import { readCheckpoint } from '../../src/engine/models/neuralgcm/checkpoint.ts';

const READERS = {
  '.pkl': (path) => readCheckpoint(path).parameters.size,
  '.gin'(path) {
    const root = new Gin(readFileSync(path, 'utf8'), path).component('A');
    return root.supportsOnly({ x: null }).part('b').table('table').size;
  },
  async '.nc'(path) {
    const file = await openNetcdf(path);
    try {
      const lengthOf = (name) => (name.endsWith('name') ? file.strings(name) : file.variables[name].values).length;
      return Object.keys(file.variables).reduce((sum, name) => sum + lengthOf(name), 0);
    } finally {
      file.close();
    }
  },
};

const [folder] = process.argv.slice(2);
for (const name of readdirSync(folder).sort()) {
  const path = join(folder, name);
  let outcome;
  try {
    outcome = `read ${await READERS[extname(name)](path)}`;
  } catch (error) {
    const isClear = error instanceof InputError && error.message.startsWith(`${path}: `);
    outcome = isClear ? `refused: ${error.message.slice(path.length + 2)}` : `unclear: ${error.stack}`;
  }
  console.log(JSON.stringify([name, outcome]));
}
