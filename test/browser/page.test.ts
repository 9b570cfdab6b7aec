import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { main, usePlayground } from './visitor.js';

const visit = usePlayground();

const MINE = main('puts("mine");', 'return 0;');
const THEIRS = main('puts("theirs, 行司");', 'return 0;');

function linkTo(data) {
  return `#program=${deflateSync(JSON.stringify(data)).toString('base64url')}`;
}

test('underlines a finding after wide characters, and applies its mend', async () => {
  const user = await visit();
  await user.write(main('i32 total = 1;', '/* 🍣行司 */ return totl;'));
  expect(await user.text('#summary')).toBe('1 error');
  expect(await user.texts('.cm-lintRange-error')).toEqual(['totl']);
  await user.button('Apply').click();
  await user.checked();
  expect(await user.program()).toContain('/* 🍣行司 */ return total;');
  expect(await user.texts('.finding')).toEqual([]);
});

test('proves as the user types, shows ranges on hover, and completes members', async () => {
  const user = await visit();
  const program = (operator) =>
    `class Box { u32 width; u32 height; };\nu32[4] items;\nu32 main(u32 argc, u8** argv) {\n` +
    `if (argc ${operator} 4) { return items[\nargc]; }\nBox box;\nreturn 0; }`;
  await user.write(program('<'));
  expect(await user.text('#summary')).toMatch(/^No findings.*1 of 1 access proved safe/);
  await user.line('argc]').hover({ position: { x: 20, y: 10 } });
  expect(await user.text('.hover')).toMatch(/to 3: proved/);
  await user.write(program('<='));
  expect(await user.texts('.finding .code')).toEqual(['index-range']);

  await user.line('Box box').click();
  await user.page.keyboard.type(' box.');
  await expect.poll(() => user.texts('.cm-completionLabel')).toEqual(['height', 'width']);
});

test('keeps the program over a reload, and one that an example replaced', async () => {
  const user = await visit();
  await user.write(MINE);
  await user.page.getByLabel('Arguments').fill('a b');
  await user.reload();
  expect([await user.program(), await user.page.getByLabel('Arguments').inputValue()]).toEqual([MINE, 'a b']);
  await user.choose('A leak');
  await user.choose('Hello in MIR');
  await user.reload();
  expect(await user.page.getByLabel('Language').inputValue()).toBe('mir');
  await user.choose('Your previous program');
  expect(await user.program()).toBe(MINE);
});

test('a shared link runs nothing, and leaves the saved program alone', async () => {
  const sender = await visit();
  await sender.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await sender.write(THEIRS);
  await sender.page.getByLabel('Standard input').fill('typed');
  await sender.button('Share').click();
  await sender.page.getByText('The link is copied').waitFor();
  const { hash } = new URL(await sender.page.evaluate(() => navigator.clipboard.readText()));
  await sender.write(`${THEIRS} // later`);
  await sender.reload();
  expect(await sender.program()).toBe(`${THEIRS} // later`);

  const user = await visit();
  await user.write(MINE);
  await user.open(hash);
  expect([await user.program(), await user.page.getByLabel('Standard input').inputValue()]).toEqual([THEIRS, 'typed']);
  expect([await user.text('#output'), await user.text('#run-status')]).toEqual(['', '']);
  await user.write(`${THEIRS} // edited`);
  await user.reload();
  expect(await user.program()).toBe(`${THEIRS} // edited`);
  await user.open();
  expect(await user.program()).toBe(MINE);

  await user.page.goto(user.page.url() + hash);
  await user.button('Keep this one').click();
  await user.open();
  expect(await user.program()).toContain(THEIRS);
  await user.choose('Your previous program');
  expect(await user.program()).toBe(MINE);
});

test('refuses a link that is cut short, of the wrong shape, or huge', async () => {
  const user = await visit();
  await user.write(MINE);
  const program = { language: 'gyoji', text: THEIRS, args: '', input: '' };
  for (const link of [
    linkTo(program).slice(0, -9),
    linkTo({ ...program, text: 5 }),
    linkTo({ ...program, text: ' '.repeat(20_000_000) }),
  ]) {
    await user.open(link);
    expect(await user.text('#toast')).toContain("can't be read");
    expect(await user.program()).toBe(MINE);
  }
});

test('works by keyboard alone', async () => {
  const user = await visit();
  const { keyboard } = user.page;
  const focused = () => user.page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.id);
  const tabTo = async (name) => {
    for (let presses = 0; presses < 20 && (await focused()) !== name; presses++) await keyboard.press('Tab');
    expect(await focused()).toBe(name);
  };
  await tabTo('Program');
  await keyboard.press('ControlOrMeta+a');
  await keyboard.type('i32 main() {\nreturn 3;');
  await keyboard.press('ControlOrMeta+Enter');
  await expect.poll(() => user.text('#run-status')).toContain('Exited with status 3');
  expect(await user.program()).toBe('i32 main() {\n    return 3;\n}');
  await keyboard.press('ArrowUp');
  await keyboard.press('Escape');
  await tabTo('output-tab');
  await keyboard.press('ArrowRight');
  await keyboard.press('ArrowRight');
  await expect.poll(() => user.text('#mir-listing')).toContain('literal-int ( 3i32 )');
});

test("follows the system's theme until it is switched, and fits a phone", async () => {
  const user = await visit({
    colorScheme: 'dark',
    viewport: { width: 360, height: 700 },
    isMobile: true,
    hasTouch: true,
  });
  const isDark = () =>
    user.page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.documentElement).backgroundColor)) < 128);
  expect(await isDark()).toBe(true);
  await user.button('Switch between light and dark').tap();
  await user.reload();
  expect(await isDark()).toBe(false);

  await user.run();
  for (const name of ['Output', 'Debugger', 'MIR', 'Optimized', 'Graph', 'JVM']) {
    await user.tab(name);
    if (name === 'Debugger') await user.move('Start debugging');
    const overhanging = await user.page
      .locator('button:visible, select:visible')
      .evaluateAll((all) =>
        all.filter((each) => each.getBoundingClientRect().right > 360).map((each) => each.outerHTML),
      );
    expect(overhanging, name).toEqual([]);
  }
});
