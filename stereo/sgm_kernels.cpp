#include "stereo/sgm_kernels.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stereo/sgm_kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Bytes = hn::CappedTag<std::uint8_t, 64>;
using Shorts = hn::CappedTag<std::int16_t, 32>;

template <typename V>
HWY_INLINE V distance(V a, V b) {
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
        bits = bits + bits - hn::VecFromMask(d, hn::LoadU(d, row + x + offset) < centre);
      }
      hn::StoreU(hn::DemoteTo(narrow, bits), narrow, out + x);
    }
  }
}

void compare(const SignatureRow& own, const SignatureRow& other, int depth, const SgmCosts& settings,
             std::uint8_t* costs) {
  const Bytes d;
  const auto cap = hn::Set(d, settings.gradient_cap), neutral = hn::Set(d, settings.unusable);
  const SignatureRow theirs = other;  // a copy, which the stores cannot alias
  for (std::size_t x = 0; x < kTileSide; x += hn::Lanes(d)) {
    std::array<hn::Vec<Bytes>, kSignaturePlanes> mine;
    for (int plane = 0; plane < kSignaturePlanes; ++plane) mine[plane] = hn::LoadU(d, own[plane] + x);
    for (int index = 0; index < depth; ++index) {
      const std::size_t at = x + depth - 1 - index;
      auto cost = hn::Min(distance(mine[kGradientPlane], hn::LoadU(d, theirs[kGradientPlane] + at)), cap);
      for (int plane = 0; plane < kCensusBytes; ++plane) {
        cost += hn::PopulationCount(hn::Xor(mine[plane], hn::LoadU(d, theirs[plane] + at)));
      }
      const auto unusable = hn::MaskFromVec(hn::Or(mine[kUnusablePlane], hn::LoadU(d, theirs[kUnusablePlane] + at)));
      hn::StoreU(hn::IfThenElse(unusable, neutral, cost), d, costs + index * kTileSide + x);
    }
  }
}

// A path's state is one row of totals for each disparity, a row that never wins, and the row of their minima. Zeros
// between the rows start the diagonal paths afresh at the tile's sides.
constexpr std::ptrdiff_t kStateStride = kTileSide + 64;

template <bool kAccumulate>
HWY_INLINE void advance(const std::uint8_t* costs, const std::uint8_t* guide, const std::uint8_t* guide_before,
                        const std::uint8_t* before, int depth, const SgmCosts& settings, std::uint8_t* state,
                        std::uint8_t* excess) {
  const Bytes d;
  const auto step = hn::Set(d, settings.step), jump = hn::Set(d, settings.jump),
             min_jump = hn::Set(d, settings.min_jump);
  const std::ptrdiff_t minima = (depth + 1) * kStateStride;
  for (std::size_t x = 0; x < kTileSide; x += hn::Lanes(d)) {
    const auto edge = distance(hn::LoadU(d, guide + x), hn::LoadU(d, guide_before + x));
    const auto far = hn::Max(hn::SaturatedSub(jump, edge), min_jump);
    const auto floor = hn::LoadU(d, before + minima + x);
    auto lower = hn::Set(d, 255), lowest = lower, same = hn::LoadU(d, before + x);
    for (int index = 0; index < depth; ++index) {
      const auto higher = hn::LoadU(d, before + (index + 1) * kStateStride + x);
      const auto added = hn::Min(hn::Min(same, hn::SaturatedAdd(hn::Min(lower, higher), step)) - floor, far);
      const auto total = added + hn::LoadU(d, costs + index * kTileSide + x);
      hn::StoreU(total, d, state + index * kStateStride + x);
      std::uint8_t* sum = excess + index * kTileSide + x;
      hn::StoreU(kAccumulate ? added + hn::LoadU(d, sum) : added, d, sum);
      lowest = hn::Min(lowest, total);
      lower = same;
      same = higher;
    }
    hn::StoreU(lowest, d, state + minima + x);
  }
}

void sweep_rows(const std::uint8_t* costs, const std::uint8_t* guide, const Sweep& sweep, const SgmCosts& settings,
                std::uint8_t* excess) {
  const std::ptrdiff_t state_size = (sweep.depth + 3) * kStateStride, slab = sweep.depth * kTileSide;
  const int paths = sweep.diagonals ? 3 : 1;
  std::vector<std::uint8_t> storage(state_size * 2 * paths + 64);
  std::uint8_t* states = storage.data() + 64 + (-reinterpret_cast<std::uintptr_t>(storage.data()) & 63U);
  for (int state = 0; state < 2 * paths; ++state) {
    std::fill_n(states + state * state_size + sweep.depth * kStateStride, kTileSide, 255);
  }
  for (int done = 0; done < sweep.rows; ++done) {
    const int row = sweep.direction > 0 ? done : sweep.rows - 1 - done;
    const std::uint8_t* here = guide + row * kTileSide;
    const std::uint8_t* there = done == 0 ? here : here - sweep.direction * kTileSide;
    for (int path = 0; path < paths; ++path) {
      const int sideways = path == 2 ? -1 : path;
      const std::uint8_t* before = states + (2 * path + done % 2) * state_size + sideways;
      std::uint8_t* state = states + (2 * path + 1 - done % 2) * state_size;
      if (sweep.accumulate || path > 0) {
        advance<true>(costs + row * slab, here, there + sideways, before, sweep.depth, settings, state,
                      excess + row * slab);
      } else {
        advance<false>(costs + row * slab, here, there, before, sweep.depth, settings, state, excess + row * slab);
      }
    }
  }
}

