// This imports nothing of the test runner, so that benchmarks can use it too.
import { join } from 'node:path';
import { packageFile } from '../../src/engine/paths.ts';

/** A file of the reference data, which is not in the repository. */
export const sharedFile = (...parts) => join(process.env.WINDLASS_SHARED ?? packageFile('..', 'shared'), ...parts);
