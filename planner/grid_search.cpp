#include "planner/grid_search.h"

namespace shadowline {
namespace {

// A queue by estimated total, in buckets. Within one the order is not kept, so a cell may have to be expanded again,
// and the search ends only when no bucket could improve on the goal. That is exact, and much faster than a heap.
class Buckets {
 public:
  static constexpr std::size_t kCount = 1024;

  // No total exceeds the smallest in the queue by more than `reach`.
  Buckets(double first, double reach) : first_(first), per_unit_((kCount - 4) / reach), buckets_(kCount) {}

  void push(double total, int cell) {
    const auto place = std::max(current_, static_cast<std::size_t>(std::max((total - first_) * per_unit_, 0.0)));
    buckets_[place % kCount].push_back(cell);
    ++size_;
  }
  // Negative once the queue is empty or holds nothing below `bound`.
  int pop(double bound) {
    if (size_ == 0) return -1;
    while (buckets_[current_ % kCount].empty()) ++current_;
    if (static_cast<double>(current_) > (bound - first_) * per_unit_ - 1e-6) return -1;
    std::vector<int>& bucket = buckets_[current_ % kCount];
    const int cell = bucket.back();
    bucket.pop_back();
    --size_;
    return cell;
  }

 private:
  double first_, per_unit_;
  std::vector<std::vector<int>> buckets_;
  std::size_t current_ = 0, size_ = 0;
};

constexpr std::uint8_t kExpanded = 0x80;

}  // namespace

std::optional<GridPath> search_grid(const CostField& field, cv::Point start, cv::Point goal) {
  if (!field.usable(start) || !field.usable(goal)) return {};
  cv::Mat1f padded;
  cv::copyMakeBorder(field.cost, padded, 1, 1, 1, 1, cv::BORDER_CONSTANT, kDoubleInfinity);
  double cheapest = 0, dearest = 0;
  cv::minMaxLoc(padded, &cheapest, &dearest, nullptr, nullptr, padded < 3e38);
  const float* costs = padded[0];
  const int stride = padded.cols, first = (start.y + 1) * stride + start.x + 1,
            last = (goal.y + 1) * stride + goal.x + 1;
  std::array<int, 8> offsets{};
  std::array<double, 8> half_lengths{};
  for (std::size_t move = 0; move < kGridMoves.size(); ++move) {
    offsets[move] = kGridMoves[move].y * stride + kGridMoves[move].x;
    half_lengths[move] = octile_length(field.grid, kGridMoves[move]) / 2;
  }
  const double across = 2 * cheapest * half_lengths[0], down = 2 * cheapest * half_lengths[2],
               saving = across + down - 2 * cheapest * half_lengths[4];
  const auto estimate = [&](int x, int y) {
    const int columns = std::abs(x - goal.x - 1), rows = std::abs(y - goal.y - 1);
    return columns * across + rows * down - std::min(columns, rows) * saving;
  };

  std::vector<double> spent(padded.total(), kDoubleInfinity);
  // The move that led to each cell, with `kExpanded` once its neighbours have heard of its cost.
  std::vector<std::uint8_t> arrival(padded.total());
  Buckets queue(estimate(start.x + 1, start.y + 1), 2 * half_lengths[4] * (cheapest + dearest));
  spent[first] = 0;
  queue.push(0, first);
  for (int cell = queue.pop(kDoubleInfinity); cell >= 0; cell = queue.pop(spent[last])) {
    if ((arrival[cell] & kExpanded) != 0) continue;
    arrival[cell] |= kExpanded;
    const int y = cell / stride, x = cell - y * stride;
    const double here = spent[cell], own = costs[cell];
    for (std::size_t move = 0; move < offsets.size(); ++move) {
      const int next = cell + offsets[move];
      const double total = here + half_lengths[move] * (own + costs[next]);
      // Equal sums of the same moves differ in their last bits, and must not count as better.
      if (!(total * (1 + 1e-12) < spent[next])) continue;
      if (move >= 4 && !(costs[cell + kGridMoves[move].x] + costs[next - kGridMoves[move].x] < kInfinity)) continue;
      spent[next] = total;
      arrival[next] = static_cast<std::uint8_t>(move);
      queue.push(total + estimate(x + kGridMoves[move].x, y + kGridMoves[move].y), next);
    }
  }
  if (std::isinf(spent[last])) return {};
  GridPath path{{goal}, spent[last]};
  for (int cell = last; cell != first; cell -= offsets[arrival[cell] & 7U]) {
    path.cells.push_back(path.cells.back() - kGridMoves[arrival[cell] & 7U]);
  }
  std::reverse(path.cells.begin(), path.cells.end());
  return path;
}

}  // namespace shadowline
