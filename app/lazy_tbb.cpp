// oneTBB comes only as a shared library, and loading it with libstdc++ behind it takes as long as a small
// solve. These definitions of the entry points that the solver uses load it at the first call instead, which
// lets the linker drop it. Should the solver come to use another, the linker keeps it and all still works.
#include <dlfcn.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <stdexcept>
#include <string>

namespace tbb::detail::r1 {
namespace {

/// The library's own function with this name, as the Itanium ABI spells it after the namespace.
template <class Function>
Function* entry(const char* name) {
  static void* const library = dlopen(STACKEL_TBB_LIBRARY, RTLD_NOW);
  const std::string symbol = std::string("_ZN3tbb6detail2r1") + name;
  void* const address = library != nullptr ? dlsym(library, symbol.c_str()) : nullptr;
  if (address == nullptr)
    throw std::runtime_error("threads need " STACKEL_TBB_LIBRARY "; install oneTBB, or use --threads 1");
  return reinterpret_cast<Function*>(address);
}

}  // namespace

#define STACKEL_FORWARD(result, function, name, parameters, arguments) \
  result function parameters {                                         \
    static auto* const real = entry<result parameters>(name);          \
    return real arguments;                                             \
  }

// clang-format off
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
STACKEL_FORWARD(void, initialize, "10initializeERNS0_2d115task_arena_baseE", (d1::task_arena_base& arena), (arena))
STACKEL_FORWARD(void, terminate, "9terminateERNS0_2d115task_arena_baseE", (d1::task_arena_base& arena), (arena))
STACKEL_FORWARD(void, execute, "7executeERNS0_2d115task_arena_baseERNS2_13delegate_baseE",
                (d1::task_arena_base& arena, d1::delegate_base& job), (arena, job))
STACKEL_FORWARD(void, initialize, "10initializeERNS0_2d118task_group_contextE", (d1::task_group_context& group), (group))
STACKEL_FORWARD(void, reset, "5resetERNS0_2d118task_group_contextE", (d1::task_group_context& group), (group))
STACKEL_FORWARD(void, destroy, "7destroyERNS0_2d118task_group_contextE", (d1::task_group_context& group), (group))
STACKEL_FORWARD(bool, cancel_group_execution, "22cancel_group_executionERNS0_2d118task_group_contextE",
                (d1::task_group_context& group), (group))
STACKEL_FORWARD(bool, is_group_execution_cancelled, "28is_group_execution_cancelledERNS0_2d118task_group_contextE",
                (d1::task_group_context& group), (group))
STACKEL_FORWARD(void, spawn, "5spawnERNS0_2d14taskERNS2_18task_group_contextE",
                (d1::task& job, d1::task_group_context& group), (job, group))
STACKEL_FORWARD(void, wait, "4waitERNS0_2d112wait_contextERNS2_18task_group_contextE",
                (d1::wait_context& awaited, d1::task_group_context& group), (awaited, group))
STACKEL_FORWARD(void, notify_waiters, "14notify_waitersEm", (std::uintptr_t awaited), (awaited))
STACKEL_FORWARD(void*, allocate, "8allocateERPNS0_2d117small_object_poolEm",
                (d1::small_object_pool*& pool, std::size_t bytes), (pool, bytes))
STACKEL_FORWARD(void, deallocate, "10deallocateERNS0_2d117small_object_poolEPvmRKNS2_14execution_dataE",
                (d1::small_object_pool& pool, void* memory, std::size_t bytes, const d1::execution_data& data),
                (pool, memory, bytes, data))
STACKEL_FORWARD(void, throw_exception, "15throw_exceptionENS0_2d012exception_idE", (d0::exception_id id), (id))
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
// clang-format on

}  // namespace tbb::detail::r1
