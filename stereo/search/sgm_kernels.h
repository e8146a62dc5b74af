#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// Semi-global matching on one tile. Vector lanes run along a row of pixels, never along disparities, so a band of
// any depth fills them and no step needs a minimum across lanes. A volume is laid out [row][disparity][column].
namespace shadowline {

// The widest vector, which is AVX-512's.
constexpr int kVectorBytes = 64;
// In pixels: whole vectors. A larger tile has a deeper band and outgrows the cache, and a smaller one is mostly margin.
constexpr std::ptrdiff_t kTileSide = 128;

// Each pixel's signature: its census bits (Zabih and Woodfill 1994), its horizontal gradient, and whether it is
// unusable. A signature's bytes lie in separate planes.
constexpr int kCensusBytes = 4;
constexpr int kGradientPlane = kCensusBytes;
constexpr int kUnusablePlane = kCensusBytes + 1;
constexpr int kSignaturePlanes = kCensusBytes + 2;
using SignatureRow = std::array<const std::uint8_t*, kSignaturePlanes>;
// In `kUnusablePlane`, for an unusable pixel. All bits are set, so that it serves as a vector's mask.
constexpr std::uint8_t kUnusableMark = 255;

// The largest of the offsets below.
constexpr int kCensusReach = 4;
// Column and row offsets: the 5 × 5 square and eight places further out, mostly along the row.
constexpr std::array<std::array<int, 2>, std::size_t{8}* kCensusBytes> kCensusOffsets = {
    {{-2, -2}, {-1, -2}, {0, -2},  {1, -2}, {2, -2}, {-2, -1}, {-1, -1}, {0, -1}, {1, -1}, {2, -1}, {-2, 0},
     {-1, 0},  {1, 0},   {2, 0},   {-2, 1}, {-1, 1}, {0, 1},   {1, 1},   {2, 1},  {-2, 2}, {-1, 2}, {0, 2},
     {1, 2},   {2, 2},   {-3, -1}, {3, -1}, {-3, 1}, {3, 1},   {-3, 0},  {3, 0},  {-4, 0}, {4, 0}}};

// In differing census bits, of which unrelated pixels have about 16. The defaults are judgements: higher penalties
// bridge bland ground better, and lose more small rocks.
// Costs must stay below 64 and jumps at most 84, so that three paths add up in a byte.
struct SgmCosts {
  // The most that differing gradients add to the census distance.
  std::uint8_t gradient_cap = 20;
  // For a pixel without a partner: between a good match and a wrong one.
  std::uint8_t unusable = 28;
  // The penalty for a change of one disparity between neighbours: Hirschmüller's P1.
  std::uint8_t step = 20;
  // For a larger one: P2. It falls by the neighbours' difference in brightness, down to `min_jump`.
  std::uint8_t jump = 64;
  std::uint8_t min_jump = 10;
  // How many times a pixel's own cost counts beside what the eight paths bring to it. Hirschmüller's sum has 8;
  // fewer gives the neighbours more say.
  std::uint16_t own_weight = 4;
};

// Sets bit 7 - k of planes[p][x] where the neighbour at kCensusOffsets[8p + k] is darker than row[x].
// `count` is a multiple of 64, and the image reaches `kCensusReach` further on every side.
void census_row(const std::int16_t* row, std::ptrdiff_t stride, int count,
                const std::array<std::uint8_t*, kCensusBytes>& planes);

// costs[d][x] compares own[x] with other[x + depth - 1 - d].
void cost_row(const SignatureRow& own, const SignatureRow& other, int depth, const SgmCosts& settings,
              std::uint8_t* costs);

struct Sweep {
  int rows = 0;
  // The number of disparities.
  int depth = 0;
  // +1 down the rows, -1 up.
  int direction = 1;
  // Whether the two diagonal paths run beside the straight one.
  bool diagonals = false;
  // Whether to add to `excess` instead of replacing it.
  bool accumulate = false;
};

// The recurrence along the paths of one sweep (Hirschmüller 2008). With L' the totals at the path's
// previous pixel, and m the least of them:
//
//   L(d) = cost(d) + min(L'(d), L'(d - 1) + P1, L'(d + 1) + P1, m + P2) - m.
//
// `excess` gets L - cost, summed over the paths. `guide` is the brightness, [row][column], with a byte to spare before
// and after.
void sweep_paths(const std::uint8_t* costs, const std::uint8_t* guide, const Sweep& sweep, const SgmCosts& settings,
                 std::uint8_t* excess);

// Stands for the total of a disparity outside the band. It is above every real one.
constexpr std::int16_t kNoTotal = 0x7FFF;

// For each pixel in one row of a tile.
struct Winners {
  using Row = std::array<std::uint16_t, kTileSide>;
  // The best disparity's place in the band, and its total.
  Row index;
  Row best;
  // The totals of the disparities next to it.
  Row before;
  Row after;
  // The best total of all the others.
  Row rival;
};

// Finds each pixel's lowest total, from one row of the costs and of the three volumes of excess.
void pick_winners(const std::uint8_t* costs, const std::array<const std::uint8_t*, 3>& excess, int depth,
                  const SgmCosts& settings, Winners& winners);

}  // namespace shadowline
