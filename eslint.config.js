import js from '@eslint/js';
import vue from 'eslint-plugin-vue';
import globals from 'globals';
import ts from 'typescript-eslint';
import constantsOnce from './scripts/lint/constants-once.js';
import noCircles from './scripts/lint/no-circles.js';

/** The engine's folders from the top down. Each imports only from the rows below its own. */
const LAYERS = [
  ['run', 'offline', 'library'],
  ['cycle'],
  ['experiment'],
  ['diagnostics'],
  ['models', 'observations', 'filters'],
  ['sphere'],
  ['compute'],
  ['formats'],
];

const forbid = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] });

const hosts = {
  regex: '^(electron|vue|commander|cli-progress)$|/(main|renderer|common)/',
  message: 'The engine knows nothing of Electron, Vue or the terminal.',
};

const typesOnly = {
  regex: '^(node:|electron$)|/(main|engine)/',
  allowTypeImports: true,
  message: 'Code that runs in the page may import only types from the engine and the main process.',
};

/** The charts need the lengths of an hour and a day. engine/constants.ts holds only numbers, and imports nothing. */
const typesAndConstants = { ...typesOnly, regex: '^(node:|electron$)|/engine/(?!constants\\.ts$)' };

const usersOfCommon = {
  regex: '/(main|renderer)/',
  message: 'main/ and renderer/ both use common/, so it may import from neither.',
};

const forbidSyntax = (...kinds) => ({ 'no-restricted-syntax': ['error', ...kinds] });

const rawMoves = {
  selector: [
    'Identifier[name=/^(rename|rm|rmdir|unlink)Sync$/]',
    'MemberExpression[object.name="fs"][property.name=/^(rename|rm|rmdir|unlink)$/]',
    'ImportDeclaration[source.value=/^node:fs/] > [imported.name=/^(rename|rm|rmdir|unlink)$/]',
  ].join(', '),
  message: 'Rename and remove through formats/moves.ts, which tries again on Windows.',
};

const askingWhichModel = {
  selector: [
    'MemberExpression[property.name="kind"]:matches([object.name="model"], [object.property.name="model"])',
    'Literal[value=/^(builtin|neuralgcm)$/]',
  ].join(', '),
  message: "Only models/ knows which model is which. Ask the model's entry, through models/settings.ts.",
};

const layerRules = LAYERS.flatMap((row, depth) =>
  row.map((folder) => {
    const notBelow = LAYERS.slice(0, depth + 1)
      .flat()
      .filter((other) => other !== folder);
    const upwards = {
      regex: `^(\\.\\./)+(${notBelow.join('|')})/`,
      message: `${folder}/ may import only from the engine folders below it.`,
    };
    return { files: [`src/engine/${folder}/**`], rules: notBelow.length ? forbid(hosts, upwards) : forbid(hosts) };
  }),
);

export default ts.config(
  { ignores: ['out/', 'dist/'] },
  js.configs.recommended,
  ts.configs.strict,
  vue.configs['flat/essential'],
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  { files: ['**/*.vue'], languageOptions: { parserOptions: { parser: ts.parser } } },
  { files: ['src/renderer/**', 'test/console/**'], languageOptions: { globals: globals.browser } },
  { files: ['src/engine/**'], rules: { 'no-console': 'error', ...forbid(hosts) } },
  layerRules,
  { files: ['src/engine/constants.ts'], rules: forbid({ regex: '.', message: 'The page loads this file.' }) },
  { plugins: { windlass: { rules: { 'no-circles': noCircles, 'constants-once': constantsOnce } } } },
  {
    files: ['src/**', 'scripts/**'],
    ignores: ['src/engine/constants.ts', 'scripts/lint/constants-once.js'],
    rules: { 'windlass/constants-once': 'error' },
  },
  {
    files: ['src/**'],
    rules: { 'windlass/no-circles': 'error', ...forbidSyntax(rawMoves, askingWhichModel) },
  },
  { files: ['src/engine/formats/moves.ts'], rules: forbidSyntax(askingWhichModel) },
  { files: ['src/engine/models/**'], rules: forbidSyntax(rawMoves) },
  { files: ['src/renderer/**'], rules: forbid(typesOnly) },
  { files: ['src/common/**'], rules: forbid(typesAndConstants, usersOfCommon) },
  // The page takes its labels from the table of variables. A test checks that the table needs no Node and no package.
  {
    files: ['src/common/quantities.ts'],
    rules: forbid({ ...typesOnly, regex: '^(node:|electron$)|/engine/(?!observations/quantities)' }, usersOfCommon),
  },
  { files: ['src/main/**'], rules: forbid({ regex: '/renderer/', message: 'What both need belongs in common/.' }) },
);
