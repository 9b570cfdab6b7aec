// Drives a debugging session in this process, as a shell does.

import { execute } from '../../src/inspect/console/commands.js';
import { DebugConsole } from '../../src/inspect/console/console.js';
import { Session } from '../../src/inspect/debug/session.js';
import { Texts } from '../../src/report/texts.js';

/** Carries out the move that has begun, or this one. */
export function finishMove(session, move) {
  if (move) session.begin(move);
  let state = session.advance();
  while (typeof state === 'string') state = session.advance();
  return state;
}

/** Gives the answer to each command, and the program's output. The input comes a few bytes at a time. */
export function debug(modules, { stdin = '', texts = new Texts(), ...options }, commands) {
  const output = [];
  let unread = Buffer.from(stdin);
  const read = (buffer) => {
    const count = unread.copy(buffer, 0, 0, 7);
    unread = unread.subarray(count);
    return count;
  };
  const write = (descriptor, bytes) => descriptor === 1 && output.push(Buffer.from(bytes));
  const session = new Session(modules, { ...options, texts, streams: { read, write } });
  let lines;
  const say = (line) => lines.push(line);
  const view = new DebugConsole(session, { say, complain: say, conclude: ({ status }) => status }, texts);
  const answers = commands.map((command) => {
    lines = [];
    execute(view, command);
    if (session.isMoving) {
      finishMove(session);
      view.showStop();
    }
    return lines;
  });
  session.close();
  return { answers, stdout: Buffer.concat(output).toString(), status: view.status };
}
