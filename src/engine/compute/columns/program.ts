// Turns formulas for columns into the instructions that native/columns.cc runs.
import { memoise } from '../tensors.ts';
import type { Binary, Column, Unary } from './column.ts';

/** In the order of `Op` in native/columns.cc. */
const OPS = ['load', 'store', 'exp', 'sqrt', 'add', 'sub', 'mul', 'div', 'minimum', 'maximum'] as const;

/** One level of one column. A load and a store also name an array, and a level of it. */
interface Step {
  readonly op: (typeof OPS)[number];
  readonly operands: readonly Value[];
  readonly place?: readonly [array: number, level: number];
}

type Value = Step | number;

export interface Program {
  /**
   * Four numbers an instruction: its operation, the register that it writes (or stores), and two operands. An operand
   * is a register, or −1 − n for constant n. The operands of a load or a store are its array and its level.
   */
  readonly code: Int32Array;
  readonly constants: Float32Array;
  readonly registers: number;
}

const FOLD: Record<Unary | Binary, (a: number, b: number) => number> = {
  exp: Math.exp,
  sqrt: Math.sqrt,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  minimum: Math.min,
  maximum: Math.max,
};

/** Leaves out arithmetic whose result is known, so that a profile of zeros saves the work at those levels. */
function apply(op: Unary | Binary, ...operands: Value[]): Value {
  const [a, b = 0] = operands;
  if (typeof a === 'number' && typeof b === 'number') return FOLD[op](a, b);
  if (op === 'mul' && (a === 0 || b === 0)) return 0;
  if ((op === 'mul' && a === 1) || (op === 'add' && a === 0)) return b;
  if ((op === 'mul' && b === 1) || ((op === 'add' || op === 'sub') && b === 0)) return a;
  return { op, operands };
}

/** The stores of the outputs' levels. */
function expand(outputs: readonly Column[]): Step[] {
  const valuesOf: (column: Column) => Value[] = memoise(({ levels, recipe, operands }: Column) => {
    const parts = operands.map(valuesOf);
    const each = (value: (level: number) => Value): Value[] => Array.from({ length: levels }, (_, k) => value(k));
    switch (recipe.op) {
      case 'input':
        return each((k) => ({ op: 'load', operands: [], place: [recipe.index, k] }));
      case 'constant':
        return [...recipe.values];
      case 'mix':
        return recipe.matrix.map((row) =>
          row.reduce<Value>((sum, weight, k) => apply('add', sum, apply('mul', parts[0][k], weight)), 0),
        );
      case 'slice':
        return each((k) => parts[0][recipe.first + k]);
      case 'concat':
        return parts.flat();
      default:
        return each((k) => apply(recipe.op, ...parts.map((part) => part[part.length === 1 ? 0 : k])));
    }
  });
  return outputs.flatMap((column, n) =>
    valuesOf(column).map((value, k): Step => ({ op: 'store', operands: [value], place: [n, k] })),
  );
}

export function compile(outputs: readonly Column[]): Program {
  const steps = new Set<Step>();
  const visit = (value: Value): void => {
    if (typeof value === 'number' || steps.has(value)) return;
    value.operands.forEach(visit);
    steps.add(value);
  };
  expand(outputs).forEach(visit);
  const lastUser = new Map([...steps].flatMap((step) => step.operands.map((operand) => [operand, step] as const)));

  const [code, constants, free]: number[][] = [[], [], []];
  const registerOf = new Map<Step, number>();
  const constantAt = memoise((value: number) => -constants.push(value));
  const address = (value: Value): number =>
    typeof value === 'number' ? constantAt(value) : (registerOf.get(value) as number);
  let registers = 0;
  for (const step of steps) {
    const [a = 0, b = 0] = step.operands.map(address);
    // The register that was freed last is taken first, because it is still in the cache.
    for (const operand of new Set(step.operands))
      if (typeof operand !== 'number' && lastUser.get(operand) === step) free.push(address(operand));
    if (step.op !== 'store') registerOf.set(step, free.pop() ?? registers++);
    code.push(OPS.indexOf(step.op), step.op === 'store' ? a : address(step), ...(step.place ?? [a, b]));
  }
  return { code: Int32Array.from(code), constants: Float32Array.from(constants), registers };
}