#if HWY_TARGET != HWY_SCALAR
// Sixteen bytes from every sixteenth row, one row in each 128-bit block of the vector.
template <typename D>
HWY_INLINE hn::Vec<D> load_stacked(D d, const std::uint8_t* source, std::ptrdiff_t stride) {
  constexpr auto kHalf = static_cast<std::ptrdiff_t>(hn::MaxLanes(D()) / 2);
  if constexpr (kHalf == 8) {
    return hn::LoadU(d, source);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, load_stacked(half, source + kHalf * stride, stride), load_stacked(half, source, stride));
  }
}

// As many rows as the vector has bytes, so that whole vectors are stored.
template <typename D>
HWY_INLINE void transpose_rows(D d, const std::uint8_t* source, std::ptrdiff_t source_stride, int columns,
                               std::uint8_t* target, std::ptrdiff_t target_stride) {
  for (int column = 0; column < columns; column += 16) {
    std::array<hn::Vec<D>, 16> lines;
    for (int i = 0; i < 16; ++i) lines[i] = load_stacked(d, source + i * source_stride + column, source_stride);
      // Four perfect shuffles transpose each 16 × 16 block.
#pragma GCC unroll 4
    for (int round = 0; round < 4; ++round) {
      const auto old = lines;
      for (std::size_t i = 0; i < 8; ++i) {
        lines[2 * i] = hn::InterleaveLower(d, old[i], old[i + 8]);
        lines[2 * i + 1] = hn::InterleaveUpper(d, old[i], old[i + 8]);
      }
    }
    for (int i = 0; i < 16; ++i) hn::StoreU(lines[i], d, target + (column + i) * target_stride);
  }
}
#endif

void transpose(const std::uint8_t* source, std::ptrdiff_t source_stride, int rows, int columns, std::uint8_t* target,
               std::ptrdiff_t target_stride) {
#if HWY_TARGET == HWY_SCALAR
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      target[column * target_stride + row] = source[row * source_stride + column];
    }
  }
#else
  const auto lanes = static_cast<int>(hn::Lanes(Bytes()));
  int row = 0;
  for (; row + lanes <= rows; row += lanes) {
    transpose_rows(Bytes(), source + row * source_stride, source_stride, columns, target + row, target_stride);
  }
  for (; row < rows; row += 16) {
    transpose_rows(hn::FixedTag<std::uint8_t, 16>(), source + row * source_stride, source_stride, columns, target + row,
                   target_stride);
  }
#endif
}

void pick(const std::uint8_t* costs, const std::array<const std::uint8_t*, 3>& excess, int depth,
          const SgmCosts& settings, Winners& winners) {
  const Shorts d;
  const hn::Rebind<std::uint8_t, Shorts> narrow;
  const auto none = hn::Set(d, 0x7FFF), one = hn::Set(d, 1),
             weight = hn::Set(d, static_cast<std::int16_t>(settings.own_weight));
  for (std::size_t x = 0; x < kTileSide; x += hn::Lanes(d)) {
    auto best = none, before = none, after = none, rival = none, last = none, best_before_last = none;
    auto winner = hn::Zero(d), current = hn::Zero(d);
    auto just_won = hn::Lt(none, none);
    for (int index = 0; index < depth; ++index) {
      const std::size_t at = index * kTileSide + x;
      auto total = weight * hn::PromoteTo(d, hn::LoadU(narrow, costs + at));
      for (const std::uint8_t* volume : excess) total += hn::PromoteTo(d, hn::LoadU(narrow, volume + at));
      const auto wins = total < best;
      after = hn::IfThenElse(wins, none, hn::IfThenElse(just_won, total, after));
      rival = hn::IfThenElse(wins, best_before_last, hn::IfThenElse(just_won, rival, hn::Min(rival, total)));
      before = hn::IfThenElse(wins, last, before);
      winner = hn::IfThenElse(wins, current, winner);
      best_before_last = best;
      best = hn::Min(best, total);
      last = total;
      just_won = wins;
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

HWY_EXPORT(transpose);
void transpose_bytes(const std::uint8_t* source, std::ptrdiff_t source_stride, int rows, int columns,
                     std::uint8_t* target, std::ptrdiff_t target_stride) {
  HWY_DYNAMIC_DISPATCH(transpose)(source, source_stride, rows, columns, target, target_stride);
}

HWY_EXPORT(pick);
void pick_winners(const std::uint8_t* costs, const std::array<const std::uint8_t*, 3>& excess, int depth,
                  const SgmCosts& settings, Winners& winners) {
  HWY_DYNAMIC_DISPATCH(pick)(costs, excess, depth, settings, winners);
}

}  // namespace shadowline
#endif
