// SPDX-License-Identifier: MIT
/* Does what $OPENING, $CLOSING and $AT_EXIT say, outside of its subtests. It harms a kernel only in our own guest. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "igt_core.h"

void igt_install_exit_handler(void (*handler)(int));

static void tell_kernel(const char *path, const char *text)
{
	if (access("/.guest/busybox", X_OK) || write(open(path, O_WRONLY), text, strlen(text)) < 0)
		abort();
}

static void obey(const char *variable)
{
	const char *action = getenv(variable) ?: "";

	if (!strcmp(action, "crash"))
		raise(SIGSEGV);
	if (!strcmp(action, "vanish"))
		_exit(3);
	if (!strcmp(action, "hang"))
		sleep(600);
	if (!strcmp(action, "panic"))
		tell_kernel("/proc/sysrq-trigger", "c");
	if (!strcmp(action, "warn"))
		tell_kernel("/dev/kmsg", "<4>WARNING: the sample's late warning\n");
	if (!strcmp(action, "script"))
		igt_assert(!system("echo first >/dev/stderr; echo second >/dev/stdout"));
	igt_assert_f(strcmp(action, "fail"), "in a fixture\n"); /* late */
}

static void at_exit(int sig)
{
	obey("AT_EXIT");
}

int igt_main()
{
	igt_fixture() {
		igt_install_exit_handler(at_exit);
		obey("OPENING");
	}

	igt_subtest("passes")
		igt_info("done\n");

	igt_subtest("skips")
		igt_skip("not here\n");

	igt_subtest("fails")
		igt_assert_eq(1, 2);

	igt_fixture()
		obey("CLOSING");
}
