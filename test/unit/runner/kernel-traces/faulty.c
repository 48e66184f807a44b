// SPDX-License-Identifier: MIT
/*
 * The module that the traces beside it were recorded with, in a guest. It was built as drivers/misc/faulty.c, with
 * KASAN, UBSAN, PROVE_LOCKING, DEBUG_ATOMIC_SLEEP and DEBUG_LIST on Linux 7.3, and with none of them on 6.12.
 * Writing "warns" to /sys/module/faulty/parameters/fault calls faulty_warns(), and so on.
 */
#include <linux/list.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/refcount.h>
#include <linux/slab.h>

static DEFINE_MUTEX(first);
static DEFINE_MUTEX(second);
static DEFINE_SPINLOCK(spinning);
static int table[4];
static volatile int four = 4;
static int *volatile pointer;

static noinline int faulty_warns(void)
{
	WARN(four == 4, "four is %d\n", four); /* warns */
	return four;
}

static noinline int faulty_uses_freed(void)
{
	pointer = kmalloc(sizeof(int), GFP_KERNEL);
	kfree(pointer);
	atomic_inc((atomic_t *)pointer); /* uses_freed */
	return four;
}

static noinline int faulty_overruns(void)
{
	pointer = kmalloc(16, GFP_KERNEL);
	memset(pointer, 0, 5 * four); /* overruns */
	return four;
}

static noinline int faulty_shifts(void)
{
	return table[0] + (1 << (10 * four)); /* shifts */
}

static noinline int faulty_inverts_locks(void)
{
	mutex_lock(&first);
	mutex_lock(&second);
	mutex_unlock(&second);
	mutex_unlock(&first);
	mutex_lock(&second);
	mutex_lock(&first); /* inverts_locks */
	mutex_unlock(&first);
	mutex_unlock(&second);
	return four;
}

static noinline int faulty_sleeps(void)
{
	spin_lock(&spinning);
	kfree(kmalloc(four, GFP_KERNEL)); /* sleeps */
	spin_unlock(&spinning);
	return four;
}

static noinline int faulty_underflows(void)
{
	static refcount_t users;

	return refcount_dec_and_test(&users) + four; /* underflows */
}

static noinline int faulty_adds_twice(void)
{
	static LIST_HEAD(list);
	static struct list_head entry;

	list_add(&entry, &list);
	list_add(&entry, &list); /* adds_twice */
	return four;
}

static noinline int faulty_oopses(void)
{
	pointer = NULL;
	*pointer = 1; /* oopses */
	return four;
}

static int provoke(const char *name, const struct kernel_param *param)
{
#define TRY(fault) if (sysfs_streq(name, #fault)) table[1] = faulty_##fault()
	TRY(warns);
	TRY(uses_freed);
	TRY(overruns);
	TRY(shifts);
	TRY(inverts_locks);
	TRY(sleeps);
	TRY(underflows);
	TRY(adds_twice);
	TRY(oopses);
	return 0;
}

module_param_call(fault, provoke, NULL, NULL, 0200);
MODULE_DESCRIPTION("Makes the kernel print its reports");
MODULE_LICENSE("Dual MIT/GPL");
