// SPDX-License-Identifier: MIT

/**
 * TEST: Surviving a panic
 * Category: Core
 * Feature: submission
 * Description: Crashes the kernel of the virtual machine, for the manual's picture.
 */

#include <stdlib.h>
#include <unistd.h>

#include "igt_core.h"

int igt_main()
{
	igt_fixture()
		igt_require_f(!access("/.guest/busybox", X_OK), "This is not the virtual machine\n");

	/**
	 * SUBTEST: crash-kernel
	 * Description: Makes the kernel panic.
	 */
	igt_subtest("crash-kernel")
		system("echo c > /proc/sysrq-trigger");

	/**
	 * SUBTEST: afterwards
	 * Description: Runs in the next guest.
	 */
	igt_subtest("afterwards")
		igt_info("Still here\n");
}
