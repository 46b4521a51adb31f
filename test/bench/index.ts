// Usage: npm run bench [-- NAME...]
import { availableParallelism, cpus } from 'node:os';
import { benchCycle, benchModel } from './builtin.ts';
import { benchFilter } from './filter.ts';
import { benchNeuralGcm } from './neuralgcm.ts';

const BENCHMARKS = { model: benchModel, cycle: benchCycle, filter: benchFilter, neuralgcm: benchNeuralGcm };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of names) {
  if (!BENCHMARKS[name])
    throw new Error(`There is no benchmark "${name}". Choose from ${Object.keys(BENCHMARKS).join(', ')}.`);
  for (const { work, figure } of await BENCHMARKS[name]()) console.log(`${work.padEnd(72)} ${figure}`);
}
