// A recording answers for the world, so that a program can run again.

import { expect, test, vi } from 'vitest';
import { CapturedStreams } from '../../src/host/captured-streams.js';
import { NO_FILES } from '../../src/host/host.js';
import { isComplete, newRecording, replayOf, withRecording } from '../../src/host/recording.js';
import { readerOf } from '../../src/host/streams.js';
import { runModules } from '../../src/vm/run.js';
import { compiled } from '../libc/engines.js';

const bytes = (text) => new TextEncoder().encode(text);
const text = (some) => new TextDecoder().decode(some);
const take = ({ streams }, size = 8) => {
  const buffer = new Uint8Array(size);
  return text(buffer.subarray(0, streams.read(buffer)));
};
const typing = (...pieces) => new CapturedStreams(readerOf(() => bytes(pieces.shift() ?? '')));

test('a second run gets the same reads, and then new ones', () => {
  const [recording, streams] = [newRecording(), typing('abc', 'de', 'f')];
  const first = withRecording(recording, { streams });
  expect([take(first), take(first)]).toEqual(['abc', 'de']);
  const second = withRecording(recording, { streams });
  expect([take(second, 2), take(second), take(second), take(second)]).toEqual(['ab', 'c', 'de', 'f']);
  const replay = replayOf(recording);
  expect([take(replay), take(replay), take(replay), take(replay)]).toEqual(['abc', 'de', 'f', '']);
});

test('output is shown once, however the runs cut it up', () => {
  const [recording, streams] = [newRecording(), typing()];
  for (const pieces of [['ab', 'c'], ['a'], ['a', 'bcd', 'e']]) {
    const host = withRecording(recording, { streams });
    for (const piece of pieces) host.streams.write(1, bytes(piece));
  }
  expect(text(streams.stdout)).toBe('abcde');
});

test('a read that throws can be made again', () => {
  const read = vi
    .fn()
    .mockImplementationOnce(() => expect.fail('not yet'))
    .mockImplementation(typing('a').read);
  const recording = newRecording();
  const host = withRecording(recording, { streams: { read } });
  expect(() => take(host)).toThrow('not yet');
  expect([take(host), take(replayOf(recording))]).toEqual(['a', 'a']);
});

test('a recording stops growing when its room is used up, even at the end of the input', () => {
  const recording = newRecording(1000);
  const host = withRecording(recording, { streams: typing() });
  for (let turn = 0; turn < 10_000; turn++) take(host);
  expect([recording.input.length < 10, isComplete(recording)]).toEqual([true, false]);
});

test('a replay that goes another way gets failures, and touches no file', () => {
  const [recording, files] = [newRecording(), { ...NO_FILES, open: vi.fn(() => 7) }];
  withRecording(recording, { streams: typing(), files }).files.open('a', 0, 0);
  expect(replayOf(recording).files.open('a', 0, 0)).toBe(7);
  const astray = replayOf(recording).files;
  expect([astray.write(7, bytes('x'), 0), astray.open('a', 0, 0) < 0]).toEqual([-1, true]);
  expect(files.open).toHaveBeenCalledOnce();
});

test("the embedder's functions are called once, and their writes and pointers are replayed on another tier", () => {
  const module = compiled(`#include <libc.gh>
    void keep(u8*); u8* fill(u32);
    unsafe void main() { u8[2] unused; u8* text = cast(u8*, calloc(4, 1)); keep(text); puts(fill(2)); free(text); }`);
  let kept;
  const fill = vi.fn((count) => (kept.write(bytes('x'.repeat(count))), kept));
  const functions = new Map([
    ['keep', (pointer) => (kept = pointer)],
    ['fill', fill],
  ]);
  const [recording, first, second] = [newRecording(), typing(), typing()];
  runModules([module], { ...withRecording(recording, { streams: first, functions }), engine: 'interp' });
  runModules([module], { ...replayOf(recording, second.write.bind(second)), engine: 'compiled' });
  expect([text(first.stdout), text(second.stdout), fill.mock.calls.length]).toEqual(['xx\n', 'xx\n', 1]);
});
