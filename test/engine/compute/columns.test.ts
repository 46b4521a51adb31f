import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { loadAddon } from '../../../src/engine/compute/addons.ts';
import { columnFunction } from '../../../src/engine/compute/columns/column-function.ts';
import { Column, sweepDown, sweepUp } from '../../../src/engine/compute/columns/column.ts';
import { compile } from '../../../src/engine/compute/columns/program.ts';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { selectFusedKernels } from '../../../src/engine/compute/fused.ts';
import { fusedMatchesPlain } from '../../support/kernels.ts';
import { describeIf, needs } from '../../support/requirements.ts';

beforeAll(() => useDevice('wasm'));

const everything = columnFunction({ x: 3, ground: 1 }, ({ x, ground }) => ({
  arithmetic: x.mul([1, 2, 0]).add(ground).from(10).div(2),
  bounded: x.atLeast(2).atMost(ground).add(x.ramp(4, 0)),
  functions: x.square().sqrt().add(x.sub(x).exp()).into(10),
  sums: Column.stack([x.sumFromTop(), x.sum(), x.differences(), 7]),
  sweeps: Column.stack([sweepDown(ground, x, x), sweepUp(1, x, x)]),
  same: x,
}));

it('gives the results that were worked out by hand', () => {
  selectFusedKernels(undefined);
  const results = everything({ x: tf.tensor([1, 3, 4], [1, 3, 1, 1]), ground: tf.tensor([3], [1, 1, 1, 1]) });
  expect(Object.fromEntries(Object.entries(results).map(([name, x]) => [name, [...x.dataSync()]]))).toEqual({
    arithmetic: [3, 0.5, 3.5],
    bounded: [2.75, 3.25, 3],
    functions: [5, 2.5, 2],
    sums: [1, 4, 8, 8, 2, 1, 7],
    sweeps: [4, 15, 64, 28, 27, 8],
    same: [1, 3, 4],
  });
});

it('refuses columns and tensors that do not fit', () => {
  const three = Column.of([1, 2, 3]);
  expect(() => three.add([1, 2])).toThrow('Columns of 3 and 2 levels');
  expect(() => three.slice(2, 2)).toThrow('has no 2 levels');
  expect(() => three.mix([[1, 2]])).toThrow('does not fit');
  expect(() => everything({ x: tf.zeros([1, 2, 1, 1]), ground: tf.zeros([1, 1, 1, 1]) })).toThrow('x has the shape');
});

it('uses its registers again, and skips the levels that a profile zeroes', () => {
  let chain = new Column(2, { op: 'input', index: 0 });
  for (let n = 0; n < 50; n++) chain = chain.add(n + 1);
  const { code, registers } = compile([chain.mul([0, 1])]);
  expect(registers).toBe(1);
  // One load, the fifty sums of the second level, and two stores.
  expect(code.length / 4).toBe(53);
});

describeIf([needs.native()], 'the kernel for columns', () => {
  it.each([1, 37, 700])('agrees with the plain form on %i points, with an input that members share', (points) => {
    const x = tf.randomUniform([2, 3, points, 1], -3, 3, 'float32', 1);
    const ground = tf.randomUniform([1, 1, points, 1], 1, 5, 'float32', 2);
    const exponential = columnFunction({ x: 3 }, (given) => ({ y: given.x.mul(5).exp() }));
    fusedMatchesPlain(2e-6)(() => [...Object.values(everything({ x, ground })), exponential({ x }).y]);
  });

  it('refuses code and arrays that would reach outside their memory', () => {
    const { plan, run } = loadAddon('columns');
    const planned = (...code) => plan(Int32Array.from(code), Float32Array.of(1), 1);
    expect(() => planned(0, 1, 0, 0)).toThrow('no such register');
    expect(() => planned(4, 0, 0, -2)).toThrow('no such operand');
    expect(() => planned(4, 0, -1, -1)).toThrow('no such operand');
    expect(() => planned(99, 0, 0, 0)).toThrow('unknown operation');
    const copy = planned(0, 0, 0, 1, 1, 0, 0, 0);
    expect(() => run(copy, 4, [new Float32Array(7)], [new Float32Array(4)])).toThrow('too few levels');
    expect(() => run(copy, 4, [new Float32Array(8)], [])).toThrow('missing');
  });
});
