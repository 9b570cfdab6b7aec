// Every limit of the product. docs/limits.md explains each one to users.

const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;

export const LIMITS = {
  fileBytes: 128 * MiB,
  typeBytes: GiB,
  arrayLength: 2 ** 30,
  typeNesting: 1000,
  /** Pointer, reference, array and function types in one file. One byte of text can make one. */
  derivedTypes: 500_000,
  /** Characters in one number. Exact conversion takes more than linear time in them. */
  numberLength: 20_000,
  /** Past this many, a file is taken not to be MIR at all. */
  syntaxErrors: 200_000,
  stackBytes: 256 * MiB,
  /** A pointer's offset is a signed 32-bit number, and may stray 1 GiB from its allocation. */
  allocationBytes: GiB,
  globalBytes: GiB,
  /** The VM's table of allocations has 2^25 slots, of which the last eighth is kept for variables. */
  liveBlocks: 7 * 2 ** 22,
  /** How many ended heap blocks, and how many ended variables, the VM remembers the story of. A power of two. */
  rememberedEndings: 65_536,
  /** In lowered instructions, of a function or of its hot loop. V8 takes more than linear time on large functions. */
  compiledInstructions: 100_000,
  /** Along one way through it. V8 can run out of memory on a longer one, though not on as many cases of a switch. */
  compiledPath: 8000,
  /** V8 allows 1,000 parameters, and a pointer takes two. */
  compiledParameters: 400,
  /** Of the thread on which `run` starts a program again if it recurses deeply. Only the pages in use are committed. */
  deepStackBytes: 256 * MiB,
  /** A program that has read more than this isn't started again, since its input would have to be kept. */
  replayedInputBytes: 16 * MiB,
  /** A width or a precision in a format of `printf`. */
  printfField: MiB,
  defaultMaxDepth: 100_000,
  defaultMaxMemory: GiB,
  /** The heap, its shadow, the stack and the table of allocations share WebAssembly's 4 GiB. */
  mostMemory: 1280 * MiB,
  /** What `diff` and `fuzz` keep of each stream of one run. */
  comparedOutputBytes: 256 * MiB,
  findingsShown: 50,
} as const;
