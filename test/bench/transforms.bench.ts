// 256 fields at T63 on 192 × 96 points, to the grid and back in float32 on one thread. WINDLASS_ECTRANS names the peer:
// ECMWF's ectrans-benchmark-sp (Debian's ectrans-utils), with any launcher that it needs.
import { spawnSync } from 'node:child_process';
import * as tf from '@tensorflow/tfjs-core';
import { whyNoAddons } from '../../src/engine/compute/addons.ts';
import { deviceLabel } from '../../src/engine/compute/device-names.ts';
import { useDevice } from '../../src/engine/compute/device.ts';
import { Harmonics } from '../../src/engine/sphere/harmonics.ts';
import { randomCoefficients, relativeError } from '../support/numbers.ts';

const [TRUNCATION, LONGITUDES, LATITUDES, FIELDS] = [63, 192, 96, 256];
const REPEATS = 41;
const PEER_ARGUMENTS = `-t ${TRUNCATION} -g F${LATITUDES / 2} -f 8 -l ${FIELDS / 8} -n ${REPEATS}`;
const WORK = `${FIELDS} fields, T${TRUNCATION} on ${LONGITUDES} × ${LATITUDES}, there and back, 1 thread`;

/** By the usual count, whatever the method: Legendre sums over one hemisphere, and 2.5 n log₂ n for a real FFT. */
const FLOPS = 2 * FIELDS * ((TRUNCATION + 1) ** 2 * LATITUDES + LATITUDES * 2.5 * LONGITUDES * Math.log2(LONGITUDES));

function ourMs() {
  const sphere = new Harmonics(TRUNCATION + 1, LONGITUDES, LATITUDES);
  const start = randomCoefficients(sphere, [FIELDS], 'benchmark', TRUNCATION + 1);
  const roundTrip = () => tf.tidy(() => sphere.toSpectral(sphere.toGrid(start)));
  const error = tf.tidy(() => relativeError(roundTrip().dataSync(), start.dataSync()));
  if (!(error < 1e-6)) throw new Error(`The round trip is off by ${error}.`);
  const times = Array.from({ length: REPEATS }, () => {
    const started = performance.now();
    roundTrip().dispose();
    return performance.now() - started;
  });
  start.dispose();
  return { ms: times.sort((a, b) => a - b)[REPEATS >> 1], error };
}

/** The median that it reports, which leaves out its setup. */
function peerMs(command) {
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const { stdout, stderr, status } = spawnSync(`${command} ${PEER_ARGUMENTS}`, { shell: true, encoding: 'utf8', env });
  if (status === 127) return undefined;
  const seconds = Number(/Inverse-direct transforms[^]*?med +\(s\): *([\d.]+)/.exec(stdout)?.[1]);
  if (status !== 0 || !(seconds > 0)) throw new Error(`WINDLASS_ECTRANS printed no time.\n${stdout}${stderr}`);
  return 1000 * seconds;
}

export default async function benchTransforms() {
  if (whyNoAddons()) return [{ work: WORK, figure: `skipped: ${whyNoAddons()}` }];
  const device = await useDevice('native');
  const { ms, error } = ourMs();
  const command = process.env.WINDLASS_ECTRANS;
  const peer = command && peerMs(command);
  const speed = (time) => `${time.toFixed(1)} ms, ${(FLOPS / time / 1e6).toFixed(1)} GFLOPS`;
  const absent = command ? `${command} was not found` : 'WINDLASS_ECTRANS is not set';
  return [
    { work: `${WORK}, ${deviceLabel(device)}`, figure: `${speed(ms)}, error ${error.toExponential(1)}` },
    {
      work: 'the same in ecTrans',
      figure: peer ? `${speed(peer)}: we are ${(peer / ms).toFixed(1)} times as fast` : `skipped: ${absent}`,
    },
  ];
}
