// SPDX-License-Identifier: MIT
/* Harmless subtests that the editor has to ask about. */
#include <stdlib.h>

#include "igt_core.h"

int igt_main()
{
	igt_subtest("pretend-suspend")
		igt_info("Only the name suspends\n");

	igt_subtest_f("from-%s", getenv("SAMPLE_NAME") ?: "nowhere")
		igt_info("Named at run time\n");
}
