// The error for a program that can't start through no fault of its own, but of Java or of this package.

import { StartError } from '../lower/lower.js';

export class JvmStartError extends StartError {}

export function runtimeIsMissing(): JvmStartError {
  return new JvmStartError(
    'this copy of gyoji-vm was built without a JDK, so it has no Java runtime; install JDK 17 or later ' +
      "(default-jdk-headless on Debian), and then install gyoji-vm again or run 'npm run build'",
  );
}
