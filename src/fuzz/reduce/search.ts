// Delta debugging over the edits that some passes offer. The reducers of MIR, of source and of generated trees share it.

export interface Reduction<Subject, Edit> {
  /** The smallest so far. */
  subject: Subject;
  sizeOf(subject: Subject): number;
  /** Gives the subject with the edits made, if that is simpler and still interesting. */
  attempt(edits: readonly Edit[]): Promise<Subject | undefined>;
  /** Asked before each attempt. */
  shouldStop(): boolean;
}

/** Lists every edit of one kind that a subject offers, in the order of the text. */
type Pass<Subject, Edit> = (subject: Subject) => readonly Edit[];

/** A round that leaves more than this share has stalled, and the next one cuts finer. */
const STALLED = 0.8;

/** Every pass gets its turn at one coarseness before any cuts finer, until no single edit is accepted. */
export async function exhaust<Subject, Edit>(
  reduction: Reduction<Subject, Edit>,
  passes: readonly Pass<Subject, Edit>[],
): Promise<void> {
  for (let chunks = 1; !reduction.shouldStop();) {
    const before = reduction.subject;
    let mostEdits = 0;
    for (const pass of passes) mostEdits = Math.max(mostEdits, await sweep(reduction, pass, chunks));
    if (reduction.subject === before && chunks >= mostEdits) return;
    const hasStalled = reduction.sizeOf(reduction.subject) >= STALLED * reduction.sizeOf(before);
    if (hasStalled && chunks < mostEdits) chunks *= 2;
  }
}

/** Tries a pass's edits in so many chunks, the last first, since uses follow what they use. Gives their number. */
async function sweep<Subject, Edit>(
  reduction: Reduction<Subject, Edit>,
  pass: Pass<Subject, Edit>,
  chunks: number,
): Promise<number> {
  let edits = pass(reduction.subject);
  const count = edits.length;
  const length = Math.ceil(count / chunks);
  for (let passed = 0; passed < edits.length && !reduction.shouldStop();) {
    const end = edits.length - passed;
    const simpler = await reduction.attempt(edits.slice(Math.max(0, end - length), end));
    if (simpler) edits = pass((reduction.subject = simpler));
    else passed += length;
  }
  return count;
}
