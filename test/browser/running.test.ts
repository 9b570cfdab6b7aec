import { expect, test } from 'vitest';
import { main, usePlayground } from './visitor.js';

const visit = usePlayground();

test('shows a fault on its line, with links to the allocation and the free', async () => {
  const user = await visit();
  expect(await user.run()).toMatchObject({ output: 'freeing 3\n', status: expect.stringContaining('fault') });
  expect(await user.text('.error-line')).toContain('node = node->next');
  expect(await user.text('.line-note')).toContain('use-after-free');
  const selection = () => user.page.evaluate(() => String(getSelection()));
  await user.button('allocated on line 13').click();
  expect(await selection()).toBe('malloc(sizeof(Node))');
  await user.button('freed on line 23').click();
  expect(await selection()).toBe('free(node)');

  await user.page.keyboard.press('ControlOrMeta+Home');
  await user.page.keyboard.type('// An edit clears the marks, and the links follow it.\n');
  expect(await user.texts('.line-note')).toEqual([]);
  await user.button('line 23').click();
  expect(await selection()).toBe('free(node)');
});

test('each example shows what it says', async () => {
  const user = await visit();
  const outputs = {
    'A leak': 'promoted to yokozuna\n',
    // The scores are 1, 2, 5, 10, 17, 26, 37, 50, 65, 82, 99 and 99.
    'A proof': '3\n2\n1\n1\n0\n1\n1\n0\n1\n2\n',
    'Simply fast': '664579 primes below 10000000\n',
    'Stepping both ways': '0 1 2 3 4 6 \n',
    'Standard input': expect.stringContaining('u   2 ##\n'),
    'Hello in MIR': 'Hello, playground!\n',
  };
  for (const [title, output] of Object.entries(outputs)) {
    await user.choose(title);
    expect(await user.texts('.finding'), title).toEqual([]);
    expect(await user.run()).toEqual({ output, status: expect.stringContaining('Exited with status 0') });
    const notes = await user.texts('.line-note');
    expect(notes).toEqual(title === 'A leak' ? [expect.stringContaining('9 bytes in 1 block')] : []);
  }
});

test('passes arguments and input, and keeps all text as text', async () => {
  const user = await visit();
  const markup = '<img src=x onerror=alert(1)>';
  await user.write(
    main(
      'for (u32 i = 1; i < argc; i++) { unsafe { printf("[%s]", argv[i]); } }',
      'for (i32 c = getchar(); c >= 0; c = getchar()) { putchar(c); }',
      `dprintf(2, "\\e${markup}"); u32 zero = argc - 4; return cast(i32, 1 / zero); // <b>`,
    ),
  );
  await user.page.getByLabel('Arguments').fill(`one "two words" it's`);
  await user.page.getByLabel('Standard input').fill('行司\n<b>');
  expect((await user.run()).output).toBe(`[one][two words][it's]行司\n<b>␛${markup}`);
  expect(await user.text('.stderr')).toBe(`␛${markup}`);
  expect(await user.text('.quote')).toContain('<b>');
  expect(await user.page.locator('main img[src=x], main b').count()).toBe(0);
});

test("says why a program can't start", async () => {
  const user = await visit();
  await user.write('u32 helper() { return 1; }');
  expect((await user.run()).status).toBe("The program can't start");
  expect(await user.text('.report')).toContain('main');
  await user.write(main('return missing;'));
  await user.button('Debug').click();
  await expect.poll(() => user.text('.report')).toContain('unknown-name');
});

test('shows what an endless loop has printed, and stops it', async () => {
  const user = await visit();
  await user.write(main('for (u32 i = 0; i < 3000; i++) { printf("%u\\n", i); }', 'while (true) {}'));
  await user.button('Run').click();
  await expect.poll(() => user.text('#output')).toMatch(/^0\n1\n.*\n2999\n$/s);
  await user.write(main('printf("half a line");', 'while (true) {}'));
  await user.button('Run').click();
  await expect.poll(() => user.text('#output')).toBe('half a line');
  await user.button('Stop').click();
  expect(await user.text('#run-status')).toBe('Stopped');
  await user.write(main('return 7;'));
  expect((await user.run()).status).toContain('Exited with status 7');
});

test.each([
  ['one line', "putchar('x');"],
  ['both streams', 'printf("a"); dprintf(2, "b");'],
])('keeps only the end of a flood of %s, and can stop it', async (_, statement) => {
  const user = await visit();
  await user.write(main(`while (true) { ${statement} }`));
  await user.button('Run').click();
  await user.page.getByText('Earlier output is not shown.').waitFor({ state: 'attached' });
  await user.button('Stop').click();
  expect(await user.text('#run-status')).toBe('Stopped');
  expect((await user.text('#output')).length).toBeLessThan(101_000);
});

test('keeps the last 5,000 lines of a long output', async () => {
  const user = await visit();
  await user.write(main('for (u32 i = 0; i < 100000; i++) { print_value(i); }', 'return 0;'));
  const lines = Array.from({ length: 5000 }, (_, index) => `${95_000 + index}\n`);
  expect((await user.run()).output).toBe(`Earlier output is not shown.${lines.join('')}`);
});

test('ends huge allocations and recursions as the VM does', async () => {
  const user = await visit();
  await user.write(
    main('u32 count = 0;', 'while (malloc(1 << 24) != null) { count++; }', 'print_value(count);', 'return 0;'),
  );
  // The page's limit is 256 MiB.
  expect((await user.run()).output).toMatch(/^1[56]\n$/);
  await user.write('u32 down(u32 n) { return down(n + 1) + 1; }\nu32 main() { return down(0); }');
  await user.run();
  expect(await user.text('.report .code')).toBe('stack-overflow');
});
