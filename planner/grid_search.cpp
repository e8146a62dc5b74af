#include "planner/grid_search.h"

#include <algorithm>
#include <cstdint>
#include <queue>
#include <tuple>
#include <vector>

#include "core/call.h"
#include "core/error.h"
#include "planner/bucket_queue.h"

namespace shadowline {
namespace {

// Equal sums of the same moves differ in their last bits. A way counts as better only by more than this share.
constexpr double kSumRounding = 1e-12;
// The highest cost over the lowest. Beyond this a bucket is wider than a cheap move, and no longer orders the search.
constexpr double kWidestBucketRange = 500;
// A few milliseconds of work.
constexpr std::size_t kExpansionsPerCancelCheck = 65536;

// The costs within a border of forbidden cells, so that no move needs a check of bounds. Cells go by their index.
struct PaddedCosts {
  explicit PaddedCosts(const CostField& field) {
    cv::copyMakeBorder(field.cost, cost, 1, 1, 1, 1, cv::BORDER_CONSTANT, kDoubleInfinity);
    cv::minMaxLoc(cost, &lowest, &highest, nullptr, nullptr, cost <= std::numeric_limits<float>::max());
    for (std::size_t move = 0; move < kGridMoves.size(); ++move) {
      index_steps[move] = kGridMoves[move].y * cost.cols + kGridMoves[move].x;
      half_lengths[move] = octile_length(field.grid, kGridMoves[move]) / 2;
    }
  }

  int index_of(cv::Point cell) const { return (cell.y + 1) * cost.cols + cell.x + 1; }
  cv::Point cell_of(int index) const { return {index % cost.cols - 1, index / cost.cols - 1}; }

  cv::Mat1f cost;
  // Of the usable cells.
  double lowest = 0;
  double highest = 0;
  // For each of `kGridMoves`.
  std::array<int, kGridMoves.size()> index_steps{};
  std::array<double, kGridMoves.size()> half_lengths{};
};

// The cost to the goal if all ground were as cheap as the cheapest, which is never too high.
class OctileHeuristic {
 public:
  OctileHeuristic(const PaddedCosts& padded, cv::Point goal)
      : goal_(goal),
        per_column_(2 * padded.lowest * padded.half_lengths[kMoveAlongRow]),
        per_row_(2 * padded.lowest * padded.half_lengths[kMoveAlongColumn]),
        saved_by_diagonal_(per_column_ + per_row_ - 2 * padded.lowest * padded.half_lengths[kFirstDiagonalMove]) {}

  double operator()(cv::Point cell) const {
    const int columns = std::abs(cell.x - goal_.x);
    const int rows = std::abs(cell.y - goal_.y);
    return columns * per_column_ + rows * per_row_ - std::min(columns, rows) * saved_by_diagonal_;
  }

 private:
  cv::Point goal_;
  double per_column_;
  double per_row_;
  double saved_by_diagonal_;
};

// How the best known way reaches a cell. It is one byte, because the search's speed is that of its memory.
struct GridArrival {
  // Of `kGridMoves`.
  std::uint8_t move : 7;
  // Whether the neighbours have been offered this way.
  bool expanded : 1;
};

std::vector<cv::Point> trace_back(const PaddedCosts& padded, const std::vector<GridArrival>& arrivals, cv::Point start,
                                  cv::Point goal) {
  std::vector<cv::Point> cells = {goal};
  while (cells.back() != start) {
    const GridArrival arrival = arrivals[padded.index_of(cells.back())];
    cells.push_back(cells.back() - kGridMoves[arrival.move]);
  }
  std::reverse(cells.begin(), cells.end());
  return cells;
}

// The same as `BucketQueue`, in strict order and for keys of any spread.
class HeapQueue {
 public:
  HeapQueue(const PaddedCosts& padded, const OctileHeuristic& heuristic) : padded_(padded), heuristic_(heuristic) {}

  // Past a cell that costs 1e16 times as much as the others all sums are the same, so ties go to the goal's side.
  void push(double key, int cell) { heap_.emplace(key, heuristic_(padded_.cell_of(cell)), cell); }

  std::optional<int> pop(double bound) {
    if (heap_.empty() || std::get<0>(heap_.top()) >= bound) return {};
    const int cell = std::get<int>(heap_.top());
    heap_.pop();
    return cell;
  }

 private:
  using Entry = std::tuple<double, double, int>;

  const PaddedCosts& padded_;
  const OctileHeuristic& heuristic_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> heap_;
};

template <typename Queue>
std::optional<GridPath> search_with(Queue queue, const PaddedCosts& padded, const OctileHeuristic heuristic,
                                    cv::Point start, cv::Point goal) {
  const float* costs = padded.cost[0];
  const int goal_index = padded.index_of(goal);

  std::vector<double> cost_from_start(padded.cost.total(), kDoubleInfinity);
  std::vector<GridArrival> arrivals(padded.cost.total());
  cost_from_start[padded.index_of(start)] = 0;
  queue.push(0, padded.index_of(start));

  std::size_t expansions = 0;
  while (const std::optional<int> popped = queue.pop(cost_from_start[goal_index])) {
    const int index = *popped;
    if (arrivals[index].expanded) continue;
    arrivals[index].expanded = true;
    ++expansions;
    if (expansions % kExpansionsPerCancelCheck == 0) stop_if_cancelled();
    const cv::Point cell = padded.cell_of(index);
    const double so_far = cost_from_start[index];
    const double own_cost = costs[index];
    for (std::size_t move = 0; move < kGridMoves.size(); ++move) {
      const int next = index + padded.index_steps[move];
      const double total = so_far + padded.half_lengths[move] * (own_cost + costs[next]);
      // False too for a forbidden or unknown cell, whose total is infinite or NaN.
      const bool better = total * (1 + kSumRounding) < cost_from_start[next];
      if (!better) continue;
      if (move >= kFirstDiagonalMove) {
        const bool sides_usable =
            costs[index + kGridMoves[move].x] < kInfinity && costs[next - kGridMoves[move].x] < kInfinity;
        if (!sides_usable) continue;
      }
      cost_from_start[next] = total;
      arrivals[next] = {.move = static_cast<std::uint8_t>(move), .expanded = false};
      queue.push(total + heuristic(cell + kGridMoves[move]), next);
    }
  }
  if (std::isinf(cost_from_start[goal_index])) return {};
  return GridPath{.cells = trace_back(padded, arrivals, start, goal), .cost = cost_from_start[goal_index]};
}

}  // namespace

std::optional<GridPath> search_grid(const CostField& field, cv::Point start, cv::Point goal) {
  ensure(field.cost.size() == field.grid.size, "a cost field's costs fill its grid");
  if (!field.usable(start) || !field.usable(goal)) return {};
  const PaddedCosts padded(field);
  const OctileHeuristic heuristic(padded, goal);
  if (padded.highest > kWidestBucketRange * padded.lowest) {
    return search_with(HeapQueue(padded, heuristic), padded, heuristic, start, goal);
  }
  // One move raises a key by at most its own cost and the change of the heuristic.
  const double key_spread = 2 * padded.half_lengths[kFirstDiagonalMove] * (padded.lowest + padded.highest);
  return search_with(BucketQueue(heuristic(start), key_spread), padded, heuristic, start, goal);
}

}  // namespace shadowline
