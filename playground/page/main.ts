// The page: joins the editor, the panels and the two workers.

import type { Language, Program } from '../protocol.js';
import { assistance } from './assistance.js';
import { DebugPanel, type Goal } from './debug-panel.js';
import { byId, fill, onClick, part, setEnabled, toast } from './dom.js';
import { Editor } from './editor.js';
import { EXAMPLES } from './examples.js';
import { GraphPanel } from './graph-panel.js';
import { setUpKeys } from './keys.js';
import { type CodePanel, ListingPanel } from './listing-panel.js';
import { OutputPanel } from './output-panel.js';
import { exampleOf, Programs } from './programs.js';
import { Remote } from './remote.js';
import { findingRow } from './reports.js';
import { showStatus } from './status.js';
import { setUpDivider, type TabName, Tabs } from './tabs.js';
import { setUpTheme } from './theme.js';

const TYPING_PAUSE_MS = 150;
/** An analysis of an older text that has taken this long is not waited for. */
const STALE_ANALYSIS_MS = 1000;

const analyzer = new Remote();
const runner = new Remote();
const argsField = byId('args', HTMLInputElement);
const inputField = byId('input', HTMLTextAreaElement);
const languageMenu = byId('language', HTMLSelectElement);

let activity: 'idle' | 'running' | 'debugging' = 'idle';
let analysisTimer: ReturnType<typeof setTimeout> | undefined;
/** Counts edits, so that an answer about an older text can be told. */
let version = 0;

const editor: Editor = new Editor(
  { edited, toggledBreakpoint: () => void debugPanel.sendBreakpoints(), pointed },
  assistance(analyzer, () => editor.source),
);
const outputPanel = new OutputPanel(runner, editor, () => void debug('fault'));
const debugPanel = new DebugPanel(runner, editor);
const codePanels: Partial<Record<TabName, CodePanel>> = {
  mir: new ListingPanel('mir', analyzer, editor),
  optimized: new ListingPanel('optimized', analyzer, editor),
  graph: new GraphPanel(analyzer, editor),
  jvm: new ListingPanel('jvm', analyzer, editor),
};
const tabs = new Tabs(() => void refreshCode());
const programs = new Programs({ read: readProgram, open: openProgram });

function readProgram(): Program {
  return { ...editor.source, args: argsField.value, input: inputField.value };
}

function openProgram(program: Program): void {
  stop();
  editor.open(program);
  languageMenu.value = program.language;
  argsField.value = program.args;
  inputField.value = program.input;
  outputPanel.clear();
  analyzeSoon(0);
}

function edited(): void {
  programs.save();
  analyzeSoon(TYPING_PAUSE_MS);
  // The editor can't be changed while it tells of a change.
  if (activity === 'debugging') queueMicrotask(stop);
}

function chooseLanguage(language: Language): void {
  const example = EXAMPLES.find(({ program }) => program.language === language);
  if (example && exampleOf(readProgram())) return programs.replace(example.program);
  editor.setLanguage(language);
  edited();
}

// Findings and listings

function analyzeSoon(delay: number): void {
  version++;
  part('findings-pane').ariaBusy = 'true';
  clearTimeout(analysisTimer);
  analysisTimer = setTimeout(() => void analyze(), delay);
}

async function analyze(): Promise<void> {
  const asked = version;
  if (analyzer.silence > STALE_ANALYSIS_MS) analyzer.terminate();
  const { reports, summary, proved } = await analyzer.ask('analyze', editor.source);
  if (asked !== version) return;
  const rows = reports.map((report) => {
    const applyFix = (): void => {
      if (report.fix && asked === version) editor.applyFix(report.fix);
    };
    return findingRow(report, (place) => editor.goTo(place), applyFix);
  });
  const worst = reports.find(({ severity }) => severity === 'error') ?? reports.at(0);
  editor.showFindings(reports);
  fill(part('findings'), ...rows);
  showStatus(part('summary'), worst?.severity ?? 'good', summary, proved);
  part('findings-pane').ariaBusy = 'false';
  await refreshCode();
}

let pointedLine: number | undefined;

async function refreshCode(): Promise<void> {
  const panel = codePanels[tabs.current];
  editor.light(undefined);
  await panel?.refresh(editor.source);
  panel?.light(editor.cursorLine, true);
  pointedLine = undefined;
}

function pointed(line: number): void {
  const panel = codePanels[tabs.current];
  if (line === pointedLine) return;
  pointedLine = line;
  panel?.light(line, true);
  queueMicrotask(() => editor.lightLine(panel && line));
}

async function downloadJar(): Promise<void> {
  const jar = await analyzer.ask('jarOf', editor.source);
  if ('reason' in jar) return toast(jar.reason);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(jar);
  link.download = 'program.jar';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Running and debugging, which share one worker

function setActivity(next: typeof activity): void {
  activity = next;
  setEnabled(part('stop'), next !== 'idle');
}

function stop(): void {
  if (activity === 'idle') return;
  runner.terminate();
  if (activity === 'running') outputPanel.showStopped();
  else debugPanel.end();
  editor.showOutcome([]);
  setActivity('idle');
}

function begin(next: typeof activity, tab: TabName): void {
  stop();
  setActivity(next);
  editor.showOutcome([]);
  tabs.select(tab);
}

async function run(): Promise<void> {
  begin('running', 'output');
  await outputPanel.run(readProgram());
  setActivity('idle');
}

async function debug(goal: Goal): Promise<void> {
  begin('debugging', 'debugger');
  const failure = await debugPanel.start(readProgram(), goal);
  if (failure === undefined) {
    // The button that had the focus may have gone with its tab.
    if (!(document.activeElement as HTMLElement | null)?.offsetParent) part('step-back').focus();
    return;
  }
  setActivity('idle');
  tabs.select('output');
  outputPanel.clear();
  outputPanel.showEnding(failure);
}

onClick('run', () => void run());
onClick('debug', () => void debug('breakpoint'));
onClick('start-debugging', () => void debug('breakpoint'));
onClick('stop', stop);
onClick('download-jar', () => void downloadJar());
onClick('help', () => byId('help-dialog', HTMLDialogElement).showModal());
part('editor').addEventListener('mouseleave', () => (pointedLine = undefined));
languageMenu.addEventListener('change', () => chooseLanguage(languageMenu.value as Language));
for (const field of [argsField, inputField]) field.addEventListener('input', () => programs.save());
addEventListener('unhandledrejection', ({ reason }) => {
  stop();
  toast(`This is a bug in gyoji-vm, not in your program: ${reason instanceof Error ? reason.message : ''}`);
});

setUpTheme();
setUpKeys();
setUpDivider();
void programs.load();
