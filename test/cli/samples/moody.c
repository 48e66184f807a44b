// SPDX-License-Identifier: MIT
/* Subtests whose results depend on what the run gives them. */
#include <stdio.h>
#include <stdlib.h>

#include "igt_core.h"

/* Counts its calls, over all runs, in the file that COUNTER names. */
static long count_call(void)
{
	FILE *file = fopen(getenv("COUNTER"), "a");
	long calls;

	fputc('x', file);
	calls = ftell(file);
	fclose(file);
	return calls;
}

int igt_main()
{
	igt_subtest("every-third")
		igt_assert(count_call() % 3);

	igt_subtest("Breaks")
		igt_assert_f(!getenv("BROKEN"), "a <b> & \033[31m\"c\"\n");

	igt_subtest("mends")
		igt_assert(getenv("BROKEN"));

	igt_subtest("whispers")
		igt_log(NULL, 0, "only with --debug\n");
}
