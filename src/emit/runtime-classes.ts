// The Java runtime's classes for a jar. They are part of the bundle, so making a jar needs no file system.

import { toBytes } from '../mir/bytes.js';
import { runtimeIsMissing } from './start-error.js';

/** The build puts in JSON that has each class's bytes, in base 64, by its path. */
declare const GYOJI_VM_RUNTIME: string | undefined;

/** In a fixed order. Throws a `StartError` if the package was built without them. */
export function runtimeClasses(): [path: string, bytes: Uint8Array][] {
  const packed = typeof GYOJI_VM_RUNTIME === 'string' ? GYOJI_VM_RUNTIME : '{}';
  const classes = Object.entries(JSON.parse(packed) as Record<string, string>);
  if (classes.length === 0) throw runtimeIsMissing();
  return classes.map(([path, encoded]) => [path, toBytes(atob(encoded))]);
}
