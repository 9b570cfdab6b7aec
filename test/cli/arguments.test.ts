// Mistyped command lines, the help and shell completion.

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { cli, EXECUTABLE } from '../support/cli.js';

test.each([
  ['verfy x.mir', 2, 'did you mean verify?'],
  ['x.mir', 2, "'gyoji-vm run x.mir'"],
  ['verify --jsn x.mir', 2, 'no option --jsn; did you mean --json?'],
  ['verify -json x.mir', 2, 'no option -json; did you mean --json?'],
  ['verify --deny x.mir', 2, 'did you mean --deny-warnings?'],
  ['verify --format=githb x.mir', 2, 'did you mean github?'],
  ['verify x.mir --format', 2, '--format needs a value'],
  ['dump a.mir b.mir', 2, 'takes one file'],
  ['run', 125, 'needs a MIR file'],
  ['run x.mir -n 3', 125, 'after --'],
  ['run x.mir 3', 125, "no file named '3'; put the program's own arguments after --"],
  ['run x.mir --no-report', 125, 'no option --no-report'],
  ['run x.mir --report=', 125, '--report needs a value'],
  ['verify --_ y x.mir', 2, 'no option --_'],
  ['verify --deny-warnings=yes x.mir', 2, "--deny-warnings takes no value, but has 'yes'"],
  ['run x.mir --max-memory 2G', 125, '--max-memory can be at most 1280M'],
  ['verify --json --format text x.mir', 2, "--json and --format can't be used together"],
  ['verify - -', 2, 'standard input only once'],
])('%s', (line, status, message) => {
  expect(cli(line.split(' '))).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

test('--version and the help go to standard output', () => {
  expect(cli(['--version'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/) });
  expect(cli(['help', 'verify'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/--json[^]*Examples:/) });
});

test('bash completes commands, options and their values, and otherwise file names', () => {
  const script = `
    gyoji-vm() { "$NODE" "$EXECUTABLE" "$@"; }
    eval "$(gyoji-vm completion)"
    press_tab() { COMP_WORDS=(gyoji-vm "$@"); COMP_CWORD=$#; _gyoji-vm_yargs_completions; echo "\${COMPREPLY[*]}"; }
    press_tab ve
    press_tab verify x.mir --de
    press_tab verify --format ''
    press_tab verify --json pro
    complete -p gyoji-vm`;
  const env = { PATH: process.env.PATH, SHELL: 'bash', NODE: process.execPath, EXECUTABLE };
  expect(execFileSync('bash', ['--norc', '-c', script], { env, encoding: 'utf8' }).split('\n')).toEqual([
    'verify',
    '--deny-warnings',
    'text json github sarif',
    '',
    expect.stringContaining('-o default'),
    '',
  ]);
});
