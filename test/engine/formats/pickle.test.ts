import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { NumpyArray, readPickle } from '../../../src/engine/formats/pickle.ts';
import { op, pickled, pickleFile, pythonGlobal } from '../../support/neuralgcm-pickle.ts';

const read = (...parts) => readPickle(pickleFile(...parts), 'model.pkl');
const tuple = (...items) => [op(0x28), ...items.flat(), op(0x74)];
const called = (module, name, ...items) => [...pythonGlobal(module, name), ...tuple(...items), op(0x52)];
const dtype = (code, order = '<') => [...called('numpy', 'dtype', pickled(code)), ...pickled([3, order]), op(0x62)];
const arrayState = (shape, type, fortran, bytes) => tuple(pickled(1), pickled(shape), type, pickled(fortran), bytes);
const emptyArray = called('numpy.core.multiarray', '_reconstruct');
const bytesOf = (values) => pickled(Buffer.from(values.buffer));

describe('readPickle', () => {
  it("reads what Python wrote for {'a': [1, -70000, 2**40, -2**40, 0.5], 'b': (None, True, 'é')}", () => {
    const hex =
      '80049540000000000000007d94288c0161945d94284b014a90eefeff8a060000000000018a060000000000ff' +
      '473fe0000000000000658c0162944e888c02c3a9948794752e';
    expect(Object.fromEntries(readPickle(Buffer.from(hex, 'hex'), 'a.pkl'))).toEqual({
      a: [1, -70000, 2 ** 40, -(2 ** 40), 0.5],
      b: [null, true, 'é'],
    });
  });

  it('fills an array that was remembered while still empty', () => {
    const state = arrayState([2], dtype('i8'), false, bytesOf(BigInt64Array.of(-3n, 1000n)));
    const [, again] = read(emptyArray, op(0x94), state, op(0x62, 0x68, 0, 0x86));
    expect(again).toEqual(new NumpyArray([2], Float64Array.of(-3, 1000)));
  });

  it('reads column-major and big-endian arrays, scalars, and those of JAX and of protocol 5', () => {
    const columns = bytesOf(Float32Array.of(1, 4, 2, 5, 3, 6));
    const expected = new NumpyArray([2, 3], Float32Array.of(1, 2, 3, 4, 5, 6));
    const state = arrayState([2, 3], dtype('f4'), true, columns);
    expect(read(emptyArray, state, op(0x62))).toEqual(expected);
    expect(read(called('jax._src.array', '_reconstruct_array', pickled(null), pickled([]), state))).toEqual(expected);
    const fromBytes = called('numpy._core.numeric', '_frombuffer', columns, dtype('f4'), pickled([2, 3]), pickled('F'));
    expect(read(fromBytes)).toEqual(expected);
    expect(read(called('numpy.core.multiarray', 'scalar', dtype('f4', '>'), pickled(op(0x3f, 0xc0, 0, 0))))).toBe(1.5);
  });

  const sharedBytes = [...bytesOf(new Float32Array(50_000)), op(0x94)];
  const reuse = [...emptyArray, ...arrayState([50_000], dtype('f4'), false, [op(0x68, 0)]), op(0x62)];
  it.each([
    ['an unknown global', called('collections', 'Counter'), /names the Python object "collections.Counter"/],
    ['one in the old form', [Buffer.from('cdecimal\nDecimal\n')], /names the Python object "decimal.Decimal"/],
    ['an instance of a class', [op(0x81)], /unsupported operation 0x81/],
    [
      'an array of objects',
      [...emptyArray, ...arrayState([1], dtype('O8'), false, pickled([])), op(0x62)],
      /type "O8"/,
    ],
    [
      'a shape beyond the data',
      [...emptyArray, ...arrayState([1e9], dtype('f4'), false, sharedBytes), op(0x62)],
      /malformed/,
    ],
    ['a length beyond the file', [op(0x42, 255, 255, 255, 255)], /cut short/],
    ['endless nesting', [Buffer.alloc(1000, 0x28)], /nested too deeply/],
    ['many copies of the same bytes', [...sharedBytes, ...Array(9).fill(reuse).flat()], /far larger than the file/],
    ['an unknown memo', [op(0x68, 7)], /damaged/],
  ])('refuses %s', (_, parts, message) => {
    expect(() => read(parts)).toThrow(message);
  });

  it('names the file wherever it is cut', () => {
    const whole = pickleFile(pickled({ w: new NumpyArray([2], Float32Array.of(1, 2)) }));
    for (let length = 0; length < whole.length; length++) {
      const cut = () => readPickle(whole.subarray(0, length), 'model.pkl');
      expect(cut).toThrow(InputError);
      expect(cut).toThrow(/^model\.pkl: /);
    }
  });
});
