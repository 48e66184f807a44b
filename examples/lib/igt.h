/* SPDX-License-Identifier: MIT */
/* Enough for the igt_new_test, igt_new_wildcard_test and igt_new_simple_test snippets. The "device" is /dev/null. */
#ifndef SAMPLE_IGT_H
#define SAMPLE_IGT_H

#include <fcntl.h>
#include <unistd.h>

#include "igt_core.h"

#define DRIVER_ANY 0
#define drm_open_driver(driver) open("/dev/null", O_RDWR)
#define drm_close_driver(fd) close(fd)
#define igt_assert_fd(fd) igt_assert((fd) >= 0)

#endif
