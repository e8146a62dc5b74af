#include "stereo/search/sgm_kernels.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stereo/search/sgm_kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Bytes = hn::CappedTag<std::uint8_t, kVectorBytes>;
using Shorts = hn::CappedTag<std::int16_t, kVectorBytes / 2>;

template <typename V>
HWY_INLINE V absolute_difference(V a, V b) {
  return hn::Or(hn::SaturatedSub(a, b), hn::SaturatedSub(b, a));
}

void census(const std::int16_t* row, std::ptrdiff_t stride, int count,
            const std::array<std::uint8_t*, kCensusBytes>& planes) {
  const Shorts d;
  const hn::Rebind<std::uint8_t, Shorts> narrow;
  for (int plane = 0; plane < kCensusBytes; ++plane) {
    std::array<std::ptrdiff_t, 8> offsets{};
    for (int bit = 0; bit < 8; ++bit) {
      const auto [dx, dy] = kCensusOffsets[8 * plane + bit];
      offsets[bit] = dy * stride + dx;
    }
    std::uint8_t* out = planes[plane];
    for (int x = 0; x < count; x += static_cast<int>(hn::Lanes(d))) {
      const auto centre = hn::LoadU(d, row + x);
      auto bits = hn::Zero(d);
      for (const std::ptrdiff_t offset : offsets) {
        // A true lane is -1, so this shifts the bits left and appends the comparison.
        const auto darker = hn::VecFromMask(d, hn::LoadU(d, row + x + offset) < centre);
        bits = bits + bits - darker;
      }
      hn::StoreU(hn::DemoteTo(narrow, bits), narrow, out + x);
    }
  }
}

void compare(const SignatureRow& own, const SignatureRow& other, int depth, const SgmCosts& settings,
             std::uint8_t* costs) {
  const Bytes d;
  const auto gradient_cap = hn::Set(d, settings.gradient_cap);
  const auto unusable_cost = hn::Set(d, settings.unusable);
  const SignatureRow theirs = other;  // a copy, which the stores cannot alias
  for (std::size_t x = 0; x < kTileSide; x += hn::Lanes(d)) {
    std::array<hn::Vec<Bytes>, kSignaturePlanes> mine;
    for (int plane = 0; plane < kSignaturePlanes; ++plane) mine[plane] = hn::LoadU(d, own[plane] + x);
    for (int index = 0; index < depth; ++index) {
      const std::size_t partner = x + depth - 1 - index;
      const auto their_gradient = hn::LoadU(d, theirs[kGradientPlane] + partner);
      auto cost = hn::Min(absolute_difference(mine[kGradientPlane], their_gradient), gradient_cap);
      for (int plane = 0; plane < kCensusBytes; ++plane) {
        cost += hn::PopulationCount(hn::Xor(mine[plane], hn::LoadU(d, theirs[plane] + partner)));
      }
      const auto their_mark = hn::LoadU(d, theirs[kUnusablePlane] + partner);
      const auto unusable = hn::MaskFromVec(hn::Or(mine[kUnusablePlane], their_mark));
      hn::StoreU(hn::IfThenElse(unusable, unusable_cost, cost), d, costs + index * kTileSide + x);
    }
  }
}

// A path's state is its totals L at one row of the tile. It has a row for each disparity, then a row of
// `kOutsideBand`, then the row of minima. Zeros between the rows start the diagonal paths afresh at the tile's sides.
constexpr std::ptrdiff_t kStateStride = kTileSide + kVectorBytes;
// The total of the disparities just outside the band, which never wins.
constexpr std::uint8_t kOutsideBand = 255;

// Two states for each path, which take turns as the previous and the current one.
class PathStates {
 public:
  // Each state ends in a spare row of zeros, and the first has a vector of zeros before it. The states are moved into
  // the last spare row as far as it takes to align them.
  PathStates(int paths, int depth)
      : state_size_((depth + 3) * kStateStride), storage_(state_size_ * 2 * paths + kVectorBytes) {
    const std::uintptr_t to_aligned = -reinterpret_cast<std::uintptr_t>(storage_.data()) % kVectorBytes;
    first_ = storage_.data() + kVectorBytes + to_aligned;
    for (int path = 0; path < paths; ++path) {
      for (const int turn : {0, 1}) std::fill_n(state(path, turn) + depth * kStateStride, kTileSide, kOutsideBand);
    }
  }

