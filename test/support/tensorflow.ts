// The device gpu on a real TensorFlow, which needs no card.
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { cycled, windlass } from './cli.ts';

const folder = process.env.WINDLASS_TEST_TENSORFLOW;

export const needsTensorFlow = () =>
  folder ? undefined : 'WINDLASS_TEST_TENSORFLOW does not name a folder in which pip has installed tensorflow-cpu';

/** Call in a suite. Builds the binding into a data folder of the suite's own, as a user does. */
export function withTensorFlow(dataFolder) {
  beforeAll(async () => {
    vi.stubEnv('WINDLASS_DATA', dataFolder);
    vi.stubEnv('WINDLASS_GPU_WITHOUT_CARD', '1');
    expect(await windlass('tensorflow', folder)).toMatch(/^Built the binding for TensorFlow 2\.\d+/);
  });
  afterAll(() => vi.unstubAllEnvs());
}

/** Runs one experiment on gpu and on native. Every cycle's statistics must agree to a thousandth. */
export async function expectAgreement(path, ...initArgs) {
  const on = (device) => cycled(`${path}-${device}`, ...initArgs, '--set', `device=${device}`);
  const [native, gpu] = [await on('native'), await on('gpu')];
  const statistics = ({ departures: { assimilated }, spread, trueError }) => [
    ...[assimilated.count, assimilated.rmsOmbHpa, assimilated.rmsOmaHpa],
    ...[spread, trueError ?? {}].flatMap(Object.values).flatMap(Object.values),
  ];
  expect(gpu.map(({ run }) => run.device.split(' ')[0])).toEqual(native.map(() => 'gpu'));
  const wanted = native.flatMap(statistics);
  const gap = Math.max(...gpu.flatMap(statistics).map((value, n) => Math.abs(value / wanted[n] - 1)));
  console.log(`${wanted.length} statistics of ${gpu.length} cycles differ by at most ${gap.toExponential(1)}`);
  expect(gap).toBeLessThan(1e-3);
}
