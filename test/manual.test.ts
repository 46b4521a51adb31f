// The README and docs/ agree with the repository.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { commandReference } from '../scripts/command-reference.ts';
import { packageFile } from '../src/engine/paths.ts';

const PAGES = readdirSync(packageFile('docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const SOURCES = globSync(['{bin,examples,packaging,resources,scripts,src,test}/**', '*.{js,ts,yml}'], {
  cwd: packageFile(),
});

const textOf = (path) => readFileSync(packageFile(path), 'utf8').replaceAll('\r\n', '\n');
const proseOf = (page) => textOf(page).replace(/^```.*?^```/gms, '');
const matchesIn = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (page) =>
  matchesIn(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  matchesIn(proseOf(page), /\]\(([^)]+)\)/g)
    .filter((link) => !/^https?:/.test(link))
    .map((link) => {
      const [file, anchor] = link.split('#');
      return { link, anchor, target: file ? posix.join(posix.dirname(page), file) : page };
    });

it('docs/commands.md is what "npx tsx scripts/make-command-reference.ts" writes', () => {
  expect(textOf('docs/commands.md')).toBe(commandReference());
});

it('the README links to every page', () => {
  const linked = linksOf('README.md').map(({ target }) => target);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});

it.each(['README.md', ...PAGES])('the links and source paths in %s exist', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) => !existsSync(packageFile(target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken.map(({ link }) => link)).toEqual([]);

  // A path from the root may name a folder, or leave out the ending as a filter for Vitest does.
  const fromRoot = matchesIn(textOf(page), /(?<![\w/.-])((?:src|test|scripts|examples|packaging)\/[\w/.-]*[\w/])/g);
  expect(fromRoot.filter((path) => !SOURCES.some((source) => source.startsWith(path)))).toEqual([]);

  const files = matchesIn(proseOf(page), /`([\w/.-]+\.(?:ts|vue|cc|h))`/g);
  expect(files.filter((file) => !SOURCES.some((source) => `/${source}`.endsWith(`/${file}`)))).toEqual([]);
});

it('the pages that messages and comments name exist', () => {
  const code = SOURCES.filter((source) => /\.(ts|js|vue|yml)$/.test(source));
  const named = code.flatMap((source) => matchesIn(textOf(source), /\b(docs\/[\w-]+\.md)/g));
  expect(named).toContain('docs/settings.md');
  expect(named.filter((page) => !PAGES.includes(page))).toEqual([]);
});
