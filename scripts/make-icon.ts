// Draws the console's icon as packaging/icon.png, from which electron-builder makes each system's own format.
// Usage: npx tsx scripts/make-icon.ts [CHROMIUM]
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { packageFile } from '../src/engine/paths.ts';

/** The largest size that macOS shows. */
const SIDE_PIXELS = 1024;

const browser = await chromium.launch({ executablePath: process.argv[2] ?? '/usr/bin/chromium' });
const page = await browser.newPage({ viewport: { width: SIDE_PIXELS, height: SIDE_PIXELS } });
const svg = readFileSync(packageFile('src', 'renderer', 'icon.svg'), 'utf8');
await page.setContent(`<style>body { margin: 6% } svg { display: block }</style>${svg}`);
await page.screenshot({ path: packageFile('packaging', 'icon.png'), omitBackground: true });
await browser.close();
