import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startWindlass, statusOf, windlass } from '../support/cli.ts';

/** The twin example on all cores, from an empty cache. */
export default async function benchCycle() {
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  try {
    const folder = join(scratch, 'twin');
    const started = performance.now();
    await windlass('init', folder, '--example', 'twin', '--cycles', 4);
    const { child, ended } = startWindlass(['run', folder], { WINDLASS_CACHE: join(scratch, 'cache') });
    let firstSeconds;
    child.stdout.once('data', () => (firstSeconds = (performance.now() - started) / 1000));
    const { code, stderr } = await ended;
    if (code !== 0) throw new Error(stderr);
    const seconds = (await statusOf(folder)).cycles.slice(1).map(({ run }) => run.seconds);
    return [
      { work: 'twin example: first analysis, with the cold start', figure: `${firstSeconds.toFixed(1)} s` },
      { work: 'twin example: a later cycle (median of 3)', figure: `${seconds.sort((a, b) => a - b)[1].toFixed(1)} s` },
    ];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
