// SPDX-License-Identifier: MIT
#include "igt_core.h"

int igt_simple_main()
{
	igt_info("no subtests here\n");
}
