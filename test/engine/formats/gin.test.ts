import { describe, expect, it } from 'vitest';
import { Gin } from '../../../src/engine/formats/gin.ts';

const root = (text, appended) => new Gin(text, 'model.pkl', appended).component('A');

describe('Gin', () => {
  it('reads literals across lines and comments', () => {
    const a = root(`import some.module
      A.x = \\
          (1e-05, -0.5,  # a comment, with 'quotes'
           3)
      A.one = ('#',)
      A.grouped = (2)
      module.A.text = 'it\\'s ' "joined"
      A.table = {'t': 1, 'tracers': {'q': True}}
      A.nothing = None`);
    expect(a.numbers('x')).toEqual([1e-5, -0.5, 3]);
    expect([a.texts('one'), a.number('grouped'), a.text('text')]).toEqual([['#'], 2, "it's joined"]);
    expect(Object.fromEntries(a.table('table'))).toEqual({ t: 1, q: true });
    expect([a.has('nothing'), a.number('nothing', 7), a.number('unbound', 8)]).toEqual([false, 7, 8]);
  });

  it('lets the last assignment win, and resolves macros after it', () => {
    expect(root('N = 1\nA.n = %N\nN = 2').number('n')).toBe(2);
    expect(root('N = 1\nA.n = %N', 'N = 3').number('n')).toBe(3);
  });

  it('replaces or inherits scopes, and calls a class in the scope of its macro', () => {
    const a = root(`A.b = @s/B
      B.parts = (@C, @t/C, @u/C, %CALLED, %NAMED)
      CALLED = @C()
      NAMED = @C
      C.n = 0
      s/C.n = 1
      t/C.n = 2
      CALLED/C.n = 3`);
    const parts = a.part('b').parts('parts');
    expect(parts.map((c) => c.number('n'))).toEqual([1, 2, 0, 3, 1]);
  });

  it.each([
    ['A.n = 1\nA.m = [1 2]', /model.pkl: expected "]" on line 2/],
    ['A.n = open', /expected a value on line 1/],
    [`A.n = ${'['.repeat(100)}`, /fewer nested brackets/],
    ['A.n = %N', /macro %N, which has no value/],
    ['N = %N\nA.n = %N', /refers to itself/],
    ["A.n = 'one'", /model.pkl: the component A needs a number as its n/],
  ])('explains the fault in %j', (text, message) => {
    expect(() => root(text).number('n')).toThrow(message);
  });

  it('refuses a class or an option by name', () => {
    const a = root('A.b = @s/Other\nA.f = @relu');
    expect(() => a.part('b', 'B')).toThrow(/s\/Other is not supported/);
    expect(() => a.supportsOnly({ f: '@gelu' })).toThrow(/A has f = "@relu", which is not supported/);
  });
});
