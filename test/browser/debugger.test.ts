import { expect, test } from 'vitest';
import { main, usePlayground } from './visitor.js';

const visit = usePlayground();

const SUMS = `#include <libc.gh>
class Pair { u32 a; u32 b; };
u32 twice(u32 n) {
    return 2 * n;
}
i32 main() {
    Pair pair;
    pair.a = 0;
    for (u32 i = 1; i <= 3; i++) {
        // A breakpoint here moves down.
        pair.a += twice(i);
    }
    print_value(pair.a);
    return 0;
}`;

test('stops at breakpoints, shows variables, and steps both ways', async () => {
  const user = await visit();
  await user.write(SUMS);
  await user.page.locator('#editor .cm-lineNumbers').getByText('10', { exact: true }).click();
  expect(await user.move('Debug')).toBe('Paused on line 11');
  expect(await user.text('.current-line')).toContain('pair.a += twice(i)');
  await user.page.locator('summary', { hasText: 'pair' }).click();
  await expect.poll(() => user.variables()).toMatchObject({ i: '1', a: '0', b: '<uninitialized>' });

  await user.move('Continue');
  await user.move('Continue');
  await user.page.getByLabel('Watch an expression').fill('pair.a + i');
  await user.page.keyboard.press('Enter');
  await expect.poll(() => user.variables()).toMatchObject({ i: '3', a: '6', 'pair.a + i': '9' });
  await user.move('Reverse continue');
  expect(await user.variables()).toMatchObject({ i: '2', a: '2', 'pair.a + i': '4' });

  expect(await user.move('Step into')).toBe('Paused on line 4');
  expect(await user.texts('.frame code')).toEqual(['twice(n = 2)', 'main()']);
  await user.page.locator('.frame').last().click();
  await expect.poll(() => user.variables()).toMatchObject({ i: '2' });
  await user.move('Step out');
  expect(await user.text('.note')).toBe('The call returned 4.');
  expect(await user.move('Step over')).toBe('Paused on line 9');
  expect(await user.move('Step back')).toBe('Paused on line 11');

  await user.line('twice(i)').click();
  await user.page.keyboard.press('F9');
  expect(await user.move('Continue')).toBe('Exited with status 0');
  expect(await user.text('#debug-output')).toBe('12\n');
  expect(await user.move('Step back')).toBe('Paused on line 14');
});

test('runs back from a fault to the free', async () => {
  const user = await visit();
  await user.run();
  expect(await user.move('Debug from the fault')).toBe('Stopped at a fault');
  expect((await user.variables()).node).toContain('freed');
  await user.move('Run back to where this memory ended');
  expect(await user.text('.current-line')).toContain('free(node)');
  expect((await user.variables()).node).not.toContain('freed');
});

test('pauses an endless loop, and ends the session at an edit', async () => {
  const user = await visit();
  await user.write(main('u64 turns = 0; puts("going");', 'while (true) { turns++; }'));
  await user.move('Debug');
  await user.page.keyboard.press('F8');
  await expect.poll(() => user.text('#debug-output')).toBe('going\n');
  expect(await user.move('Pause')).toBe('Paused on line 4');
  expect(Number((await user.variables()).turns)).toBeGreaterThan(0);
  await user.write(main('return 0;'));
  expect(await user.button('Start debugging').isVisible()).toBe(true);
  expect(await user.texts('.current-line')).toEqual([]);
});
