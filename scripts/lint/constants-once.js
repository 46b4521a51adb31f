// An ESLint rule against a second copy of a number in src/engine/constants.ts, whether it is named or bare.
import { readFileSync } from 'node:fs';
import ts from 'typescript';

const source = readFileSync(new URL('../../src/engine/constants.ts', import.meta.url), 'utf8');
const { outputText } = ts.transpileModule(source, { compilerOptions: { module: ts.ModuleKind.ESNext } });
const constants = Object.entries(await import(`data:text/javascript,${encodeURIComponent(outputText)}`));

/** Other values that are often typed for the same quantities. */
const OTHER_VALUES = {
  GRAVITY_M_PER_S2: [9.8, 9.81],
  DRY_AIR_J_PER_KG_K: [287, 287.04, 287.058],
  EARTH_RADIUS_M: [6_371_000],
  STANDARD_PRESSURE_HPA: [1013],
  M_PER_S_PER_KNOT: [1852, 0.514, 0.5144, 0.514444],
  RADIANS_PER_DEGREE: [180 / Math.PI],
};
const known = [
  ...constants,
  ...Object.entries(OTHER_VALUES).flatMap(([name, values]) => values.map((value) => [name, value])),
];

const digitsOf = (value) => value.toExponential().replace(/\.|e.*/g, '');

/** The constant that a number copies. One of four or more digits is also known in other units, such as hPa for Pa. */
function nameOf(value) {
  const digits = digitsOf(value);
  const inAnyUnit = ([, other]) => digits.length >= 4 && digitsOf(other) === digits;
  return (known.find(([, other]) => other === value) ?? known.find(inAnyUnit))?.[0];
}

/** The value of a number, of π, or of products and quotients of those. It is NaN for anything else. */
function valueOf(node) {
  if (node.type === 'Literal' && typeof node.value === 'number') return node.value;
  if (node.object?.name === 'Math' && node.property.name === 'PI') return Math.PI;
  if (node.operator === '*') return valueOf(node.left) * valueOf(node.right);
  return node.operator === '/' ? valueOf(node.left) / valueOf(node.right) : NaN;
}

/** In `(degrees * Math.PI) / 180` the constant is not a node of its own, so the last two factors are taken. */
const lastFactorsOf = ({ left, operator, right }) =>
  valueOf({ left: left.operator === '*' ? left.right : left, operator, right });

export default {
  meta: {
    type: 'problem',
    messages: { copy: 'This number is a copy of {{name}}. Import it from src/engine/constants.ts.' },
  },
  create(context) {
    const check = (node, ...values) => {
      const name = values.filter(Number.isFinite).map(nameOf).find(Boolean);
      if (name) context.report({ node, messageId: 'copy', data: { name } });
    };
    return {
      Literal: (node) => check(node, valueOf(node)),
      BinaryExpression: (node) => check(node, valueOf(node), lastFactorsOf(node)),
    };
  },
};
