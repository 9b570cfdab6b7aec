// `gyoji-vm verify`: checks each file by itself.

import { Review, type ReviewCommand } from '../review.js';

export function verify(command: ReviewCommand): number {
  const review = new Review(command);
  for (const { findings } of review.load()) {
    review.show(findings);
    review.texts.clear();
  }
  return review.finish();
}
