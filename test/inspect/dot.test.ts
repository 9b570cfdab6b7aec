// `gyoji-vm dump --dot`.

import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { withBody } from '../support/findings.js';

function draw(input, ...options) {
  const { status, stdout, stderr } = cli(['dump', '-', '--dot', ...options], { input });
  const statements = stdout.split(/;\n/).map((statement) => statement.trim());
  return { status, stdout, stderr, nodeWith: (text) => statements.find((statement) => statement.includes(text)) };
}

test('blocks hold their operations, and a branch has a true and a false edge', () => {
  const { status, stdout, nodeWith } = draw(
    withBody('_0 = literal-bool(true)\njump-conditional(_0 BB9 BB4)\nBB4:\njump(BB9)\nBB9:\nreturn-void'),
  );
  expect(status).toBe(0);
  expect(nodeWith('<b>BB0</b>')).toContain('_0 = literal-bool ( true )');
  expect(nodeWith('<b>BB9</b>')).toMatch(/^f0_2 /);
  expect(stdout.match(/\w+ -> \w+(?: \[label="\w+")?/g)).toEqual([
    'f0_0 -> f0_2 [label="true"',
    'f0_0 -> f0_1 [label="false"',
    'f0_1 -> f0_2',
  ]);
  expect(stdout).not.toContain('fillcolor');
});

test('a file with errors is drawn, with just its faulty blocks marked', () => {
  const { status, nodeWith } = draw(
    withBody('jump(BB1)\nBB1:\n_0 = literal-int(1)\njump-conditional(_0 BB2 BB7)\nBB2:\nreturn-void'),
  );
  expect(status).toBe(0);
  expect(nodeWith('<b>BB1</b>')).toMatch(/error\[unknown-block[^]*fillcolor/);
  expect(nodeWith('<b>BB0</b>')).not.toContain('fillcolor');
  expect(nodeWith('<b>BB2</b>')).not.toContain('fillcolor');
  expect(nodeWith('BB7 is missing')).toContain('dashed');
});

test('any bytes in a string stay text', () => {
  const { stdout, nodeWith } = draw(
    Buffer.from(withBody('_0 = literal-string("</b>>&\\\\N\xff\x1b\xef\xbf\xbf")\nreturn-void'), 'latin1'),
  );
  expect(nodeWith('literal-string')).toContain(String.raw`&#60;/b&#62;&#62;&#38;\\\\N\\xff\\e\\u{ffff}`);
  expect(stdout).toMatch(/^[\n -~]*$/);
});

test('source is drawn as its statements, with a test for each operand of &&', () => {
  const text =
    'u32 g = 1;\nu32 f(u32 n) {\nwhile (n > 9 && !(n == 12)) {\n{ u32 half = n / 2; n = half; } }\nreturn n; }';
  const { stdout, nodeWith } = draw(text, '--language', 'gyoji');
  const [first, second, body, end] = ['| n &#62; 9', '| n == 12', '4 | n = half', '5 | return n;'].map(
    (row) => /f\d+_\d+/.exec(nodeWith(row))[0],
  );
  expect(stdout.match(/\w+ -> \w+(?: \[label="\w+")?/g).sort()).toEqual(
    [
      `${first} -> ${second} [label="true"`,
      `${first} -> ${end} [label="false"`,
      `${second} -> ${end} [label="true"`,
      `${second} -> ${body} [label="false"`,
      `${body} -> ${first}`,
    ].sort(),
  );
  expect(stdout).not.toMatch(/BB\d|\b_\d|init/);
});

test('--function draws one function, and suggests a name for a mistyped one', () => {
  const text = `${withBody('return-void')}second\nreturn-value : void\n{\nBB0:\nreturn-void\n}\n`;
  expect(draw(text, '--function', 'second').stdout.match(/void \w+\(\)/g)).toEqual(['void second()']);
  expect(draw(text, '--function', 'secnod')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('did you mean second?'),
  });
});
