// How an analysis like a cycle's grows with the reports and with the grid. Each case has a process of its own, for
// its peak memory. The job is one weight for each pair of a domain and a report within the cutoff. A serial
// filter must also update each report by every earlier one near it, and those pairs count too.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { analyse } from '../../src/engine/filters/analyse.ts';
import { amongObservations, geometryOf } from '../../src/engine/filters/localisation.ts';
import { localisation as localisationSchema } from '../../src/engine/filters/options.ts';
import { byLevel, columnProblem } from './filter-problem.ts';

const BASE = { members: 40, latitudes: 48, columnValues: 31, observations: 3000, precision: 32 } as const;
const CASES = {
  '4608 columns, 3000 reports': {},
  'ten times the reports': { observations: 30_000 },
  'ten times the columns': { latitudes: 152 },
  '11 levels, a fifth of the reports aloft': { shareAloft: 0.2 },
};
const METHODS = ['LETKF', 'ENSRF'] as const;

async function measure(method: (typeof METHODS)[number], name: keyof typeof CASES): Promise<string> {
  const { shareAloft, ...size } = { shareAloft: undefined, ...BASE, ...CASES[name] };
  const localisation = { cutoff: 3000e3, vertical: shareAloft ? { cutoff: 2 } : undefined };
  const filter = { method, relaxToPriorSpread: 0.7, localisation };
  const make = (given: typeof size) => (shareAloft ? byLevel(columnProblem(given), shareAloft) : columnProblem(given));
  await analyse(make({ ...size, latitudes: 16, observations: 1000 }), filter);
  const problem = make(size);
  const [before, start] = [process.memoryUsage.rss(), process.cpuUsage()];
  const { observationCount } = (await analyse(problem, filter)).domains;
  const { user, system } = process.cpuUsage(start);
  const added = 1024 * process.resourceUsage().maxRSS - before;
  let pairs = observationCount.reduce((sum, count) => sum + count, 0);
  if (method === 'ENSRF') {
    const settings = localisationSchema.parse(localisation);
    const { localiser } = amongObservations(geometryOf(problem, settings), settings);
    for (let i = 0; i < size.observations; i++) pairs += (localiser.select(i) - 1) / 2;
  }
  const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(0)} MB`;
  return (
    `${((user + system) / 1e6).toFixed(2)} s, ${((1000 * (user + system)) / pairs).toFixed(0)} ns a pair; ` +
    `${megabytes(added)} beside the ensemble's ${megabytes(problem.ensemble.byteLength)}`
  );
}

const script = fileURLToPath(import.meta.url);

export default function benchFilterGrowth(): { work: string; figure: string }[] {
  return METHODS.flatMap((method) =>
    Object.keys(CASES).map((name) => ({
      work: `${method}, 40 members, float32, 1 thread: ${name}`,
      figure: execFileSync(process.execPath, [...process.execArgv, script, method, name], { encoding: 'utf8' }).trim(),
    })),
  );
}

if (process.argv[1] === script) console.log(await measure(...(process.argv.slice(2) as Parameters<typeof measure>)));
