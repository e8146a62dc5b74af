#include "apps/program/process.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#include <csignal>
#include <cstdlib>
#include <opencv2/core.hpp>

namespace shadowline {
namespace {

// The most that glibc will keep for reuse. Anything larger comes fresh from the system each time.
constexpr int kLargestKept = 32 << 20;
// In bytes: the free memory that is kept, about what matching a pair takes on each of a few threads, and the step by
// which the heap grows.
constexpr int kFreeKept = 256 << 20;
constexpr int kHeapGrowth = 16 << 20;

// Page faults, one for each 4 kB, would take two thirds of the time on a large grid and a tenth on a small one. So a
// very large matrix asks for huge pages, and one of middle size gets all its fresh pages at once.
void prepare_pages(std::uint8_t* data, std::size_t bytes) {
  // Below this many bytes, asking costs about as much as it saves.
  constexpr std::size_t kSmallestPrepared = 256 << 10;
  if (bytes < kSmallestPrepared) return;
  const auto page = static_cast<int>(sysconf(_SC_PAGESIZE));
  std::uint8_t* first = cv::alignPtr(data, page);
  const std::size_t whole_pages = (bytes - page) / page * page;
  if (bytes >= kLargestKept) {
    madvise(first, whole_pages, MADV_HUGEPAGE);
    return;
  }
  unsigned char last_page = 0;
  const bool is_fresh = mincore(first + whole_pages - page, page, &last_page) == 0 && (last_page & 1U) == 0;
  if (is_fresh) madvise(first, whole_pages, MADV_POPULATE_WRITE);
}

class PreparingAllocator : public cv::MatAllocator {
 public:
  cv::UMatData* allocate(int dimensions, const int* sizes, int type, void* data, std::size_t* step,
                         cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
    cv::UMatData* block = cv::Mat::getStdAllocator()->allocate(dimensions, sizes, type, data, step, access, usage);
    if (data == nullptr) prepare_pages(block->data, block->size);
    return block;
  }

  bool allocate(cv::UMatData* block, cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
    return cv::Mat::getStdAllocator()->allocate(block, access, usage);
  }
  void deallocate(cv::UMatData* block) const override { cv::Mat::getStdAllocator()->deallocate(block); }
};

}  // namespace

void tune_process() {
  // Each pair allocates the same images again; handing them back to the system in between costs a page fault each 4 kB.
  mallopt(M_MMAP_THRESHOLD, kLargestKept);
  mallopt(M_TRIM_THRESHOLD, kFreeKept);
  mallopt(M_TOP_PAD, kHeapGrowth);
  static PreparingAllocator allocator;
  cv::Mat::setDefaultAllocator(&allocator);
  // The stages share out the work themselves.
  cv::setNumThreads(0);
  // In megabytes. Rasters are read and written whole, so GDAL's default of 5% of the memory would only hold copies.
  setenv("GDAL_CACHEMAX", "64", /*replace=*/1);
  // A limit on the size of files then fails the write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace shadowline
