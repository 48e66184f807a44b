/* SPDX-License-Identifier: MIT */
/* A make-believe GPU address space in plain memory, so that the samples touch no device. */
#ifndef TOY_VM_H
#define TOY_VM_H

#define TOY_PAGE_SIZE 4096

struct toy_vm {
	int vmas;
	int pages;
	bool has_huge_pages;
};

/* Rounds down where it should round up: the bug that bind-partial-page finds. */
static inline void toy_vm_bind(struct toy_vm *vm, int bytes)
{
	vm->vmas++;
	vm->pages += bytes / TOY_PAGE_SIZE;
}

static inline void toy_vm_unbind_all(struct toy_vm *vm)
{
	vm->vmas = 0;
	vm->pages = 0;
}

#endif
