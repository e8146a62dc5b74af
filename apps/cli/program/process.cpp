#include "apps/cli/program/process.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#include <opencv2/core.hpp>

namespace shadowline {
namespace {

// The most that glibc will keep for reuse. Anything larger comes fresh from the system each time.
constexpr int kLargestKept = 32 << 20;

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
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_TOP_PAD, 16 << 20);
  static HugePageAllocator allocator;
  cv::Mat::setDefaultAllocator(&allocator);
  cv::setNumThreads(0);  // the stages share out the work themselves
}

}  // namespace shadowline
