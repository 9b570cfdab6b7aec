// The plain data that the page and its workers exchange. worker/main.ts lists the requests.

import type { Stop } from '../src/inspect/debug/data.js';

export type Language = 'gyoji' | 'mir';

export interface Source {
  readonly language: Language;
  readonly text: string;
}

export interface Program extends Source {
  /** As typed: words, which may be quoted. */
  readonly args: string;
  readonly input: string;
}

/** A range of the editor's text in UTF-16 offsets, and the line on which it starts. */
export interface Place {
  readonly from: number;
  readonly to: number;
  readonly line: number;
}

export interface Link {
  readonly text: string;
  /** Missing if it isn't in the editor's text, as in a built-in header. */
  readonly place?: Place;
}

/** One of the places that a report is about. */
export interface Mention extends Link {
  readonly isMain: boolean;
  readonly function?: string;
  /** Its line, cut around the place. */
  readonly quote?: readonly [before: string, marked: string, after: string];
  readonly callers: readonly Link[];
}

/** A finding, a fault or a leak. */
export interface Report {
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly message: string;
  readonly place?: Place;
  /** For a fault, they are in the order of time. */
  readonly mentions: readonly Mention[];
  readonly help?: string;
  readonly fix?: readonly { readonly from: number; readonly to: number; readonly insert: string }[];
}

export interface Analysis {
  /** The first of the findings. */
  readonly reports: readonly Report[];
  /** Counts them all. */
  readonly summary: string;
  /** How much `check` proved. */
  readonly proved: string;
}

export interface Hover {
  readonly place: Place;
  readonly code: string;
  readonly notes: readonly string[];
}

/** A line of a listing or of a block, and the source that it was made from. */
export interface Row {
  readonly text: string;
  readonly place?: Place;
}

export type ListingKind = 'mir' | 'optimized' | 'jvm';

export interface Listing {
  readonly rows: readonly Row[];
  readonly summary: string;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The measures of a block's text, in pixels. The worker lays out with them, and the page draws with them. */
export const GRAPH_TEXT = { characterWidth: 7.25, rowHeight: 17, padding: 9 } as const;

export interface GraphBlock extends Point {
  readonly width: number;
  readonly height: number;
  readonly label?: string;
  readonly rows: readonly Row[];
}

export interface GraphEdge {
  readonly points: readonly Point[];
  readonly kind: 'true' | 'false' | 'jump';
  readonly middle: Point;
}

export interface Drawing {
  readonly language: Language;
  readonly width: number;
  readonly height: number;
  readonly blocks: readonly GraphBlock[];
  readonly edges: readonly GraphEdge[];
}

export type GraphKind = 'source' | 'mir' | 'optimized';

export interface Graph {
  readonly functions: readonly string[];
  readonly chosen: string;
  readonly drawing: Drawing | Unavailable;
}

/** Why a request has no answer, in words for the user. */
export interface Unavailable {
  readonly reason: string;
}

/** How a run ended, or why it didn't start, in which case it has no status. */
export interface Ending {
  readonly status?: number;
  readonly isFault: boolean;
  readonly reports: readonly Report[];
}

export interface DebugState {
  readonly reason: Stop['reason'];
  /** What a finished call returned, or how a watched place changed. */
  readonly notes: readonly string[];
  /** The innermost calls, innermost first. */
  readonly stack: readonly Link[];
  readonly depth: number;
  readonly ending?: Ending;
  /** The fault is a use of memory that is gone, so there is a free or a scope's end to go back to. */
  readonly hasDeadPlace: boolean;
}

/** The end of the output is all that is kept, so that a flood costs the page no more than a trickle. */
export const OUTPUT_KEPT = { characters: 100_000, lines: 5000, pieces: 2000 };

export interface OutputPiece {
  readonly descriptor: 1 | 2;
  readonly text: string;
}

export interface Output {
  readonly pieces: readonly OutputPiece[];
  /** Output was dropped before these pieces. */
  readonly hasGap: boolean;
}

export interface Request {
  readonly id: number;
  readonly name: string;
  readonly args: readonly unknown[];
}

export type WorkerMessage =
  | { readonly id: number; readonly result: unknown }
  | { readonly id: number; readonly error: string }
  | { readonly output: Output };
