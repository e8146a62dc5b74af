#include "stereo/islands.h"

#include <cstring>
#include <vector>

#include "stereo/row_loop.h"

namespace shadowline {
namespace {

// In pixels: neighbours whose disparities differ by more are not connected. One disparity, and a little for noise.
constexpr float kIslandStep = 1.25F;

// Connected pixels of one row, from column `begin` to before `end`.
struct PixelRun {
  float* row = nullptr;
  int begin = 0;
  int end = 0;
};

// Returns whether runs in neighbouring rows are connected in any column.
bool runs_touch(const PixelRun& upper, const PixelRun& lower) {
  for (int x = std::max(upper.begin, lower.begin); x < std::min(upper.end, lower.end); ++x) {
    if (std::abs(upper.row[x] - lower.row[x]) <= kIslandStep) return true;
  }
  return false;
}

// Runs, gathered into islands by union-find.
class RunForest {
 public:
  void add(const PixelRun& run) { nodes_.push_back({.run = run, .parent = count(), .pixels = run.end - run.begin}); }
  int count() const { return static_cast<int>(nodes_.size()); }
  const PixelRun& run(int index) const { return nodes_[index].run; }
  int island_size(int index) { return nodes_[root(index)].pixels; }

  void join(int first, int second) {
    const int kept = root(first);
    const int joined = root(second);
    if (kept == joined) return;
    nodes_[kept].pixels += nodes_[joined].pixels;
    nodes_[joined].parent = kept;
  }

 private:
  struct Node {
    PixelRun run;
    // A root is its own parent.
    int parent = 0;
    // For a root, the size of its island.
    int pixels = 0;
  };

  // Halves the path on the way, which keeps the trees flat.
  int root(int index) {
    while (nodes_[index].parent != index) {
      const int grandparent = nodes_[nodes_[index].parent].parent;
      nodes_[index].parent = grandparent;
      index = grandparent;
    }
    return index;
  }

  std::vector<Node> nodes_;
};

// Adds a row's runs, and returns their indices. `ends_run` is scratch of the row's width.
cv::Range add_row_runs(float* row, std::vector<char>& ends_run, RunForest& forest) {
  const int width = static_cast<int>(ends_run.size());
  char* ends = ends_run.data();
  along_row(width - 1, [=](int x) { ends[x] = std::abs(row[x + 1] - row[x]) <= kIslandStep ? 0 : 1; });
  ends[width - 1] = 1;

  const int first = forest.count();
  int x = 0;
  while (x < width) {
    if (std::isnan(row[x])) {
      ++x;
      continue;
    }
    const auto* last = static_cast<const char*>(std::memchr(ends + x, 1, width - x));
    const int end = static_cast<int>(last - ends) + 1;
    forest.add({.row = row, .begin = x, .end = end});
    x = end;
  }
  return {first, forest.count()};
}

// Both rows' runs are in order from the left, so one pass meets every pair that overlaps.
void join_rows(cv::Range upper_runs, cv::Range lower_runs, RunForest& forest) {
  int upper = upper_runs.start;
  int lower = lower_runs.start;
  while (upper < upper_runs.end && lower < lower_runs.end) {
    if (runs_touch(forest.run(upper), forest.run(lower))) forest.join(upper, lower);
    if (forest.run(upper).end < forest.run(lower).end) {
      ++upper;
    } else {
      ++lower;
    }
  }
}

}  // namespace

void remove_islands(cv::Mat1f& disparity, int smallest) {
  if (disparity.empty()) return;
  RunForest forest;
  std::vector<char> scratch(disparity.cols);
  cv::Range upper_runs(0, 0);
  for (int y = 0; y < disparity.rows; ++y) {
    const cv::Range lower_runs = add_row_runs(disparity[y], scratch, forest);
    join_rows(upper_runs, lower_runs, forest);
    upper_runs = lower_runs;
  }
  for (int index = 0; index < forest.count(); ++index) {
    const PixelRun& run = forest.run(index);
    if (forest.island_size(index) < smallest) std::fill(run.row + run.begin, run.row + run.end, kNan);
  }
}

}  // namespace shadowline