  std::uint8_t* state(int path, int turn) const { return first_ + (2 * path + turn % 2) * state_size_; }

 private:
  std::ptrdiff_t state_size_;
  std::vector<std::uint8_t> storage_;
  std::uint8_t* first_ = nullptr;
};

// Takes one path from the state `previous` to `current`, for one row of costs.
template <bool kAccumulate>
HWY_INLINE void advance(const std::uint8_t* costs, const std::uint8_t* guide, const std::uint8_t* previous_guide,
                        const std::uint8_t* previous, int depth, const SgmCosts& settings, std::uint8_t* current,
                        std::uint8_t* excess) {
  const Bytes d;
  const auto step_penalty = hn::Set(d, settings.step);
  const auto jump = hn::Set(d, settings.jump);
  const auto min_jump = hn::Set(d, settings.min_jump);
  const std::ptrdiff_t minima = (depth + 1) * kStateStride;
  for (std::size_t x = 0; x < kTileSide; x += hn::Lanes(d)) {
    const auto edge = absolute_difference(hn::LoadU(d, guide + x), hn::LoadU(d, previous_guide + x));
    const auto jump_penalty = hn::Max(hn::SaturatedSub(jump, edge), min_jump);
    const auto previous_minimum = hn::LoadU(d, previous + minima + x);
    auto minimum = hn::Set(d, kOutsideBand);
    // The previous totals at one disparity lower, at the same one, and at one higher.
    auto lower = hn::Set(d, kOutsideBand);
    auto same = hn::LoadU(d, previous + x);
    for (int index = 0; index < depth; ++index) {
      const auto higher = hn::LoadU(d, previous + (index + 1) * kStateStride + x);
      const auto by_step = hn::SaturatedAdd(hn::Min(lower, higher), step_penalty);
      const auto added = hn::Min(hn::Min(same, by_step) - previous_minimum, jump_penalty);
      const auto total = added + hn::LoadU(d, costs + index * kTileSide + x);
      hn::StoreU(total, d, current + index * kStateStride + x);
      std::uint8_t* sum = excess + index * kTileSide + x;
      hn::StoreU(kAccumulate ? added + hn::LoadU(d, sum) : added, d, sum);
      minimum = hn::Min(minimum, total);
      lower = same;
      same = higher;
    }
    hn::StoreU(minimum, d, current + minima + x);
  }
}

void sweep_rows(const std::uint8_t* costs, const std::uint8_t* guide, const Sweep& sweep, const SgmCosts& settings,
                std::uint8_t* excess) {
  // The column that each path comes from: the straight one first, then the diagonals.
  constexpr std::array kSideways = {0, 1, -1};
  const int paths = sweep.diagonals ? static_cast<int>(kSideways.size()) : 1;
  const std::ptrdiff_t row_stride = sweep.depth * kTileSide;
  const PathStates states(paths, sweep.depth);
  for (int turn = 0; turn < sweep.rows; ++turn) {
    const int row = sweep.direction > 0 ? turn : sweep.rows - 1 - turn;
    const std::uint8_t* row_costs = costs + row * row_stride;
    std::uint8_t* row_excess = excess + row * row_stride;
    const std::uint8_t* row_guide = guide + row * kTileSide;
    const std::uint8_t* previous_row_guide = turn == 0 ? row_guide : row_guide - sweep.direction * kTileSide;
    for (int path = 0; path < paths; ++path) {
      const std::uint8_t* previous_guide = previous_row_guide + kSideways[path];
      const std::uint8_t* previous = states.state(path, turn) + kSideways[path];
      std::uint8_t* current = states.state(path, turn + 1);
      if (sweep.accumulate || path > 0) {
        advance<true>(row_costs, row_guide, previous_guide, previous, sweep.depth, settings, current, row_excess);
      } else {
        advance<false>(row_costs, row_guide, previous_guide, previous, sweep.depth, settings, current, row_excess);
      }
    }
  }
}

