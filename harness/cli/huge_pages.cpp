#include "cli/huge_pages.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <climits>
#include <cstdint>
#include <cstdlib>

namespace magpie::cli {

void use_huge_pages_for([[maybe_unused]] std::size_t devices) {
#ifdef __GLIBC__
  constexpr std::size_t kFewestDevices = 200;
  constexpr std::size_t kBytesPerDevice = 64U << 10U;
  constexpr int kUsualPad = 128 << 10;
  constexpr int kLargestFromHeap = 16 << 20;
  if (devices < kFewestDevices) return;

  // The advice holds only for what is mapped, so the heap is grown now, untouched, and never given back.
  auto* const start = static_cast<char*>(sbrk(0));
  mallopt(M_MMAP_THRESHOLD, kLargestFromHeap);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
  mallopt(M_TOP_PAD, static_cast<int>(devices * kBytesPerDevice));
  void* volatile block = std::malloc(kLargestFromHeap / 2);
  std::free(block);
  mallopt(M_TOP_PAD, kUsualPad);
  char* const page =
      start - reinterpret_cast<std::uintptr_t>(start) % static_cast<std::uintptr_t>(getpagesize());
  madvise(page, static_cast<std::size_t>(static_cast<char*>(sbrk(0)) - page), MADV_HUGEPAGE);
#endif
}

}  // namespace magpie::cli
