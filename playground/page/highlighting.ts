// Colours for source, MIR and bytecode. This is all that the page knows of any language.

import { StreamLanguage, type StringStream } from '@codemirror/language';
import { classHighlighter, highlightCode } from '@lezer/highlight';

/** The first pattern that matches gives the token's style. */
type Rules = readonly (readonly [pattern: RegExp, style: string | null])[];

const KEYWORDS =
  'as|break|case|cast|class|const|continue|default|else|enum|for|goto|if|label|namespace|private|protected|public|' +
  'return|sizeof|static|switch|typedef|typeof|unsafe|using|volatile|while';

const COMMON: Rules = [
  [/^\/\/.*/, 'comment'],
  [/^"(?:[^"\\]|\\.)*"?/, 'string'],
  [/^(?:[ui](?:8|16|32|64)|f32|f64|bool|void)\b/, 'typeName'],
  [/^(?:true|false|null)\b/, 'number'],
  [/^\.?\d(?:[eE][-+]|[\w.])*/, 'number'],
];

const SOURCE: Rules = [
  [/^#\s*include\s*<[^>]*>|^#\s*\w+/, 'meta'],
  [/^'(?:[^'\\]|\\.)*'?/, 'string'],
  ...COMMON,
  [new RegExp(`^(?:${KEYWORDS})\\b`), 'keyword'],
  [/^\w+(?=\()/, 'propertyName'],
  [/^[A-Z]\w*[a-z]\w*/, 'typeName'],
  [/^\w+/, null],
];

const MIR: Rules = [
  [/^(?:Types:|Symbol Table:|Function Definitions|temporary variables)/, 'meta'],
  [/^BB\d+\b/, 'labelName'],
  [/^_\d+\b/, 'propertyName'],
  ...COMMON,
  [/^(?:[a-z][a-z-]*(?= \()|return-void|return-value|arg\b)/, 'keyword'],
  [/^\w+/, null],
];

const BYTECODE: Rules = [
  [/^method\b/, 'meta'],
  [/^\d+:/, 'comment'],
  [/^[a-z][a-z_\d]*(?= |$)/, 'keyword'],
  [/^[A-Za-z$][\w$/]*\.[\w$<>]+/, 'propertyName'],
  ...COMMON,
  [/^[\w$]+/, null],
];

function styleOf(stream: StringStream, rules: Rules): string | null {
  const rule = rules.find(([pattern]) => stream.match(pattern));
  if (rule === undefined) stream.next();
  return rule?.[1] ?? null;
}

const gyoji = StreamLanguage.define({
  startState: () => ({ isInComment: false, depth: 0 }),
  token(stream, state) {
    if (state.isInComment || stream.match('/*')) {
      state.isInComment = !stream.match(/^.*?\*\//);
      if (state.isInComment) stream.skipToEnd();
      return 'comment';
    }
    state.depth = Math.max(0, state.depth + Number(stream.peek() === '{') - Number(stream.peek() === '}'));
    return styleOf(stream, SOURCE);
  },
  indent: ({ depth }, after, { unit }) => unit * Math.max(0, depth - Number(after.startsWith('}'))),
  languageData: { commentTokens: { line: '//' }, indentOnInput: /^\s*[{}]$/ },
});

export const LANGUAGES = {
  gyoji,
  mir: StreamLanguage.define({
    token: (stream) => styleOf(stream, MIR),
    languageData: { commentTokens: { line: '//' } },
  }),
  bytecode: StreamLanguage.define({ token: (stream) => styleOf(stream, BYTECODE) }),
};

/** For text outside an editor: its tokens, each with its CSS classes. */
export function tokensOf(text: string, language: keyof typeof LANGUAGES): [text: string, classes: string][] {
  const tokens: [string, string][] = [];
  const add = (token: string, classes = ''): void => void tokens.push([token, classes]);
  highlightCode(text, LANGUAGES[language].parser.parse(text), classHighlighter, add, () => add('\n'));
  return tokens;
}
