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

// Asks for huge pages under such matrices: page faults would take two thirds of the time on a large grid.
class HugePageAllocator : public cv::MatAllocator {
 public:
  cv::UMatData* allocate(int dimensions, const int* sizes, int type, void* data, std::size_t* step,
                         cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
    cv::UMatData* block = cv::Mat::getStdAllocator()->allocate(dimensions, sizes, type, data, step, access, usage);
    if (data == nullptr && block->size >= kLargestKept) {
      const auto page = static_cast<int>(sysconf(_SC_PAGESIZE));
      madvise(cv::alignPtr(block->data, page), block->size - page, MADV_HUGEPAGE);
    }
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
  static HugePageAllocator allocator;
  cv::Mat::setDefaultAllocator(&allocator);
  // The stages share out the work themselves.
  cv::setNumThreads(0);
  // In megabytes. Rasters are read and written whole, so GDAL's default of 5% of the memory would only hold copies.
  setenv("GDAL_CACHEMAX", "64", /*replace=*/1);
  // A limit on the size of files then fails the write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace shadowline
