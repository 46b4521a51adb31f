// The device gpu on a real TensorFlow, at full size.
import { it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { expectForecast } from '../support/neuralgcm-toy.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { expectAgreement, needsTensorFlow, withTensorFlow } from '../support/tensorflow.ts';

const scratch = scratchFolder();

describeIf([needsTensorFlow(), needs.native(), needs.shared('neuralgcm')], 'real TensorFlow', () => {
  withTensorFlow(scratch('data'));

  it.each(['twin', 'north-america-1995'])("gives native's statistics over two cycles of %s", (example) =>
    expectAgreement(scratch(example), '--example', example, '--cycles', 2),
  );

  it("meets the toy NeuralGCM's references for 24 hours", async () => {
    await useDevice('gpu');
    expectForecast(24);
  });
});
