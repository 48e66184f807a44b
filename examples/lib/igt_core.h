/* SPDX-License-Identifier: MIT */
/*
 * Just enough of IGT's test vocabulary for the samples, on top of the libigt
 * in Debian's intel-gpu-tools package, which comes without headers.
 */
#ifndef SAMPLE_IGT_CORE_H
#define SAMPLE_IGT_CORE_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define SAMPLE_NORETURN __attribute__((noreturn))

/* What libigt exports. */
extern sigjmp_buf igt_subtest_jmpbuf, igt_dynamic_jmpbuf;
int igt_subtest_init_parse_opts(int *, char **, const char *, const void *, const char *, void *, void *);
void igt_simple_init_parse_opts(int *, char **, const char *, const void *, const char *, void *, void *);
bool __igt_fixture(void);
void __igt_fixture_complete(void);
bool __igt_run_subtest(const char *name, const char *file, int line);
bool __igt_enter_dynamic_container(void);
bool __igt_run_dynamic_subtest(const char *name);
bool __igt_fork(void);
void igt_waitchildren(void);
void igt_success(void);
void igt_describe_f(const char *format, ...);
void igt_log(const char *domain, int level, const char *format, ...);
SAMPLE_NORETURN void igt_exit(void);
SAMPLE_NORETURN void igt_skip(const char *format, ...);
SAMPLE_NORETURN void __igt_skip_check(const char *file, int line, const char *function, const char *condition,
				      const char *format, ...);
SAMPLE_NORETURN void __igt_fail_assert(const char *domain, const char *file, int line, const char *function,
				       const char *condition, const char *format, ...);
SAMPLE_NORETURN void exit(int status);

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))

/* Entry points: `int igt_main() { ... }`. */
#define SAMPLE_MAIN(init) \
	sample_takes_the_int(void); \
	static void test_body(void); \
	int main(int argc, char **argv) \
	{ \
		init(&argc, argv, NULL, NULL, NULL, NULL, NULL); \
		test_body(); \
		igt_exit(); \
	} \
	static void test_body(void)
#define igt_main() SAMPLE_MAIN(igt_subtest_init_parse_opts)
#define igt_simple_main() SAMPLE_MAIN(igt_simple_init_parse_opts)

/* libigt leaves a block by a long jump, also when the block succeeds. */
#define SAMPLE_BLOCK(enter, jump) for (; (enter) && !sigsetjmp(jump, 1); igt_success())
#define SAMPLE_FORMAT(buffer, ...) (snprintf(buffer, sizeof(buffer), __VA_ARGS__), buffer)
#define SAMPLE_WITH_BUFFER(buffer) for (char buffer[256], *buffer##_once = buffer; buffer##_once; buffer##_once = NULL)

#define igt_fixture() \
	for (volatile bool fixture_done = false; \
	     !fixture_done && __igt_fixture() && !sigsetjmp(igt_subtest_jmpbuf, 1); \
	     fixture_done = true, __igt_fixture_complete())
#define igt_subtest(name) SAMPLE_BLOCK(__igt_run_subtest(name, __FILE__, __LINE__), igt_subtest_jmpbuf)
#define igt_subtest_f(...) SAMPLE_WITH_BUFFER(subtest_name) igt_subtest(SAMPLE_FORMAT(subtest_name, __VA_ARGS__))
#define igt_subtest_with_dynamic(name) \
	SAMPLE_BLOCK(__igt_run_subtest(name, __FILE__, __LINE__) && __igt_enter_dynamic_container(), igt_subtest_jmpbuf)
#define igt_dynamic(name) SAMPLE_BLOCK(__igt_run_dynamic_subtest(name), igt_dynamic_jmpbuf)
#define igt_dynamic_f(...) SAMPLE_WITH_BUFFER(dynamic_name) igt_dynamic(SAMPLE_FORMAT(dynamic_name, __VA_ARGS__))
#define igt_fork(child, count) for (int child = 0; child < (count); child++) for (; __igt_fork(); exit(0))
#define igt_describe(text) igt_describe_f("%s", text)

#define igt_info(...) igt_log(NULL, 1, __VA_ARGS__)
#define igt_warn(...) igt_log(NULL, 2, __VA_ARGS__)

#define SAMPLE_FAIL(...) __igt_fail_assert(NULL, __FILE__, __LINE__, __func__, __VA_ARGS__)
#define igt_assert(condition) ((condition) ? (void)0 : SAMPLE_FAIL(#condition, NULL))
#define igt_assert_f(condition, ...) ((condition) ? (void)0 : SAMPLE_FAIL(#condition, __VA_ARGS__))
#define igt_assert_eq(left, right) \
	do { \
		const int left_value = (left), right_value = (right); \
		if (left_value != right_value) \
			SAMPLE_FAIL(#left " == " #right, "error: %d != %d\n", left_value, right_value); \
	} while (0)

#define SAMPLE_SKIP(...) __igt_skip_check(__FILE__, __LINE__, __func__, __VA_ARGS__)
#define igt_require(condition) ((condition) ? (void)0 : SAMPLE_SKIP(#condition, NULL))
#define igt_require_f(condition, ...) ((condition) ? (void)0 : SAMPLE_SKIP(#condition, __VA_ARGS__))

#endif
