// Finds TensorFlow's C library and headers in what the user names. Python is never run.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { InputError } from '../../errors.ts';

export interface Installation {
  readonly headers: string;
  /** The folder of `files`. */
  readonly libraries: string;
  readonly files: string[];
  /** The compute capabilities that it was compiled for, such as 9 or 8.9. It is empty without CUDA, and a C archive does not say. */
  readonly capabilities?: number[];
}

const FRAMEWORK = 'libtensorflow_framework.so.2';
/** The C API is in the first in a wheel, and in the second in a C archive. */
const MAIN_LIBRARIES = ['libtensorflow_cc.so.2', 'libtensorflow.so.2'];
/** From a wheel's folder, site-packages, a C archive, and a Python environment. */
const PLACES = ['', 'tensorflow/', 'lib/', 'lib{,64}/python3*/{site,dist}-packages/tensorflow/'];
const HEADER = join('tensorflow', 'c', 'eager', 'c_api.h');

const WANTED =
  'Name a Python environment in which pip has installed TensorFlow 2.12 or later, the folder "tensorflow" of such a ' +
  'wheel, or an unpacked libtensorflow archive.';

function capabilitiesIn(headers: string): number[] | undefined {
  const config = join(headers, 'third_party', 'gpus', 'cuda', 'cuda_config.h');
  const list = existsSync(config) && /^#define TF_CUDA_COMPUTE_CAPABILITIES(.*)/m.exec(readFileSync(config, 'utf8'));
  return list ? (list[1].match(/\d+/g) ?? []).map((digits) => Number(digits) / 10) : undefined;
}

export function findInstallation(given: string): Installation {
  const root = resolve(given);
  const stats = statSync(root, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) {
    const fault = stats
      ? 'this is a file, and a wheel or an archive must be unpacked first'
      : 'there is no such folder';
    throw new InputError(`${given}: ${fault}. ${WANTED}`);
  }
  const found = PLACES.flatMap((place) => globSync(place + FRAMEWORK, { cwd: root, absolute: true }));
  // An environment's lib64 is usually a link to its lib.
  const [libraries, ...others] = new Set(found.map((file) => realpathSync(dirname(file))));
  if (!libraries) throw new InputError(`${given}: it holds no ${FRAMEWORK}. ${WANTED}`);
  if (others.length > 0)
    throw new InputError(`${given}: it holds several TensorFlows. Name one: ${[libraries, ...others].join(', ')}.`);

  const main = MAIN_LIBRARIES.find((name) => existsSync(join(libraries, name)));
  if (!main) throw new InputError(`${libraries}: it holds neither ${MAIN_LIBRARIES.join(' nor ')}. ${WANTED}`);
  const headers = [join(libraries, 'include'), join(libraries, '..', 'include')].find((folder) =>
    existsSync(join(folder, HEADER)),
  );
  if (!headers) throw new InputError(`${libraries}: the header include/${HEADER} is missing. ${WANTED}`);
  if (/[:$]/.test(libraries))
    throw new InputError(`${libraries}: libraries cannot be loaded from a path with ":" or "$". Move TensorFlow.`);
  const files = [main, FRAMEWORK].map((name) => join(libraries, name));
  return { headers, libraries, files, capabilities: capabilitiesIn(headers) };
}
