import { type FileIndex, indexFile } from './fileIndex';

const comparisons = Object.entries({ eq: '==', neq: '!=', lt: '<', lte: '<=' }).flatMap(([name, operator]) =>
  Object.entries({ '': 'int', _u32: 'uint32_t', _s64: 'int64_t', _u64: 'uint64_t', _double: 'double' }).map(
    ([suffix, type]) => `#define igt_assert_${name}${suffix}(a, b) igt_assert((${type})(a) ${operator} (${type})(b))`,
  ),
);

const widths = Object.entries({ 8: 'char', 16: 'short', 32: 'int', 64: 'long' }).map(([bits, type]) => {
  const [length, suffix] = bits === '64' ? ['l', 'L'] : ['', ''];
  const unsigned = Number(bits) >= 32 ? `U${suffix}` : '';
  const max = 2n ** BigInt(bits) - 1n;
  return `
typedef signed ${type} int${bits}_t, __s${bits};
typedef unsigned ${type} uint${bits}_t, __u${bits};
#define INT${bits}_MAX ${max / 2n}${suffix}
#define INT${bits}_MIN (-INT${bits}_MAX - 1)
#define UINT${bits}_MAX ${max}${unsigned}
#define INT${bits}_C(n) (n + 0${suffix})
#define UINT${bits}_C(n) (n + 0${unsigned})
${[...'diuoxX'].map((letter) => `#define PRI${letter}${bits} "${length}${letter}"`).join('\n')}`;
});

const SYSTEM_CONSTANTS = `
EPERM=1 ENOENT=2 ESRCH=3 EINTR=4 EIO=5 ENXIO=6 E2BIG=7 ENOEXEC=8 EBADF=9 ECHILD=10 EAGAIN=11 ENOMEM=12 EACCES=13
EFAULT=14 ENOTBLK=15 EBUSY=16 EEXIST=17 EXDEV=18 ENODEV=19 ENOTDIR=20 EISDIR=21 EINVAL=22 ENFILE=23 EMFILE=24
ENOTTY=25 ETXTBSY=26 EFBIG=27 ENOSPC=28 ESPIPE=29 EROFS=30 EMLINK=31 EPIPE=32 EDOM=33 ERANGE=34 EDEADLK=35
ENAMETOOLONG=36 ENOLCK=37 ENOSYS=38 ENOTEMPTY=39 ELOOP=40 ENODATA=61 ETIME=62 ENOLINK=67 EPROTO=71 EBADMSG=74
EOVERFLOW=75 EOPNOTSUPP=95 ENOBUFS=105 ETIMEDOUT=110 EALREADY=114 EINPROGRESS=115 ECANCELED=125 SIGHUP=1 SIGINT=2
SIGQUIT=3 SIGILL=4 SIGTRAP=5 SIGABRT=6 SIGBUS=7 SIGFPE=8 SIGKILL=9 SIGUSR1=10 SIGSEGV=11 SIGUSR2=12 SIGPIPE=13
SIGALRM=14 SIGTERM=15 SIGSTKFLT=16 SIGCHLD=17 SIGCONT=18 SIGSTOP=19 SIGTSTP=20`;

/** Wins over the tree, whose own forms of these macros hide what they check. */
const OVERRIDES = `
#define IGT_TEST_DESCRIPTION(text) const char *IGT_TEST_DESCRIPTION = text
#define igt_fail_on(condition) igt_assert(!(condition))
#define igt_fail_on_f(condition, ...) igt_assert(!(condition))
${comparisons.join('\n')}
`;

/** What the compiler, the C library, libdrm and IGT's headers give on 64-bit Linux. The tree's own definitions win. */
const FALLBACKS = `
#define __linux__ 1
#define __GNUC__ __compiler_version
#define _GNU_SOURCE 1
#undef __cplusplus
#undef __FreeBSD__
#undef __KERNEL__
#undef __GTK_DOC_IGNORE__
#undef __clang_analyzer__
#undef __COVERITY__
#undef __KLOCWORK__
#define __WORDSIZE 64
#define NULL 0
#define bool _Bool
#define true 1
#define false 0
#define CHAR_BIT 8
#define UCHAR_MAX 255
#define SHRT_MAX 32767
#define USHRT_MAX 65535
#define INT_MAX INT32_MAX
#define INT_MIN INT32_MIN
#define UINT_MAX UINT32_MAX
#define LONG_MAX INT64_MAX
#define LONG_MIN INT64_MIN
#define ULONG_MAX UINT64_MAX
#define LLONG_MAX INT64_MAX
#define ULLONG_MAX UINT64_MAX
#define SIZE_MAX UINT64_MAX
#define NAME_MAX 255
#define PATH_MAX 4096
#define va_arg(list, type) ((type)__builtin_va_arg(list))
#define offsetof(type, member) __member_offset
#define static_assert(...)
#define _Static_assert(...)
#define __builtin_expect(value, expected) (value)
#define __builtin_types_compatible_p(...) __types_match
#define __maybe_unused
#define DRM_PLANE_TYPE_OVERLAY 0
#define DRM_PLANE_TYPE_PRIMARY 1
#define DRM_PLANE_TYPE_CURSOR 2
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define for_if(condition) if (!(condition)) {} else
#define igt_fd_t(name) int name = -1
${SYSTEM_CONSTANTS.replace(/(\w+)=(\d+)\s*/g, '#define $1 $2\n')}
${widths.join('\n')}
typedef unsigned long size_t, uintptr_t, uintmax_t, ulong;
typedef long ssize_t, intptr_t, intmax_t, ptrdiff_t, off_t;
typedef unsigned uint;
typedef int pid_t;
typedef void *va_list;
size_t strlen();
int snprintf();
int sprintf();
int strcmp();
int atoi();
int abs();
typedef struct {
	uint32_t clock;
	uint16_t hdisplay, hsync_start, hsync_end, htotal, hskew, vdisplay, vsync_start, vsync_end, vtotal, vscan;
	uint32_t vrefresh, flags, type;
	char name[32];
} drmModeModeInfo;

void igt_kunit(const char *module, const char *suite, const char *options)
{
	char *name = strdup(suite ?: module);
	char *cut = suite ? NULL : strstr(name, "_test") ?: strstr(name, "_kunit");

	if (cut)
		cut[0] = 0;
	igt_subtest_with_dynamic(name)
		igt_kmod_unload(module);
}

void igt_kselftests(const char *module, const char *options, const char *result, const char *filter)
{
	igt_subtest_with_dynamic(filter ?: "all-tests")
		igt_kmod_unload(module);
}
`;

let prelude: { overrides: FileIndex; fallbacks: FileIndex } | undefined;

export function getPrelude(): { overrides: FileIndex; fallbacks: FileIndex } {
  return (prelude ??= { overrides: indexFile('', OVERRIDES), fallbacks: indexFile('', FALLBACKS) });
}
