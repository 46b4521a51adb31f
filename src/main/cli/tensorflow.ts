import { Option, type Command } from 'commander';
import { buildBinding } from '../../engine/compute/tensorflow/build.ts';
import { bindingFolder, builtBinding, removeBinding } from '../../engine/compute/tensorflow/built.ts';
import { InputError } from '../../engine/errors.ts';

const describeCards = (capabilities: number[]): string =>
  capabilities.length
    ? `It was compiled for cards of compute capability ${capabilities.map((x) => x.toFixed(1)).join(', ')}. ` +
      'For a later generation, the driver must compile its kernels at the first start, which is slow and silent.'
    : 'It was compiled without CUDA, so it is used only if you set WINDLASS_GPU_WITHOUT_CARD=1.';

function tensorflow(folder: string | undefined, { sources, remove }: { sources?: string; remove?: boolean }): void {
  if (remove && folder === undefined) {
    const wasBuilt = builtBinding();
    removeBinding();
    console.log(wasBuilt ? `Removed the binding from ${bindingFolder()}.` : 'No binding has been built.');
    return;
  }
  if (remove || folder === undefined)
    throw new InputError(
      'Give either the folder that holds TensorFlow, as in "windlass tensorflow ~/tf", or --remove.',
    );
  const { version, libraries, capabilities } = buildBinding(folder, { sources, onStep: console.error });
  console.log(`Built the binding for TensorFlow ${version} in ${libraries}, which must stay there.`);
  if (capabilities) console.log(describeCards(capabilities));
  console.error('Check it with "windlass doctor --device gpu".');
}

export function addTensorFlowCommand(program: Command): void {
  program
    .command('tensorflow')
    .description('build the binding between the gpu device and a TensorFlow of your choice')
    .argument('[folder]', 'a Python environment with TensorFlow, the folder of its wheel, or an unpacked C archive')
    .option('--sources <path>', 'the tarball or folder of @tensorflow/tfjs-node-gpu 4.22.0, if npm cannot fetch it')
    .addOption(new Option('--remove', 'remove the binding').conflicts('sources'))
    .action(tensorflow);
}
