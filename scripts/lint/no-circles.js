// An ESLint rule against files that import each other, directly or through others. Imports of types count too, since
// they tie files together for the reader, and the published rules of this kind pass them over.
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const known = new Map();

/** The project's files that a file on disk imports. An editor keeps the linter running, so changes are looked for. */
function importsOf(path) {
  const changedMs = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (changedMs === undefined || !/\.(ts|js|vue)$/.test(path)) return [];
  if (known.get(path)?.changedMs !== changedMs) {
    const names = ts.preProcessFile(readFileSync(path, 'utf8')).importedFiles.map(({ fileName }) => fileName);
    const paths = names.filter((name) => name.startsWith('.')).map((name) => resolve(dirname(path), name));
    known.set(path, { changedMs, paths });
  }
  return known.get(path).paths;
}

/** The shortest chain of imports from one file to another, if there is one. */
function chainOf(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [path, chain] of chains) {
    if (path === to) return chain;
    for (const next of importsOf(path)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

export default {
  meta: {
    type: 'problem',
    messages: { circle: 'This import comes back round: {{chain}}. Move what the files share into one below them.' },
  },
  create(context) {
    const folder = dirname(context.filename);
    const check = ({ source }) => {
      const chain = source?.value?.startsWith('.') && chainOf(resolve(folder, source.value), context.filename);
      if (!chain) return;
      const data = { chain: chain.map((path) => relative(folder, path)).join(' -> ') };
      context.report({ node: source, messageId: 'circle', data });
    };
    return { 'ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};
