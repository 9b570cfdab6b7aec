// Programs of any size for the benchmark of `check`. All are safe, so each must be proved in full.

const repeat = (count: number, part: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => part(index)).join('');

const main = (body: string): string => `u32 main(u32 argc, u8** argv)\n{\n${body}    return 0;\n}\n`;

/** By name: a program of about this many lines. */
export const SHAPES: Readonly<Record<string, (lines: number) => string>> = {
  'many functions': (lines) => {
    const count = Math.ceil(lines / 27);
    const unit = (n: number): string => `class Stack${n} {
    u32[16] items;
    u32 count;
};
u32[8] totals${n};
void push${n}(Stack${n}& stack, u32 value)
{
    if (stack.count < 16) {
        stack.items[stack.count++] = value;
    }
}
u32 work${n}(u32 seed)
{
    u32[8] table;
    for (u32 i = 0; i < 8; i++) {
        table[i] = i * seed + ${n};
    }
    Stack${n} stack;
    stack.count = 0;
    push${n}(&stack, table[seed % 8]);
    u32& total = &totals${n}[seed & 7];
    if (stack.count > 0) {
        *total += stack.items[stack.count - 1];
    }
    return *total;
}
`;
    return repeat(count, unit) + main(repeat(count, (n) => `    work${n}(argc);\n`));
  },

  'a deep chain of calls': (lines) => {
    const count = Math.ceil(lines / 10);
    const link = (n: number): string => `u32[4] seen${n};
u32& step${n}(u32& out, u32 index)
{
    u32 local = index + 1;
    seen${n}[index] = local;
    if (local > 3) {
        local = 0;
    }
    return step${n + 1}(out, local);
}
`;
    const last = `u32& step${count}(u32& out, u32 index) { *out = index; return out; }\n`;
    return repeat(count, link) + last + main('    u32 result;\n    argc = *step0(&result, argc % 4);\n');
  },

  'a chain that calls twice, in a loop': (lines) => {
    const count = Math.ceil(lines / 8);
    const link = (n: number): string => `void step${n}(u32[8]& table, u32 x)
{
    for (u32 i = 0; i < 2; i++) {
        step${n + 1}(table, x + i);
    }
    step${n + 1}(table, x * 2);
    (*table)[x % 8] = ${n};
}
`;
    return `${repeat(count, link)}void step${count}(u32[8]& table, u32 x) {}\n${main('    u32[8] table;\n    step0(&table, 1);\n')}`;
  },

  'one circle of calls': (lines) => {
    const count = Math.ceil(lines / 8);
    const link = (n: number): string => `u32 step${n}(u32& sum, u32 depth)
{
    if (depth >= 64) {
        return *sum;
    }
    *sum += path[depth];
    return step${(n + 1) % count}(sum, depth + 1) + step${(7 * n + 3) % count}(sum, depth + 2);
}
`;
    return `u32[64] path;\n${repeat(count, link)}${main('    u32 sum = 0;\n    step0(&sum, argc);\n')}`;
  },

  'one huge function': (lines) => {
    const part = (n: number): string => `    u32 v${n};
    u32[4] a${n};
    for (u32 i = 0; i < 4; i++) {
        a${n}[i] = i + sum;
    }
    if (a${n}[sum % 4] > ${n}) {
        v${n} = sum & 3;
    } else {
        u32 inner = 2;
        r = &inner;
        v${n} = *r;
    }
    r = &sum;
    *r += a${n}[v${n}];
    if (sum == ${n}) { return 1; }
`;
    return main(`    u32 sum = argc;\n    u32& r = &sum;\n${repeat(Math.ceil(lines / 15), part)}`);
  },

  'one huge switch in a loop': (lines) => {
    const count = Math.ceil(lines / 5);
    const arm = (n: number): string =>
      `        case ${n}: {\n            v${n} += table[at];\n            at = (at + ${n}) % 16;\n        }\n`;
    const loop = `    for (u32 i = 0; i < argc; i++) {\n    switch (table[i % 16]) {\n${repeat(count, arm)}    }\n    }\n`;
    return `u32[16] table;\n${main(`    table[3] = argc;\n    u32 at = 0;\n${repeat(count, (n) => `    u32 v${n} = 0;\n`)}${loop}`)}`;
  },
};
