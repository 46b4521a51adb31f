// The built library: what it exports at run time, and what its declarations let a program name.
import { execFileSync } from 'node:child_process';
import ts from 'typescript';
import { packageFile } from '../../src/engine/paths.ts';
import { note } from './pins.ts';

const DECLARATIONS = packageFile('out', 'types', 'index.d.ts');

/** Files inside the repository import "windlass" as its users do, through the exports of package.json. */
const programOf = (path) =>
  ts.createProgram([path], {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
  });

/** What the compiler says against a program that uses the library. */
export function complaintsAbout(path) {
  const host = { getCanonicalFileName: String, getCurrentDirectory: packageFile, getNewLine: () => '\n' };
  return ts.getPreEmitDiagnostics(programOf(path)).map((complaint) => ts.formatDiagnostic(complaint, host));
}

const PRIMITIVES = {
  string: ts.TypeFlags.StringLike,
  number: ts.TypeFlags.NumberLike,
  boolean: ts.TypeFlags.BooleanLike,
};
/** These members are pinned, but not what they hold: the manual does not describe the model's inner workings. */
const OPAQUE = /^declared PressureLevelModel (parts|air)$/;

const isOwnAndPublic = ({ name, declarations = [] }) =>
  name !== 'prototype' &&
  declarations.every(
    (node) =>
      !/\/node_modules\/(?!zod\/)/.test(node.getSourceFile().fileName) &&
      !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier),
  );

const formsOf = (type) =>
  (type.isUnion() ? type.types : [type]).filter(({ flags }) => !(flags & ts.TypeFlags.Nullable));

/** A class that is met inside another type is not opened, since one that is exported has entries of its own. */
function noteType(walk, key, whole, outer = []) {
  const { surface, checker, opened } = walk;
  const forms = formsOf(whole);
  const isChoice = forms.length > 0 && forms.every((form) => form.isLiteral());
  note(surface, key, { choices: isChoice && forms.map(({ value }) => value) });
  for (const form of forms) {
    const primitive = Object.keys(PRIMITIVES).find((name) => form.flags & PRIMITIVES[name]);
    if (primitive) note(surface, key, { types: [primitive] });
    if (primitive || outer.includes(form) || OPAQUE.test(key)) continue;
    if (outer.length && (form.isClass() || opened?.has(form))) continue;
    const inner = (part, type) => noteType(walk, `${key} ${part}`, type, [...outer, form]);
    if (checker.isArrayType(form)) inner('(item)', checker.getTypeArguments(form)[0]);
    if (checker.isArrayLikeType(form)) continue;
    opened?.add(form);
    for (const signature of [...form.getCallSignatures(), ...form.getConstructSignatures()]) {
      signature.parameters.forEach((parameter, n) => inner(`argument-${n + 1}`, checker.getTypeOfSymbol(parameter)));
      inner('result', checker.getAwaitedType(signature.getReturnType()));
    }
    for (const member of form.getProperties().filter(isOwnAndPublic))
      inner(member.name, checker.getTypeOfSymbol(member));
  }
}

/** Pins open each type only once, to stay short. The present surface opens it everywhere, and so has all their keys. */
export function librarySurface({ forPins = false } = {}) {
  const surface = {};
  const script = `console.log(JSON.stringify(Object.entries(await import('windlass')).map(([k, v]) => [k, typeof v])))`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '--eval', script], { cwd: packageFile() });
  for (const [name, type] of JSON.parse(printed)) note(surface, `exported ${name}`, { types: [type] });

  const program = programOf(DECLARATIONS);
  const checker = program.getTypeChecker();
  const entry = checker.getSymbolAtLocation(program.getSourceFile(DECLARATIONS));
  const declared = checker.getExportsOfModule(entry).flatMap((exported) => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const types = [
      ...(symbol.flags & ts.SymbolFlags.Value ? [checker.getTypeOfSymbol(symbol)] : []),
      ...(symbol.flags & ts.SymbolFlags.Type ? [checker.getDeclaredTypeOfSymbol(symbol)] : []),
    ];
    return types.map((type) => ({ name: exported.name, type }));
  });
  const opened = forPins ? new Set(declared.flatMap(({ type }) => formsOf(type))) : undefined;
  for (const { name, type } of declared) noteType({ surface, checker, opened }, `declared ${name}`, type);
  return surface;
}
