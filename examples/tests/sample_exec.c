// SPDX-License-Identifier: MIT

/**
 * TEST: Copying buffers
 * Category: Core
 * Feature: submission
 * Description: Copies buffers on make-believe engines.
 */

#include <string.h>

#include "igt_core.h"

static void copy(int bytes, int pattern)
{
	static char source[65536], destination[65536];

	memset(source, pattern, bytes);
	memcpy(destination, source, bytes);
	igt_assert_eq(destination[bytes - 1], pattern);
}

/**
 * SUBTEST: copy-%s
 * Description: Copies %arg[1] and compares the result.
 * Functionality: copy
 *
 * arg[1]:
 *
 * @small:	a few bytes
 * @page:	one page
 * @large:	sixteen pages
 */
static const struct {
	const char *name;
	int bytes;
} sizes[] = {
	{ "small", 16 },
	{ "page", 4096 },
	{ "large", 65536 },
};

/**
 * SUBTEST: each-engine
 * Description: Copies on each engine, as dynamic subtests. The video engine skips.
 * Functionality: engines
 */
static void each_engine(void)
{
	static const struct {
		const char *name;
		bool can_copy;
	} engines[] = {
		{ "render", true },
		{ "blitter", true },
		{ "video", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(engines); i++) {
		igt_dynamic(engines[i].name) {
			igt_require(engines[i].can_copy);
			igt_info("Copying on the %s engine\n", engines[i].name);
			copy(4096, 1);
		}
	}
}

/**
 * SUBTEST: forked
 * Description: Copies in two child processes at once.
 * Functionality: copy
 */
static void forked(void)
{
	igt_fork(child, 2) {
		int pattern = 10 + child;

		copy(4096, pattern);
		igt_info("Child %d is done\n", child);
	}
	igt_waitchildren();
}

int igt_main()
{
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		igt_subtest_f("copy-%s", sizes[i].name)
			copy(sizes[i].bytes, 7);

	igt_subtest_with_dynamic("each-engine")
		each_engine();

	igt_subtest("forked")
		forked();
}
