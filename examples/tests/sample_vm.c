// SPDX-License-Identifier: MIT

/**
 * TEST: Binding memory into an address space
 * Category: Core
 * Feature: address space
 * Description: Binds and unbinds ranges of a toy address space.
 */

#include "igt_core.h"
#include "toy_vm.h"

/**
 * SUBTEST: bind-one-page
 * Description: Binds one page and finds it mapped.
 */
static void bind_one_page(struct toy_vm *vm)
{
	toy_vm_bind(vm, TOY_PAGE_SIZE);
	igt_info("Bound %d page\n", vm->pages);
	igt_assert_eq(vm->pages, 1);
	toy_vm_unbind_all(vm);
}

/**
 * SUBTEST: unbind-all-%d-vmas
 * Description: Binds %arg[1] ranges and drops them with one call.
 * Functionality: unbind
 *
 * arg[1].values: 2, 8
 */
static void unbind_all(struct toy_vm *vm, int count)
{
	for (int i = 0; i < count; i++)
		toy_vm_bind(vm, TOY_PAGE_SIZE);
	igt_assert_eq(vm->vmas, count);

	toy_vm_unbind_all(vm);
	igt_info("Unbound %d ranges\n", count);
	igt_assert_eq(vm->vmas, 0);
}

/**
 * SUBTEST: bind-partial-page
 * Description: Expects a page and a half to take two pages. Fails on purpose.
 */
static void bind_partial_page(void)
{
	struct toy_vm vm = { 0 };
	int bytes = TOY_PAGE_SIZE + TOY_PAGE_SIZE / 2;

	toy_vm_bind(&vm, bytes);
	igt_assert_eq(vm.pages, 2);
}

/**
 * SUBTEST: bind-huge-page
 * Description: Needs huge pages, which the toy lacks, and so skips.
 */
static void bind_huge_page(struct toy_vm *vm)
{
	igt_require_f(vm->has_huge_pages, "The toy address space has only small pages\n");
	toy_vm_bind(vm, 512 * TOY_PAGE_SIZE);
	igt_assert_eq(vm->pages, 512);
}

/**
 * SUBTEST: unbind-empty
 * Functionality: unbind
 */
static void unbind_empty(struct toy_vm *vm)
{
	toy_vm_unbind_all(vm);
	igt_assert_eq(vm->pages, 0);
}

int igt_main()
{
	static struct toy_vm vm;

	igt_fixture()
		toy_vm_unbind_all(&vm);

	igt_subtest("bind-one-page")
		bind_one_page(&vm);

	for (int count = 2; count <= 8; count *= 4)
		igt_subtest_f("unbind-all-%d-vmas", count)
			unbind_all(&vm, count);

	igt_subtest("bind-partial-page")
		bind_partial_page();

	igt_subtest("bind-huge-page")
		bind_huge_page(&vm);

	igt_subtest("unbind-empty")
		unbind_empty(&vm);
}
