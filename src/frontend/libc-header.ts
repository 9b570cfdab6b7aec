// The built-in header <libc.gh>. The build also writes it out as a file.

/** The name by which findings and faults know it. */
export const LIBC_FILE = '<libc.gh>';

/** The only functions that may be declared with `...`. */
export const VARIADIC_FUNCTIONS: ReadonlySet<string> = new Set(['printf', 'dprintf', 'snprintf', 'open']);

export const LIBC_HEADER = `// The C library of gyoji-vm. Each function behaves as glibc's does, with every access checked.
#pragma once

#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_CREAT 0x40
#define O_TRUNC 0x200
#define O_APPEND 0x400
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

void* malloc(u64 size);
void* calloc(u64 count, u64 size);
void* realloc(void* block, u64 size);
void free(void* block);

void* memcpy(void* to, void* from, u64 size);
void* memmove(void* to, void* from, u64 size);
void* memset(void* to, i32 byte, u64 size);
i32 memcmp(void* a, void* b, u64 size);
void* memchr(void* bytes, i32 byte, u64 size);

u64 strlen(u8* text);
i32 strcmp(u8* a, u8* b);
i32 strncmp(u8* a, u8* b, u64 most);
u8* strcpy(u8* to, u8* from);
u8* strncpy(u8* to, u8* from, u64 size);
u8* strcat(u8* to, u8* from);
u8* strchr(u8* text, i32 byte);
u8* strrchr(u8* text, i32 byte);
u8* strstr(u8* text, u8* part);
u8* strdup(u8* text);

i32 atoi(u8* text);
i64 strtol(u8* text, u8** end, i32 base);
u64 strtoul(u8* text, u8** end, i32 base);
f64 strtod(u8* text, u8** end);

void qsort(void* items, u64 count, u64 size, i32(*)(void*, void*) compare);

i32 isdigit(i32 c);
i32 isalpha(i32 c);
i32 isalnum(i32 c);
i32 isspace(i32 c);
i32 toupper(i32 c);
i32 tolower(i32 c);

i32 getchar();
i32 putchar(i32 c);
i32 puts(u8* text);
i32 printf(u8* format, ...);
i32 dprintf(i32 descriptor, u8* format, ...);
i32 snprintf(u8* to, u64 size, u8* format, ...);

// open reaches only the folders that are granted with --dir.
i32 open(u8* path, u32 flags, ...);
i32 close(i32 descriptor);
i64 read(i32 descriptor, void* to, u64 size);
i64 write(i32 descriptor, void* from, u64 size);
i64 lseek(i32 descriptor, i64 offset, i32 whence);

void exit(i32 status);
void abort();

f64 sqrt(f64 x);
f64 fabs(f64 x);
f64 floor(f64 x);
f64 ceil(f64 x);
f64 fmod(f64 x, f64 y);
f64 sin(f64 x);
f64 cos(f64 x);
f64 atan2(f64 y, f64 x);
f64 exp(f64 x);
f64 log(f64 x);
f64 pow(f64 x, f64 y);

// Each prints one value and a line break.
void print_value(u32 value);
void print_u8(u8 value);
void print_u16(u16 value);
void print_u32(u32 value);
void print_u64(u64 value);
void print_i8(i8 value);
void print_i16(i16 value);
void print_i32(i32 value);
void print_i64(i64 value);
void print_f32(f32 value);
void print_f64(f64 value);
`;

/** The built-in header, or the package's copy of it. */
export function isLibraryHeader(file: string): boolean {
  return file === LIBC_FILE || /(?:^|[/\\])libc\.gh$/.test(file);
}
