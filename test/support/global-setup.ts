import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The tests share one new cache and data folder, and never see the user's. */
export default function setup() {
  const cache = mkdtempSync(join(tmpdir(), 'windlass-cache-'));
  process.env.WINDLASS_CACHE = cache;
  process.env.WINDLASS_DATA = join(cache, 'data');
  return () => rmSync(cache, { recursive: true, force: true });
}
