// Looks through what the console shows for text that a forecaster could not read, or should not have to.

/** Flags, identifiers, the schema's messages, and a value that is withheld. Units such as hPa are no identifiers. */
export const JARGON =
  /(^|[\s"(])--[a-z]|\b(?!hPa|kPa|inHg|mmHg|kB)[a-z]+[A-Z]\w*|\b[a-z]+_[a-z]+(?![\w.-]*\.\w)|not set|Too (small|big)|Invalid \w+:|undefined|NaN|\[object/;

/** Runs in the page. Gives each visible text of the topmost layer, and whether it is cut off or runs over two lines. */
function textsOnScreen() {
  const layer = [...document.querySelectorAll('[role=dialog]')].at(-1) ?? document.body;
  const walker = document.createTreeWalker(layer, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) {
    const { data, parentElement: element } = walker.currentNode;
    if (!data.trim() || element.closest('pre') || !element.checkVisibility({ visibilityProperty: true })) continue;
    const range = document.createRange();
    range.selectNodeContents(walker.currentNode);
    const lines = new Set([...range.getClientRects()].filter(({ width }) => width > 1).map(({ top }) => top)).size;
    const { left, right } = range.getBoundingClientRect();
    let isCut = false;
    for (let box = element; box; box = box.parentElement) {
      const isFrame = getComputedStyle(box).overflowX !== 'visible' || box.matches('td, th, dt, dd, section, header');
      const edges = box.getBoundingClientRect();
      const { paddingRight, textOverflow } = getComputedStyle(box);
      isCut ||= textOverflow === 'ellipsis' && right > edges.right - parseFloat(paddingRight) + 0.05;
      isCut ||= isFrame && edges.width > 0 && (left < edges.left - 1 || right > edges.right + 1);
    }
    texts.push({ text: data.trim(), isCut, isWrapped: lines > data.trim().split('\n').length });
  }
  return texts;
}

/** Paths are the user's own, and may be cut. Sentences and lists may wrap. */
export async function blemishesOn(page) {
  const texts = (await page.evaluate(textsOnScreen)).filter(({ text }) => !/^\S*\/\S*\/|^example:/.test(text));
  return texts.flatMap(({ text, isCut, isWrapped }) => {
    const isLabel = !/[.;]($|\s)|, .*, /.test(text);
    const kinds = {
      cut: isCut,
      wrapped: isWrapped && isLabel,
      jargon: JARGON.test(text.replace(/\S*\/\S+\/\S*/g, '')),
    };
    return Object.keys(kinds).flatMap((kind) => (kinds[kind] ? `${kind}: ${text}` : []));
  });
}

/** Visits every view, every section of the settings, every tool and every dialog that the menu opens. */
export async function sweep(ui, onScreen = () => undefined) {
  const { page } = ui;
  const found = [];
  async function look(place) {
    await ui.settled();
    await page.waitForFunction(() => !document.querySelector('[class*=-enter-active], [class*=-leave-active]'));
    found.push(...(await blemishesOn(page)).map((blemish) => `${place}, ${blemish}`));
    await onScreen(place);
  }
  for (const view of await page.getByRole('navigation').locator('button:not(.menu)').all()) {
    await view.click();
    const name = (await view.getAttribute('title')).replace(/ \(.*/, '');
    await look(name);
    if (name !== 'Settings' && name !== 'Tools') continue;
    for (const item of await page.getByRole('main').locator('button.item').all()) {
      await item.click();
      await look(`${name} ${(await item.innerText()).split('\n')[0].trim()}`);
    }
  }
  for (const [name, key] of Object.entries({ new: 'n', source: 'Control+i', branch: 'Control+b', keys: '?' })) {
    await page.keyboard.press(key);
    await page.getByRole('dialog').waitFor();
    await look(`dialog ${name}`);
    await page.keyboard.press('Escape');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
  }
  return found;
}
