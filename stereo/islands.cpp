#include "stereo/islands.h"

#include <cstring>
#include <map>
#include <numeric>
#include <set>
#include <vector>

#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// In pixels: neighbours whose disparities differ by more are not connected. One disparity, and a little for noise.
constexpr float kIslandStep = 1.25F;

// Connected pixels of one row, from column `begin` to before `end`.
struct PixelRun {
  float* row = nullptr;
  int y = 0;
  int begin = 0;
  int end = 0;

  void erase() const { std::fill(row + begin, row + end, kNan); }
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

  // Names the run's island. It halves the path on the way, which keeps the trees flat.
  int root(int index) {
    while (nodes_[index].parent != index) {
      const int grandparent = nodes_[nodes_[index].parent].parent;
      nodes_[index].parent = grandparent;
      index = grandparent;
    }
    return index;
  }

 private:
  struct Node {
    PixelRun run;
    // A root is its own parent.
    int parent = 0;
    // For a root, the size of its island.
    int pixels = 0;
  };

  std::vector<Node> nodes_;
};

// Adds a row's runs, and returns their indices. `ends_run` is scratch of the row's width.
cv::Range add_row_runs(float* row, int y, std::vector<char>& ends_run, RunForest& forest) {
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
    forest.add({.row = row, .y = y, .begin = x, .end = end});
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

RunForest find_islands(cv::Mat1f& disparity) {
  RunForest forest;
  std::vector<char> scratch(disparity.cols);
  cv::Range upper_runs(0, 0);
  for (int y = 0; y < disparity.rows; ++y) {
    const cv::Range lower_runs = add_row_runs(disparity[y], y, scratch, forest);
    join_rows(upper_runs, lower_runs, forest);
    upper_runs = lower_runs;
  }
  return forest;
}

// The autocorrelation of the gradient along the rows, summed over the runs of one island.
class Autocorrelation {
 public:
  void add(const PixelRun& run, const cv::Mat1f& grey) {
    using Row = Eigen::Array<float, kLags, 1>;
    const float* row = grey[run.y];
    for (int x = run.begin; x < run.end; ++x) {
      // Near the right edge the lags run to the left.
      const bool rightward = x + kLags < grey.cols;
      if (!rightward && x < kLags) continue;
      const float* first = rightward ? row + x : row + x - kLags;
      Row gradients = Row::Map(first + 1) - Row::Map(first);
      if (!rightward) gradients.reverseInPlace();
      products_ += gradients[0] * gradients;
      powers_ += gradients.square();
    }
  }

  // The highest correlation that comes back after it has turned negative; zero if none does.
  float repetition() const {
    const Eigen::Array<float, kLags, 1> correlation = products_ / (powers_[0] * powers_).sqrt().max(1.0F);
    const auto trough = std::find_if(correlation.begin(), correlation.end(), [](float value) { return value < 0; });
    return std::accumulate(trough, correlation.end(), 0.0F, [](float most, float one) { return std::max(most, one); });
  }

 private:
  // In pixels. It is the longest period that is looked for, and the time grows with it.
  static constexpr int kLags = 48;
  Eigen::Array<float, kLags, 1> products_ = decltype(products_)::Zero();
  Eigen::Array<float, kLags, 1> powers_ = decltype(powers_)::Zero();
};

struct IslandEvidence {
  Autocorrelation texture;
  // Between the two images. It is not whole for the wider scene, which does not need it.
  double mean_correlation = 0;
};

}  // namespace

void remove_islands(cv::Mat1f& disparity, int smallest) {
  if (disparity.empty()) return;
  RunForest forest = find_islands(disparity);
  for (int index = 0; index < forest.count(); ++index) {
    if (forest.island_size(index) < smallest) forest.run(index).erase();
  }
}

void remove_doubtful_islands(cv::Mat1f& disparity, const cv::Mat1f& grey, const cv::Mat1f& correlation) {
  // In pixels: about one refinement window, and three. A smaller island than the first is taken for chance, and one
  // below the second must correlate as well as this.
  constexpr int kSmallestIsland = 80;
  constexpr int kSmallIsland = 200;
  constexpr double kGoodCorrelation = 0.85;
  // A surface that covers this share of the image counts as the wider scene.
  constexpr double kSceneShare = 0.02;
  // Only every so many of its rows are looked at, for speed.
  constexpr int kSceneRowStep = 32;
  // Ordinary ground repeats less than half as well as the first of these. The wider scene is in doubt only if it
  // repeats so exactly that nothing in it tells one period from the next.
  constexpr float kMostRepetition = 0.6F;
  constexpr float kMostRepetitionOfScene = 0.9F;
  const int scene_size = std::max(cvRound(kSceneShare * disparity.size().area()), kSmallIsland);

  RunForest forest = find_islands(disparity);
  std::map<int, IslandEvidence> islands;
  for (int index = 0; index < forest.count(); ++index) {
    const int size = forest.island_size(index);
    const PixelRun& run = forest.run(index);
    if (size < kSmallestIsland || (size >= scene_size && run.y % kSceneRowStep != 0)) continue;
    IslandEvidence& island = islands[forest.root(index)];
    island.texture.add(run, grey);
    island.mean_correlation +=
        std::accumulate(&correlation(run.y, run.begin), correlation[run.y] + run.end, 0.0) / size;
  }
  std::set<int> doubtful;
  for (const auto& [root, island] : islands) {
    const bool weak = forest.island_size(root) < kSmallIsland && island.mean_correlation < kGoodCorrelation;
    const float most_repetition = forest.island_size(root) < scene_size ? kMostRepetition : kMostRepetitionOfScene;
    if (weak || island.texture.repetition() > most_repetition) doubtful.insert(root);
  }
  for (int index = 0; index < forest.count(); ++index) {
    if (forest.island_size(index) < kSmallestIsland || doubtful.contains(forest.root(index))) forest.run(index).erase();
  }
}

}  // namespace shadowline
