// SPDX-License-Identifier: MIT
/* Subtests that do to a kernel what real ones can. They refuse to run anywhere but in our own virtual machine. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "igt_core.h"

static void put(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	igt_assert_eq(write(fd, text, strlen(text)), strlen(text));
	close(fd);
}

static void shell(const char *command)
{
	char line[200];
	FILE *output = popen(command, "r");

	while (fgets(line, sizeof(line), output))
		igt_info("%s", line);
	igt_assert_eq(pclose(output), 0);
}

int igt_main()
{
	igt_fixture()
		igt_require_f(!access("/.guest/busybox", X_OK), "This is not the virtual machine\n");

	igt_subtest("shell")
		shell(getenv("COMMAND"));

	igt_subtest("boot-id")
		shell("cat /proc/sys/kernel/random/boot_id");

	igt_subtest("kernel-warns")
		put("/dev/kmsg", "<4>the sample's kernel warning\n");

	igt_subtest("taints")
		put("/proc/sys/kernel/tainted", "64");

	igt_subtest("eats-memory")
		for (;;)
			mmap(NULL, 1 << 24, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);

	igt_subtest("panics")
		put("/proc/sysrq-trigger", "c");

	igt_subtest_with_dynamic("pipes") {
		igt_dynamic("calm")
			igt_info("calm\n");
		igt_dynamic("panics") {
			if (getenv("PAUSE_BEFORE_PANIC"))
				sleep(2);
			put("/proc/sysrq-trigger", "c");
		}
	}

	igt_subtest("freezes") {
		kill(-1, SIGSTOP);
		pause();
	}
}
