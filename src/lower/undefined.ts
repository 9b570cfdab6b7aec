// Words the likely reason why no file defines a function.

import { brief } from '../mir/wording.js';
import type { Callee } from './program.js';

/** jcc exits with 0 after the first of these. */
export const JCC_DROPS =
  'jcc leaves out a function that has an error or uses &&, true, false, null, ?: or cast, and every function after it';

/** C's functions that the library lacks, with what to use in their place. */
// prettier-ignore
const MISSING: readonly (readonly [names: RegExp, instead?: string])[] = [
  [/^(f(open|dopen|reopen|close|read|write|gets|getc|puts|putc|seek|tell|eof|error|ileno)|getc|ungetc|putc|creat|openat)$/,
    'open, read, write, lseek and close'],
  [/^(v?fprintf|vprintf|perror)$/, 'printf or dprintf'],
  [/^(v?sprintf|vsnprintf|asprintf)$/, 'snprintf'],
  [/^([fs]?scanf|gets|getline)$/, 'getchar or read, with strtol or strtod'],
  [/^(atol|atoll|atof|strto(ll|ull|f|ld))$/, 'strtol, strtoul or strtod'],
  [/^(fflush|setv?buf|s?rand(om)?|l?labs|bsearch|getenv|setenv|atexit|_[eE]xit|aligned_alloc|alloca|mmap|munmap|sbrk)$/],
  [/^(str(ncat|tok(_r)?|c?spn|pbrk|error|n?casecmp|ndup|nlen|sep|coll|ftime)|stpcpy|memrchr|bzero|bcopy)$/],
  [/^is(upper|lower|punct|xdigit|print|graph|cntrl|blank|atty|nan|inf)$/],
  [/^(a?(sin|cos|tan)h?|atan2|log(2|10|1p)|exp(2|m1)|cbrt|hypot|l{0,2}(round|rint)|fm(in|ax|a)|ldexp|frexp|modf|copysign)f?$/],
  [/^(sqrt|fabs|floor|ceil|fmod|exp|log|pow|trunc)f$/, 'the f64 function without the final f'],
  [/^(clock_gettime|gettimeofday|localtime|gmtime|mktime|(u|nano)sleep|getpid|fork|exec[lv]p?e?|waitpid|popen|pthread_\w+)$/],
  [/^([fl]?stat|unlink|mkdir|rmdir|chdir|getcwd|(open|read|close)dir|dup2|fsync|ftruncate|ioctl|fcntl|socket|setjmp|longjmp)$/],
  [/^(abs|div|trunc|time|clock|sleep|remove|rename|rewind|system|signal|raise|pipe|dup|access)$/],
];

/** A program is as likely to have a function of its own by one of these names. */
const EVERYDAY =
  /^(abs|div|trunc|round|s?rand(om)?|time|clock|sleep|remove|rename|rewind|system|signal|raise|pipe|dup|access|stat|getline)$/;

/** The message of an `undefined-function` fault. */
export function describeUndefined({ name, site }: Callee): string {
  const isFromSource = site.endLine !== undefined;
  const missing = MISSING.find(([names]) => names.test(name));
  const start = `call of ${brief(name)}, which no file defines`;
  if (missing === undefined) {
    if (isFromSource) return `${start}; give it a body, or pass the file that has one too`;
    return `${start}; pass the file that defines it too, or look in its source: ${JCC_DROPS}`;
  }
  const advice = missing[1] === undefined ? 'define it yourself' : `use ${missing[1]}`;
  const doubt = !isFromSource && EVERYDAY.test(name) ? `. If its source does define it, ${JCC_DROPS}` : '';
  return `${start}; C has it, but gyoji-vm's library doesn't, so ${advice}${doubt}`;
}
