#include "io/images/image_file.h"

#include "core/error.h"

namespace shadowline {

StoredImage read_stored_image(const fs::path& path) {
  using std::string_view_literals::operator""sv;
  const std::string start = read_bytes(path, 4);
  if (start.empty()) throw InputError("{}: the file is empty; fetch it again", path.string());
  if (start == "\x89PNG") return read_png(path);
  if (start.starts_with("\xFF\xD8")) return read_jpeg(path);
  // TIFF and BigTIFF, in both byte orders.
  if (start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv) {
    return read_tiff_image(path);
  }
  if (start.size() > 1 && start[0] == 'P' && start[1] >= '1' && start[1] <= '6') return read_pnm(path);
  return read_gdal_image(path);
}

cv::Mat read_image(const fs::path& path) { return upright(read_stored_image(path)).samples; }

}  // namespace shadowline
