// Starts `gyoji-vm playground`, as a user would.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { EXECUTABLE } from './cli.js';

export async function servePlayground(args = ['--port', '0']) {
  const child = spawn(process.execPath, [EXECUTABLE, 'playground', ...args], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const [printed] = await Promise.race([once(child.stdout, 'data'), exited]);
  const url = /http:\S+/.exec(String(printed))?.[0];
  if (url === undefined) throw new Error(`the playground didn't start: ${printed}`);
  /** Presses Ctrl-C, and gives the status. */
  const stop = async () => (child.kill('SIGINT'), (await exited)[0]);
  return { url, stop };
}
