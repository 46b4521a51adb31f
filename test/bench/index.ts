// Usage: npm run bench [-- NAME...]. Each NAME.bench.ts exports a function that gives rows of work and figure.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';

const known = readdirSync(new URL('.', import.meta.url)).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of names) {
  if (!known.includes(name)) throw new Error(`There is no benchmark "${name}". Choose from ${known.join(', ')}.`);
  const { default: measure } = await import(`./${name}.bench.ts`);
  for (const { work, figure } of await measure()) console.log(`${work.padEnd(72)} ${figure}`);
}
