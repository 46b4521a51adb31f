// Pins the surface of this checkout as that of a release: npm run build && npx tsx test/released/pin-release.ts NAME
import { mkdirSync } from 'node:fs';
import isolateUserFolders from '../support/global-setup.ts';
import { pinnedReleases, releaseFolder, writePins } from './pins.ts';
import { SURFACES } from './surfaces.ts';

const [release = ''] = process.argv.slice(2);
if (!/^\w[\w.-]*$/.test(release) || pinnedReleases().includes(release)) {
  console.error(`Name a release that is not pinned yet, such as 0.2.0. These are: ${pinnedReleases().join(', ')}`);
  process.exit(2);
}

const cleanUp = isolateUserFolders();
try {
  const surfaces = [];
  for (const [name, describe] of Object.entries(SURFACES)) surfaces.push([name, await describe({ forPins: true })]);
  mkdirSync(releaseFolder(release));
  for (const [name, surface] of surfaces) writePins(release, name, surface);
  console.log(releaseFolder(release));
} finally {
  cleanUp();
}
