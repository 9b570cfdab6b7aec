// Small helpers for writing messages.

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Keeps a name or a token from a file short enough to quote. */
export function brief(text: string, most = 120): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

const MOST_CANDIDATES = 2000;
const MOST_HINTS = 50;

/** The candidate that is fewest edits from `word`, if any is within `reach` edits. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  reach = Math.max(1, Math.floor(word.length / 3)),
): string | undefined {
  if (word.length > 64) return undefined;
  let best: string | undefined;
  let tried = 0;
  for (const candidate of candidates) {
    if (++tried > MOST_CANDIDATES) break;
    if (Math.abs(candidate.length - word.length) > reach) continue;
    const distance = editDistance(word, candidate);
    if (distance <= reach) [best, reach] = [candidate, distance - 1];
  }
  return best;
}

/** The end of a message about an unknown name: a suggestion, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const suggestion = nearest(word, candidates);
  return suggestion === undefined ? '' : `; did you mean ${suggestion}?`;
}

/** A file can have as many mistakes as names, and each search reads the names, so only the first few get one. */
export class Hints {
  private left = MOST_HINTS;

  didYouMean(word: string, candidates: Iterable<string>): string {
    return this.left-- > 0 ? didYouMean(word, candidates) : '';
  }
}

/** Insertions, deletions, replacements and swaps of neighbours count one each. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min(previous[j] + 1, row[j - 1] + 1, replace, swapped ? older[j - 2] + 1 : replace));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
