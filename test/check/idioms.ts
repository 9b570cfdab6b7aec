// Ordinary programs that `check` must prove. Each `«safe¦unsafe»` is a choice: the program with every left side is safe,
// and any one right side makes a twin that faults for some `argc` up to 12.

const main = (body, before = '') =>
  `#include <libc.gh>\n${before}\nu32 main(u32 argc, u8** argv) {\n${body}\nreturn 0;\n}`;

const STACK = `class Stack { u32[8] items; u32 count; void push(u32 x); bool pop(u32& out); bool full(); };
  bool Stack::full() { return count == «8¦9»; }
  void Stack::push(u32 x) { if (full()) { return; } items[count] = x; count++; }
  bool Stack::pop(u32& out) { if (count == 0) { return «false¦true»; } *out = items[--count]; return true; }`;

// prettier-ignore
export const IDIOMS = {
  'a fill up to a count from the input': main(`u32[1000] a; u32 n = argc % 1000;
    for (u32 i = «0¦1»; i < n; i++) { a[i] = i; }
    for (u32 i = 0; i «<¦<=» n; i++) { print_u32(a[i]); }`),
  'a long fill, downwards': main(`u32[5000] a; for (i32 i = 4999; i «>=¦>» 0; i--) { a[i] = 1; } print_u32(a[(argc - 1) % 5000]);`),
  'a large matrix, by columns': main(`u32[400][500] m;
    for (u32 c = 0; c < 400; c++) { for (u32 r = «0¦2»; r < 500; r++) { m[r][c] = r; } } print_u32(m[argc % 500][argc % 400]);`),
  'a part of a matrix': main(`u32[20][20] m; u32 h = argc % 20; u32 w = argc % 7 + 1;
    for (u32 r = 0; r < h; r++) { for (u32 c = 0; c < w; c++) { m[r][c] = r; } }
    for (u32 r = 0; r < h; r++) { for (u32 c = 0; c «<¦<=» w; c++) { print_u32(m[r][c]); } }`),
  'a flat matrix': main(`u32[48] m; for (u32 r = 0; r < 6; r++) { for (u32 c = 0; c < «8¦7»; c++) { m[r * 8 + c] = r; } } print_u32(m[argc % 48]);`),
  'even elements, then odd ones': main(`u32[10] a; for (u32 i = 0; i < 10; i += 2) { a[i] = 0; } for (u32 i = «1¦3»; i < 10; i += 2) { a[i] = 1; } print_u32(a[argc % 10]);`),
  'a table that is built from itself': main(`u64[900] f; f[0] = 0; «f[1] = 1;¦» for (u32 i = 2; i < 900; i++) { f[i] = f[i - 1] + f[i - 2]; } print_u64(f[argc % 900]);`),
  'members of many elements': main(`P[700] a; for (u32 i = 0; i < 700; i++) { a[i].x = i; a[«i¦0»].y = 2; } print_u32(a[argc % 700].y);`, 'class P { u32 x; u32 y; };'),
  'a fill in a callee, with a count': main(`u32[600] a; u32 n = argc % 600; fill(&a, n); if (n > 0) { print_u32(a[n«-1¦»]); }`,
    'void fill(u32[600]& a, u32 n) { for (u32 i = 0; i < n; i++) { (*a)[i] = i; } }'),
  'a fill by a callee for each element': main(`u32[600] a; for (u32 i = 0; i < «600¦5»; i++) { set(&a[i]); } print_u32(a[argc % 600]);`, 'void set(u32& x) { *x = 1; }'),
  'a filter': main(`u32[500] kept; u32 n = 0; for (u32 i = 0; i < 500; i++) { if (i % argc == 0) { «kept[n++] = i;¦kept[++n] = i;» } }
    for (u32 i = 0; i < n; i++) { print_u32(kept[i]); }`),
  'digits, printed backwards': main(`u8[10] d; u32 n = 0; u32 x = argc; while (x > 0 && n < 10) { d[n++] = cast(u8, x % 10); x /= 10; }
    while (n > 0) { print_u8(d[«--n¦n--»]); }`),
  'a stack': main(`Stack s; s.count = 0; for (u32 i = 0; i < argc; i++) { s.push(i); } u32 x; while (s.pop(&x) && argc > 1) { print_u32(x); argc--; }
    u32 y; if (s.pop(&y) && s.pop(&x) && s.pop(&x)) { print_u32(y); }`, STACK),
  'a ring buffer': main(`for (u32 i = 0; i < argc; i++) { if (i % 3 != 0) { put(i); } }`,
    'u32[4] ring; u32 head; void put(u32 x) { ring[head] = x; head = (head + 1) % «4¦5»; }'),
  'a counter that is reset': main(`u32 at = 0; for (u32 i = 0; i < argc; i++) { a[at] = i; at++; if (at «==¦>» 5) { at = 0; } }`, 'u32[5] a;'),
  'binary search': main(`u32 low = 0; u32 high = «1000¦1001»; while (low < high) { u32 mid = low + (high - low) / 2; if (a[mid] < argc) { low = mid + 1; } else { high = mid; } }`, 'u32[1000] a;'),
  'signed binary search': main(`i32 low = 0; i32 high = «999¦1000»; while (low <= high) { i32 mid = (low + high) / 2; if (a[mid] < argc) { low = mid + 1; } else { high = mid - 1; } }`, 'u32[1000] a;'),
  'insertion sort': main(`a[0] = argc; for (u32 i = 1; i < 900; i++) { u32 x = a[i]; u32 j = i; while («j > 0 &&¦» a[j - 1] > x) { a[j] = a[j - 1]; j--; } a[j] = x; }`, 'u32[900] a;'),
  'bubble sort': main(`u32 n = argc % 5 + 1; for (u32 i = 0; i < n; i++) { for (u32 j = 0; j < n «- 1¦» - i; j++) { if (a[j] > a[j + 1]) { a[j] = 0; } } }`, 'u32[5] a;'),
  'quicksort': main('a[3] = argc; sort(0, «799¦800»);', `u32[800] a;
    void sort(i32 low, i32 high) { if (low >= high) { return; } u32 pivot = a[high]; i32 at = low;
      for (i32 j = low; j < high; j++) { if (a[j] < pivot) { u32 t = a[at]; a[at] = a[j]; a[j] = t; at++; } }
      a[high] = a[at]; a[at] = pivot; sort(low, at - 1); sort(at + 1, high); }`),
  'a reversal from both ends': main(`u32 i = 0; u32 j = «699¦700»; while (i < j) { u32 t = a[i]; a[i++] = a[j]; a[j--] = t; }`, 'u32[700] a;'),
  'a merge of two arrays': main(`u32 i = 0; u32 j = 0; a[1] = argc; while (i < 400 && j < 400) { if (a[i] <= b[j]) { c[i + j] = a[i]; i++; } else { c[i + j] = b[j]; j++; } }`, 'u32[400] a; u32[400] b; u32[«800¦400»] c;'),
  'the place of the greatest': main(`a[argc % 7] = 1; u32 best = 0; for (u32 i = 1; i < 700; i++) { if (a[i] >= a[best] && i > 0) { best = i «¦+ 1»; } } print_u32(a[best]);`, 'u32[700] a;'),
  'a search that gives -1': main(`i32 at = find(argc); if (at «!= -1¦!= 0») { a[at] = 1; }`, 'u32[700] a; i32 find(u32 x) { for (i32 i = 0; i < 700; i++) { if (a[i] == x) { return i; } } return -1; }'),
  'a search that gives the length': main(`u32 i = 0; while (i < 700 && a[i] != argc) { i++; } if (i «!= 700¦!= 0») { a[i] = 1; }`, 'u32[700] a;'),
  'a table of indexes': main(`for (u32 i = 0; i < 500; i++) { next[i] = (i + 499) % 500 «¦+ 1»; } u32 at = 0; for (u32 i = 0; i < argc; i++) { at = next[at]; }`, 'u32[500] next;'),
  'a tested element': main(`a[1] = argc; if (a[argc % 4] < «3¦6») { b[a[argc % 4]] = 1; }`, 'u32[4] a; u32[3] b;'),
  'a test in a function': main(`if (fits(argc, 6)) { a[argc] = 1; }`, 'u32[6] a; bool fits(u32 i, u32 n) { return i > 0 && i «<¦<=» n; }'),
  'a test that exits': main(`need(argc < 6); a[argc] = 1;`, 'u32[6] a; void need(bool ok) { if (!ok) { «exit(1);¦» } }'),
  'a test kept in a variable': main(`bool ok = argc < 6 || argc == «0¦7»; print_u32(1); if (ok) { a[argc] = 1; }`, 'u32[6] a;'),
  'neighbours in a grid': main(`i32 x = cast(i32, argc % 8); for (i32 d = -1; d <= 1; d++) { if (x + d < «0¦-1» || x + d >= 8) { continue; } g[x + d][x] = 1; }`, 'u32[8][8] g;'),
  'a letter': main(`u8 c = cast(u8, argc + 120); if (c >= 'a' && c <= «'z'¦'{'») { n[c - 'a']++; }`, 'u32[26] n;'),
  'an unsigned test of a signed index': main(`i32 i = cast(i32, argc) - 3; if («cast(u32, i)¦i» < 5) { a[i] = 1; }`, 'u32[5] a;'),
  'an enum and a switch': main(`Kind k = argc > 2 ? B : A; if (argc > 4) { k = C; } n[k]++;`, 'enum u32 Kind { A = 0; B = 1; C = «2¦3»; }; u32[3] n;'),
  'a heap': main(`for (u32 i = argc % 600; 2 * i + 2 < 600; i = 2 * i + 2) { a[2 * i + 1] = a[2 * i + 2]; } u32 j = 299; if (2 * j + 2 «<¦<=» 600) { a[2 * j + 2] = 0; }`, 'u32[600] a;'),
  'a sieve': main(`for (u32 i = 2; i * i < 5000; i++) { if (!s[i]) { for (u32 j = i * i; j «<¦<=» 5000; j += i) { s[j] = true; } } }`, 'bool[5000] s;'),
  'a recursion with a depth': main('walk(0, argc);', 'u32[6] path; void walk(u32 depth, u32 x) { if (depth «== 6¦== 7») { return; } path[depth] = x; walk(depth + 1, x / 2); }'),
  'a flag that says what is set': main(`bool found = false; u32 at; for (u32 i = 0; i < 900; i++) { if (i * 7 == argc) { at = i; found = true; } } if (found «¦|| argc > 8») { print_u32(at); }`),
  'a flag that is a number': main(`u32 have = 0; u32 x; if (argc > 3) { x = 1; have = 1; } print_u32(0); if (have «==¦<=» 1) { print_u32(x); }`),
  'the same test twice': main(`u32 x; if (argc > 3) { x = 1; } print_u32(0); if (argc > «3¦2») { print_u32(x); }`),
  'the value from the turn before': main(`u32 last; for (u32 i = 0; i < argc; i++) { if (i «> 0¦< 9») { print_u32(last); } last = i; }`),
  'a loop that runs at least once': main(`u32 x; for (u32 i = «0¦1»; i < argc; i++) { x = i; } print_u32(x);`),
  'an out-parameter with a status': main(`u32 x; if (parse(argc, &x) «==¦<=» 0) { print_u32(x); }`, 'i32 parse(u32 n, u32& out) { if (n > 5) { return -1; } *out = n; return 0; }'),
  'an out-parameter set by recursion': main(`u32 x; down(argc, &x); print_u32(x);`, 'void down(u32 n, u32& out) { if (n == 0) { *out = 1; return; } «¦if (n == 3) { return; }» down(n - 1, out); }'),
  'a member that goes with a tag': main(`T t = make(argc); if (t.has «¦|| true») { print_u32(t.x); }`, 'class T { bool has; u32 x; }; T make(u32 n) { T t; t.has = n > 2; if (t.has) { t.x = n; } return t; }'),
  'a write through either reference': main(`u32 a; u32 b; u32& r = argc > 2 ? &a : &b; *r = 1; print_u32(«*r¦a»);`),
  'a chain of frames': main('u32 x = 1; Frame top; top.value = &x; top.depth = 0; top.up = &top; print_u32(*deepest(&top, argc));',
    `class Frame; class Frame { Frame& up; u32& value; u32 depth; };
    u32& deepest(Frame& up, u32 n) { u32 own = n; Frame f = { .up = up; .value = «up.value¦&own»; .depth = up.depth + 1; };
      if (n == 0) { return f.up.value; } return deepest(&f, n - 1); }`),
  'references in an array': main(`u32 a = 1; u32&[2] r; r[0] = &a; { u32 b = 2; r[1] = &b; print_u32(*r[argc % 2]); } r[«1¦0»] = &a; print_u32(*r[argc % 2]);`),
  'references in an array, reset by a loop': main(`u32 a = 1; u32&[3] r; { u32 b = 2; for (u32 i = 0; i < 3; i++) { r[i] = &b; } }
    for (u32 i = 0; i < «3¦2»; i++) { r[i] = &a; } print_u32(*r[argc % 3]);`),
  'a reference through a function pointer': main(`u32 a = 1; u32& r = &a; u32&(*)(u32&, u32&) pick = «first¦second»; { u32 b = 2; r = pick(&a, &b); } print_u32(*r);`,
    'u32& first(u32& x, u32& y) { return x; } u32& second(u32& x, u32& y) { return y; }'),
  'a reference that a destructor restores': main(`u32 a = 1; now = &a; { u32 b = 2; Scope s = { .old = now; }; now = &b; print_u32(*now); } print_u32(*now);`,
    'u32& now; class Scope { u32& old; ~Scope(); }; Scope::~Scope() { «now = old;¦» }'),
  'references that are swapped': main(`u32 a = 1; u32& r = &a; { u32 b = 2; u32& s = &b; swap(&r, &s); «swap(&r, &s);¦» } print_u32(*r);`,
    'void swap(u32& & x, u32& & y) { u32& t = *x; *x = *y; *y = t; }'),
};
