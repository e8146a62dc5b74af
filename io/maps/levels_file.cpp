#include "io/maps/levels_file.h"

#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr std::string_view kLevelsHeader = "x,y,height,sigma,sigma_local,thickness\n";

}  // namespace

void write_levels(const fs::path& path, const std::vector<SurfaceLevel>& levels, const Grid& grid) {
  std::string text(kLevelsHeader);
  for (const SurfaceLevel& level : levels) {
    const Vec2 place = grid.centre(level.cell);
    text += fmt::format("{:.5f},{:.5f},{:.4f},{:.4f},{:.4f},{}\n", place.x(), place.y(),
                        grid.height_origin + level.height, level.sigma, level.local_sigma,
                        std::isnan(level.thickness) ? "" : fmt::format("{:.4f}", level.thickness));
  }
  write_bytes(path, text);
}

std::vector<SurfaceLevel> read_levels(const fs::path& path, const Grid& grid) {
  // The thickness may be empty.
  constexpr std::size_t kRequiredColumns = 5;
  const auto damaged = [&] {
    return InputError("{}: it does not fit the DEM; run the dem stage again", path.string());
  };
  const std::string text = read_bytes(path);
  if (!text.starts_with(kLevelsHeader)) throw damaged();
  std::vector<SurfaceLevel> levels;
  for (const std::string& line : split(std::string_view(text).substr(kLevelsHeader.size()), "\n")) {
    const std::vector<double> values = parse_numbers(line, ",");
    if (values.size() < kRequiredColumns) throw damaged();
    levels.push_back({.cell = grid.cell_at({values[0], values[1]}),
                      .height = static_cast<float>(values[2] - grid.height_origin),
                      .sigma = static_cast<float>(values[3]),
                      .local_sigma = static_cast<float>(values[4]),
                      .thickness = values.size() > kRequiredColumns ? static_cast<float>(values.back()) : kNan});
    if (!grid.contains(levels.back().cell)) throw damaged();
  }
  return levels;
}

}  // namespace shadowline
