#include "stereo/islands.h"

#include <cstring>

#include "stereo/row_loop.h"

namespace shadowline {
namespace {

constexpr float kIslandStep = 1.25F;

// Runs are joined into trees, and a root knows its island's size.
class Runs {
 public:
  struct Run {
    float* first;
    int begin, end, parent, size;
  };

  void add(float* row, int begin, int end) { runs_.push_back({row + begin, begin, end, count(), end - begin}); }
  int count() const { return static_cast<int>(runs_.size()); }
  const Run& operator[](int run) const { return runs_[run]; }

  int root(int run) {
    while (runs_[run].parent != run) run = runs_[run].parent = runs_[runs_[run].parent].parent;
    return run;
  }

  void join_if_touching(int upper, int lower) {
    const Run &a = runs_[upper], &b = runs_[lower];
    for (int x = std::max(a.begin, b.begin); x < std::min(a.end, b.end); ++x) {
      if (std::abs(a.first[x - a.begin] - b.first[x - b.begin]) > kIslandStep) continue;
      const int kept = root(upper), joined = root(lower);
      if (kept != joined) runs_[kept].size += runs_[joined].size;
      runs_[joined].parent = kept;
      return;
    }
  }

 private:
  std::vector<Run> runs_;
};

}  // namespace

void remove_islands(cv::Mat1f& disparity, int smallest) {
  Runs runs;
  // 1 where a run ends.
  std::vector<char> ends(disparity.cols, 1);
  for (int y = 0, above = 0; y < disparity.rows; ++y) {
    float* row = disparity[y];
    along_row(disparity.cols - 1,
              [row, out = ends.data()](int x) { out[x] = std::abs(row[x + 1] - row[x]) <= kIslandStep ? 0 : 1; });
    const int first = runs.count();
    for (int x = 0; x < disparity.cols; ++x) {
      if (std::isnan(row[x])) continue;
      const int begin = x;
      x = static_cast<int>(static_cast<const char*>(std::memchr(&ends[x], 1, ends.size() - x)) - ends.data());
      runs.add(row, begin, x + 1);
    }
    for (int run = first; above < first && run < runs.count(); runs[above].end < runs[run].end ? ++above : ++run) {
      runs.join_if_touching(above, run);
    }
    above = first;
  }
  for (int run = 0; run < runs.count(); ++run) {
    if (runs[runs.root(run)].size < smallest) std::fill_n(runs[run].first, runs[run].end - runs[run].begin, kNan);
  }
}

}  // namespace shadowline
