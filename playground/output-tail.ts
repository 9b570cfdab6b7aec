// The end of a program's output, within the limits of this.limits.

import { type Output, OUTPUT_KEPT, type OutputPiece } from './protocol.js';

export class OutputTail {
  private pieces: OutputPiece[] = [];
  private characters = 0;
  private hasGap = false;

  constructor(private readonly limits = OUTPUT_KEPT) {}

  get isEmpty(): boolean {
    return this.pieces.length === 0;
  }

  add({ descriptor, text }: OutputPiece): void {
    const before = this.pieces.at(-1)?.descriptor === descriptor ? (this.pieces.pop()?.text ?? '') : '';
    this.pieces.push({ descriptor, text: before + text });
    this.characters += text.length;
    if (this.characters > 2 * this.limits.characters || this.pieces.length > 2 * this.limits.pieces) this.trim();
  }

  append({ pieces, hasGap }: Output): void {
    if (hasGap) {
      this.pieces = [];
      this.characters = 0;
      this.hasGap = true;
    }
    for (const piece of pieces) this.add(piece);
  }

  read(): Output {
    this.trim();
    return { pieces: this.pieces, hasGap: this.hasGap };
  }

  private trim(): void {
    const kept: OutputPiece[] = [];
    let [characters, lines] = [0, 0];
    for (const { descriptor, text } of this.pieces.slice(-this.limits.pieces).reverse()) {
      let start = text.length;
      while (start > 0 && characters < this.limits.characters) {
        if (text[start - 1] === '\n' && ++lines > this.limits.lines) break;
        start--;
        characters++;
      }
      if (start < text.length) kept.push({ descriptor, text: text.slice(start) });
      if (start > 0) break;
    }
    this.hasGap ||= characters < this.characters;
    this.pieces = kept.reverse();
    this.characters = characters;
  }
}
