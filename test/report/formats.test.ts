// One finding with everything that a finding can have, in each format.

import { expect, test } from 'vitest';
import { renderDiagnostic } from '../../src/report/diagnostic.js';
import { annotation } from '../../src/report/github.js';
import { sarifLog } from '../../src/report/sarif.js';
import { Texts } from '../../src/report/texts.js';

const range = (file, line, column, endColumn) => ({ file, line, column, endLine: line, endColumn });

const FINDING = {
  severity: 'error',
  code: 'type-mismatch',
  message: 'f takes a u32& {here}',
  ...range('my prog.g', 10, 13, 14),
  label: 'this is a u32',
  related: [
    { ...range('f.gh', 1, 8, 14), message: 'the parameter' },
    { ...range('my prog.g', 2, 5, 6), message: 'declared here' },
    { ...range('gone.gh', 3, 1, 2), message: 'and here' },
  ],
  help: 'write &x',
  fix: [{ ...range('my prog.g', 10, 13, 13), text: '&' }],
};

test('as text, the underline stays under its characters, past tabs and accents', () => {
  const texts = new Texts([
    ['my prog.g', `\ufeff\r\nu32 x;${'\r\n'.repeat(8)}\t/* é漢 */ f(x);\r\n`],
    ['f.gh', 'void f(u32& r);'],
  ]);
  expect(renderDiagnostic(FINDING, texts)).toBe(`error[type-mismatch]: f takes a u32& {here}
  --> my prog.g:10:13
   |
 2 | u32 x;
   |     - declared here
...
10 |     /* é漢 */ f(x);
   |                 ^ this is a u32
  ::: f.gh:1:8
   |
 1 | void f(u32& r);
   |        ------ the parameter
   = gone.gh:3:1: and here
   = help: write &x
10 |     /* é漢 */ f(&x);
`);
});

test('as an annotation, it is one line', () => {
  expect(annotation(FINDING)).toBe(
    '::error file=my prog.g,line=10,col=13,endColumn=13,title=type-mismatch::f takes a u32& {here}%0A' +
      'f.gh:1:8: the parameter%0Amy prog.g:2:5: declared here%0Agone.gh:3:1: and here%0Ahelp: write &x\n',
  );
});

test('in SARIF, it has a rule, a region, related locations and a fix', () => {
  const artifactLocation = { uri: 'my%20prog.g' };
  const region = { startLine: 10, startColumn: 13, endLine: 10, endColumn: 14 };
  const replacement = { deletedRegion: { ...region, endColumn: 13 }, insertedContent: { text: '&' } };
  const result = {
    ruleId: 'type-mismatch',
    level: 'error',
    message: { text: 'f takes a u32& {{here}}\nhelp: write &x' },
    locations: [{ physicalLocation: { artifactLocation, region } }],
    relatedLocations: [{ id: 0, message: { text: 'the parameter' } }, { id: 1 }, { id: 2 }],
    fixes: [{ artifactChanges: [{ artifactLocation, replacements: [replacement] }] }],
  };
  expect(sarifLog([FINDING], '1.0.0', ["can't read x.g"])).toMatchObject({
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'gyoji-vm', rules: [{ id: 'type-mismatch' }] } },
        invocations: [{ executionSuccessful: false }],
        columnKind: 'unicodeCodePoints',
        results: [result],
      },
    ],
  });
});