void pick(const std::uint8_t* costs, const std::array<const std::uint8_t*, 3>& excess, int depth,
          const SgmCosts& settings, Winners& winners) {
  const Shorts d;
  const hn::Rebind<std::uint8_t, Shorts> narrow;
  const auto none = hn::Set(d, kNoTotal);
  const auto one = hn::Set(d, 1);
  const auto own_weight = hn::Set(d, static_cast<std::int16_t>(settings.own_weight));
  for (std::size_t x = 0; x < kTileSide; x += hn::Lanes(d)) {
    // The fields of `Winners`, over the disparities so far.
    auto winner = hn::Zero(d);
    auto best = none;
    auto before = none;
    auto after = none;
    auto rival = none;
    // The previous disparity's total, whether it won, and the best total before it.
    auto previous = none;
    auto previous_won = hn::FirstN(d, 0);
    auto best_before_previous = none;
    auto current = hn::Zero(d);
    for (int index = 0; index < depth; ++index) {
      const std::size_t at = index * kTileSide + x;
      auto total = own_weight * hn::PromoteTo(d, hn::LoadU(narrow, costs + at));
      for (const std::uint8_t* volume : excess) total += hn::PromoteTo(d, hn::LoadU(narrow, volume + at));
      const auto wins = total < best;
      // A total that does not win is the winner's neighbour if it comes right after it, and else a rival.
      const auto after_if_lost = hn::IfThenElse(previous_won, total, after);
      const auto rival_if_lost = hn::IfThenElse(previous_won, rival, hn::Min(rival, total));
      after = hn::IfThenElse(wins, none, after_if_lost);
      rival = hn::IfThenElse(wins, best_before_previous, rival_if_lost);
      before = hn::IfThenElse(wins, previous, before);
      winner = hn::IfThenElse(wins, current, winner);
      best_before_previous = best;
      best = hn::Min(best, total);
      previous = total;
      previous_won = wins;
      current += one;
    }
    const hn::RebindToUnsigned<Shorts> du;
    hn::StoreU(hn::BitCast(du, winner), du, &winners.index[x]);
    hn::StoreU(hn::BitCast(du, best), du, &winners.best[x]);
    hn::StoreU(hn::BitCast(du, before), du, &winners.before[x]);
    hn::StoreU(hn::BitCast(du, after), du, &winners.after[x]);
    hn::StoreU(hn::BitCast(du, rival), du, &winners.rival[x]);
  }
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(census);
void census_row(const std::int16_t* row, std::ptrdiff_t stride, int count,
                const std::array<std::uint8_t*, kCensusBytes>& planes) {
  HWY_DYNAMIC_DISPATCH(census)(row, stride, count, planes);
}

HWY_EXPORT(compare);
void cost_row(const SignatureRow& own, const SignatureRow& other, int depth, const SgmCosts& settings,
              std::uint8_t* costs) {
  HWY_DYNAMIC_DISPATCH(compare)(own, other, depth, settings, costs);
}

HWY_EXPORT(sweep_rows);
void sweep_paths(const std::uint8_t* costs, const std::uint8_t* guide, const Sweep& sweep, const SgmCosts& settings,
                 std::uint8_t* excess) {
  HWY_DYNAMIC_DISPATCH(sweep_rows)(costs, guide, sweep, settings, excess);
}

HWY_EXPORT(pick);
void pick_winners(const std::uint8_t* costs, const std::array<const std::uint8_t*, 3>& excess, int depth,
                  const SgmCosts& settings, Winners& winners) {
  HWY_DYNAMIC_DISPATCH(pick)(costs, excess, depth, settings, winners);
}

}  // namespace shadowline
#endif
