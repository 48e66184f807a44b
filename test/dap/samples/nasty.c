// SPDX-License-Identifier: MIT
/* Subtests that misbehave, harmlessly, in the ways that real ones do. */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "igt_core.h"

/* Goes on once the test that drives the adapter creates the file. */
static void wait_for_gate(void)
{
	while (access(getenv("GATE") ?: "", F_OK))
		usleep(10000);
}

static void hang(void)
{
	sigset_t all;

	/* Deaf to everything but SIGKILL, with a child that has left its session. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	if (!fork())
		setsid();
	igt_info("hanging as %d\n", getpid());
	sleep(600);
	_exit(1);
}

static void flood(void)
{
	char line[1000];

	memset(line, 'x', sizeof(line) - 1);
	line[sizeof(line) - 1] = 0;
	for (int i = 0; i < 100000; i++)
		igt_info("%s\n", line);
	igt_assert_f(false, "after the flood\n");
}

static void show_environment(void)
{
	igt_info("uid=%d device=%s value=", getuid(), getenv("IGT_DEVICE") ?: "");
	for (const char *c = getenv("VALUE") ?: "unset"; *c; c++)
		igt_info("%02x", (unsigned char)*c);
	igt_info(".\n");
}

static void *worker(void *argument)
{
	int seen = *(int *)argument;

	return (void *)(long)seen; /* in a thread */
}

void igt_install_exit_handler(void (*handler)(int));

/* As slow as rebinding a driver can be. */
static void restore(int number)
{
	sleep(atoi(getenv("RESTORE_SECONDS") ?: "2"));
	close(creat(getenv("RESTORED") ?: "", 0666));
}

static void ignore(int number)
{
}

int igt_main()
{
	igt_subtest("Mixed-Case")
		igt_info("Grüße\n");

	igt_subtest("warns")
		igt_warn("something is off\n");

	igt_subtest("crashes")
		raise(SIGSEGV);

	igt_subtest("aborts")
		_exit(112);

	igt_subtest("vanishes")
		_exit(3);

	igt_subtest("sleeps")
		sleep(600);

	igt_subtest("hangs")
		hang();

	igt_subtest("floods")
		flood();

	igt_subtest("gated") {
		igt_info("waiting as %d\n", getpid());
		wait_for_gate();
	}

	igt_subtest("environment")
		show_environment();

	igt_subtest("prints") {
		printf("plain printf\n");
		fflush(stdout);
	}

	igt_subtest_with_dynamic("pipes") {
		igt_dynamic("pipe-A")
			igt_info("on pipe A\n");
		igt_dynamic("pipe-B")
			igt_assert_eq(1 + 1, 3); /* in a dynamic subtest */
		igt_dynamic("pipe-C")
			igt_warn("on pipe C\n");
	}

	igt_subtest_with_dynamic("slow-pipes") {
		igt_dynamic("first")
			igt_info("first\n");
		igt_dynamic("second")
			wait_for_gate();
	}

	igt_subtest("child-fails") {
		igt_fork(child, 1)
			igt_assert_eq(child, 5); /* in a child */
		igt_waitchildren();
	}

	igt_subtest("child-killed") {
		igt_fork(child, 1)
			raise(SIGKILL);
		igt_waitchildren();
	}

	igt_subtest("restores") {
		igt_install_exit_handler(restore);
		igt_info("waiting as %d\n", getpid());
		wait_for_gate(); /* with an exit handler */
	}

	igt_subtest("plain-stderr")
		fprintf(stderr, "not from libigt\n");

	igt_subtest_with_dynamic("outputs") {
		igt_dynamic("pipe-A")
			igt_require_f(false, "nothing is plugged in\n");
		igt_dynamic("pipe-B")
			igt_info("on pipe B\n");
	}

	igt_subtest("busy") {
		pthread_t thread;
		int value = 42;

		signal(SIGUSR1, ignore);
		raise(SIGUSR1);
		igt_assert_eq(system("true"), 0);
		pthread_create(&thread, NULL, worker, &value);
		pthread_join(thread, NULL);
		igt_fork(child, 8)
			usleep(1000 * child);
		igt_waitchildren();
	}

	igt_fixture()
		igt_require_f(false, "no such hardware\n");

	igt_subtest("after-fixture") {
	}
}
