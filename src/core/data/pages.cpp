#include "core/data/pages.h"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace equipoise {

void request_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  // The allocator reuses smaller blocks, which are then not fresh.
  constexpr std::size_t kHugePage = std::size_t{1} << 21, kLeast = 16 * kHugePage;
  // It is only advice, so a refusal does no harm.
  if (bytes >= kLeast && std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace equipoise
