// Opens the served playground in Chromium, and does there what a user does.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { servePlayground } from '../support/playground.js';

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const found = process.env.CHROMIUM ?? names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  if (found === undefined) throw new Error('these tests need chromium on PATH, or its path in CHROMIUM');
  return found;
}

/**
 * Gives the function that opens the page as for a first visit. A test fails if the page throws or asks another site.
 * Tests without options of their own share a window, since a new one costs more than most of them do.
 */
export function usePlayground() {
  let browser, server, shared;
  const complaints = [];
  const newVisitor = async (options) => {
    const context = await browser.newContext({ reducedMotion: 'reduce', ...options });
    context.on('weberror', (error) => complaints.push(error.error().message));
    context.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    context.on('request', (request) => request.url().includes(server.url) || complaints.push(request.url()));
    return new Visitor(await context.newPage(), server.url);
  };
  beforeAll(async () => {
    // Without a graphics card, Chromium would otherwise emulate one, slowly.
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu'] });
    server = await servePlayground();
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  return async (options) => {
    if (shared && !options) await shared.page.evaluate(() => [localStorage.clear(), sessionStorage.clear()]);
    const visitor = options ? await newVisitor(options) : (shared ??= await newVisitor({}));
    await visitor.open();
    return visitor;
  };
}

class Visitor {
  loads = 0;

  constructor(
    readonly page,
    readonly url,
  ) {}

  /** A new query makes it a new load, where a new fragment alone would not. */
  async open(fragment = '') {
    await this.page.goto(`${this.url}?${++this.loads}${fragment}`);
    await this.checked();
  }

  async reload() {
    await this.page.reload();
    await this.checked();
  }

  checked() {
    return this.page.waitForSelector('#findings-pane[aria-busy=false]');
  }

  button(name) {
    return this.page.getByRole('button', { name, exact: true }).filter({ visible: true }).first();
  }

  tab(name) {
    return this.page.getByRole('tab', { name, exact: true }).click();
  }

  line(text) {
    return this.page.locator('#editor .cm-line', { hasText: text }).first();
  }

  text(selector) {
    return this.page.locator(selector).first().textContent();
  }

  async texts(selector) {
    return (await this.page.locator(selector).allTextContents()).map((text) => text.trim());
  }

  /** The lines that are on the screen. */
  async program() {
    return (await this.page.locator('#editor .cm-line').allTextContents()).join('\n');
  }

  async choose(example) {
    await this.page.getByLabel('Examples').selectOption(example);
    await this.checked();
  }

  /** Replaces the program by pasting over it. */
  async write(text) {
    const editor = this.page.getByRole('textbox', { name: 'Program' });
    await editor.press('ControlOrMeta+a');
    await editor.evaluate((element, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/plain', pasted);
      element.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
    }, text);
    await this.checked();
  }

  /** Runs to the end. */
  async run() {
    await this.button('Run').click();
    await this.page.waitForSelector('#run-status:not([data-tone=busy])');
    return { output: await this.text('#output'), status: await this.text('#run-status') };
  }

  /** Presses one of the debugger's buttons, and gives its status once the program stands still. */
  async move(name) {
    await this.button(name).click();
    await this.page.waitForSelector('#debug-session[aria-busy=false]');
    return this.text('#debug-status');
  }

  async variables() {
    const [names, values] = [await this.texts('#variables .name'), await this.texts('#variables .value')];
    return Object.fromEntries(names.map((name, index) => [name, values[index]]));
  }
}

/** A program whose `main` has this body, starting on line 3. */
export function main(...lines) {
  return ['#include <libc.gh>', 'i32 main(u32 argc, u8** argv) {', ...lines, '}'].join('\n');
}
