import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findJava } from '../../src/cli/java.js';
import { cli, folderWith } from '../support/cli.js';
import { usePlayground } from './visitor.js';

const visit = usePlayground();

const PROGRAM = `#include <libc.gh>
u32 main(u32 argc, u8** argv) {
    u32 product = argc * 7;
    u32 folded = 40 + 2;
    if (argc > 1) {
        print_value(product / argc);
    }
    return folded;
}`;

test("lights up a line's MIR and bytecode, and the source of a row", async () => {
  const user = await visit();
  await user.write(PROGRAM);
  const litBy = async (tab, panel, text) => {
    await user.tab(tab);
    await user.page.locator(`${panel} .cm-line`, { hasText: 'main' }).first().waitFor();
    await user.line(text).hover();
    return (await user.texts(`${panel} .lit-line`)).join('\n');
  };
  const mir = await litBy('MIR', '#mir-panel', 'argc * 7');
  expect(mir).toContain('multiply');
  expect(mir).not.toMatch(/add|divide/);
  await user.page.locator('#mir-panel .cm-line', { hasText: 'multiply' }).hover();
  expect((await user.texts('.lit-range')).join('|').replaceAll('|', '')).toBe('argc * 7');

  const bytecode = await litBy('JVM', '#jvm-panel', 'argc * 7');
  expect(bytecode).toContain('imul');
  expect(bytecode).not.toContain('ireturn');
  await litBy('Optimized', '#optimized-panel', 'return');
  expect(await user.text('#optimized-listing')).toContain('42u32');
  expect(await user.text('#optimized-listing')).not.toContain('add (');

  await user.write('u32 main( {');
  await expect.poll(() => user.text('#optimized-summary')).toBe('The program has errors.');
});

test('draws the control-flow graph, of source and of MIR', async () => {
  const user = await visit();
  await user.write(PROGRAM);
  await user.tab('Graph');
  await expect.poll(() => user.texts('#graph .edge')).toEqual(['true', 'false', '']);
  await user.line('print_value').hover();
  expect(await user.texts('#graph .lit')).toEqual(['print_value(product / argc)']);
  await user.choose('Hello in MIR');
  await expect.poll(() => user.texts('#graph .label')).toEqual(['BB0', 'BB1', 'BB2']);
});

test('downloads a jar that Java runs', async () => {
  const user = await visit();
  await user.write(PROGRAM);
  await user.tab('JVM');
  const [download] = await Promise.all([user.page.waitForEvent('download'), user.button('Download jar').click()]);
  const jar = join(folderWith(), download.suggestedFilename());
  await download.saveAs(jar);
  const { stdout, status } = spawnSync(findJava('java'), ['-jar', 'program.jar', 'a'], { cwd: join(jar, '..') });
  expect([String(stdout), status]).toEqual(['7\n', 42]);
});

test('takes MIR that was dumped from source, and faults on its own line', async () => {
  const folder = folderWith({ 'zero.g': 'u32 main(u32 argc, u8** argv) { return 1 / (argc - 1); }' });
  const user = await visit();
  await user.write(cli(['dump', 'zero.g'], { cwd: folder }).stdout);
  await user.page.getByLabel('Language').selectOption('MIR');
  await user.run();
  expect(await user.text('.error-line')).toContain('divide');
});
