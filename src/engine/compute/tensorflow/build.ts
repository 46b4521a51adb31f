// Compiles the binding against a TensorFlow of the user's choice.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { InputError, messageOf } from '../../errors.ts';
import { writing } from '../../formats/files.ts';
import { removeTree } from '../../formats/moves.ts';
import { findCompiler } from '../compiler.ts';
import { bindingFolder, keepBinding } from './built.ts';
import { findInstallation, type Installation } from './installation.ts';
import { bindingSources, RELEASE } from './sources.ts';

const FLAGS = [
  ...['-O1', '-std=c++17', '-w', '-shared', '-fPIC', '-fvisibility=hidden', '-DNAPI_VERSION=8'],
  // The numbers of tensors are 32 bits wide, and a long run uses them all.
  '-fwrapv',
  // Node unloads an addon when its thread ends, but TensorFlow's own threads live on.
  '-Wl,-z,nodelete',
];

/** The binding has a context for each thread, but for one unguarded set of names that all threads would write to. */
const withNamesForEachThread = (source: string): string =>
  source.replace(/^static (?=.* ATTR_NAME_SET;$)/m, 'static thread_local ');

const complaintIn = (output: string): string =>
  output.split('\n').find((line) => /error|ld: /i.test(line)) ?? 'it gave no reason';

function compiler(): string {
  try {
    return findCompiler();
  } catch (error) {
    throw new Error(`The binding cannot be built: ${messageOf(error)}.`, { cause: error });
  }
}

function compile(program: string, sources: Map<string, string>, from: Installation, addon: string, cwd: string): void {
  for (const [name, text] of sources) writeFileSync(join(cwd, name), withNamesForEachThread(text));
  const nodeHeaders = createRequire(import.meta.url)('node-api-headers') as { include_dir: string };
  const words = [
    ...FLAGS,
    ...[nodeHeaders.include_dir, from.headers].map((folder) => `-I${folder}`),
    ...[...sources.keys()].filter((name) => name.endsWith('.cc')).map((name) => join(cwd, name)),
    ...from.files,
    // The older kind of search path comes before LD_LIBRARY_PATH, where another TensorFlow may be.
    ...['--disable-new-dtags', '-rpath', from.libraries].flatMap((word) => ['-Xlinker', word]),
    ...['-o', addon],
  ];
  const { status, stderr } = spawnSync(program, words, { encoding: 'utf8', maxBuffer: 2 ** 26 });
  if (status === 0) return;
  throw new Error(
    `${program} could not build the binding against ${from.libraries} (${complaintIn(stderr ?? '')}). ` +
      'Set CXX to a compiler for C++17, or choose another TensorFlow.',
  );
}

/** Loads the addon in a process of its own, which a TensorFlow for another processor would kill. */
function versionOf(addon: string, { libraries }: Installation): string {
  const { status, signal, stdout, stderr } = spawnSync(
    process.execPath,
    ['-e', 'try { console.log(require(process.argv[1]).TF_Version) } catch (e) { console.error(`${e}`) }', addon],
    { encoding: 'utf8', env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', CUDA_VISIBLE_DEVICES: '' } },
  );
  if (status === 0 && stdout.trim()) return stdout.trim();
  throw new Error(
    `The binding was built, but the TensorFlow in ${libraries} does not load (${signal ?? complaintIn(stderr ?? '')}). ` +
      'Choose one that is made for this system and processor.',
  );
}

export interface BuildOptions {
  /** The tarball or the folder of the package that has the binding's sources. Without it, npm fetches them. */
  readonly sources?: string;
  readonly onStep?: (message: string) => void;
}

/** An earlier binding is replaced only by one that loads. */
export function buildBinding(path: string, { sources, onStep }: BuildOptions): Installation & { version: string } {
  if (process.platform !== 'linux')
    throw new InputError('TensorFlow drives NVIDIA cards on Linux only. On Windows, run Windlass in WSL 2.');
  const installation = findInstallation(path);
  const program = compiler();
  const folder = bindingFolder();
  const scratch = writing(
    folder,
    () => (mkdirSync(folder, { recursive: true }), mkdtempSync(join(folder, '.building-'))),
    'Set WINDLASS_DATA to a folder that can be written.',
  );
  try {
    if (sources === undefined) onStep?.(`Fetching the binding's sources, from ${RELEASE}.`);
    const files = bindingSources(sources, scratch);
    onStep?.(`Compiling them with ${program} against ${installation.libraries}.`);
    const addon = join(scratch, 'binding.node');
    compile(program, files, installation, addon, scratch);
    const version = versionOf(addon, installation);
    keepBinding(readFileSync(addon), installation.libraries);
    return { ...installation, version };
  } finally {
    removeTree(scratch);
  }
}
