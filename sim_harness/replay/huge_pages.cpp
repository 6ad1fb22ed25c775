#include "sim_harness/replay/huge_pages.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

namespace shunt::sim {

void prefer_huge_pages() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr int kHugePage = 2 << 20;
  constexpr int kRegion = 4 * kHugePage;
  // Never freed: it fills the heap up to a huge page's edge, so that what follows starts there.
  [[maybe_unused]] static void* const volatile kPadding = []() -> void* {
    // The region has to come from the heap, and to stay there once it is handed back.
    mallopt(M_MMAP_THRESHOLD, 2 * kRegion);
    mallopt(M_TRIM_THRESHOLD, 2 * kRegion);
    auto* region = static_cast<char*>(std::malloc(kRegion));
    if (region == nullptr) return nullptr;
    const std::size_t padding = kHugePage - reinterpret_cast<std::uintptr_t>(region) % kHugePage;
    madvise(region + padding, kRegion - kHugePage, MADV_HUGEPAGE);
    return std::realloc(region, padding);
  }();
#endif
}

}  // namespace shunt::sim
