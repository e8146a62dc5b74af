// TIFF frames, of any photometric interpretation.
#include "core/error.h"
#include "io/images/dataset.h"
#include "io/images/stored_image.h"
#include "io/tiff_handle.h"

namespace shadowline {
namespace {

// libtiff turns YCbCr, CMYK, L*a*b* and the rest into 8 bits of red, green, blue and alpha.
StoredImage read_as_rgba(const TiffHandle& file, std::uint16_t orientation, const fs::path& path) {
  const auto width = file.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0);
  const auto height = file.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0);
  check_image_size(path, width, height);
  // libtiff asks for this much room.
  std::array<char, 1024> complaint{};
  if (TIFFRGBAImageOK(file.get(), complaint.data()) == 0) {
    throw InputError("{}: its colours cannot be read ({}); convert it to grey or RGB", path.string(), complaint.data());
  }
  cv::Mat4b pixels(static_cast<int>(height), static_cast<int>(width));
  // Asking for the file's own orientation keeps the pixels as they are stored.
  if (TIFFReadRGBAImageOriented(file.get(), width, height, pixels.ptr<std::uint32_t>(), orientation, /*stop=*/1) == 0) {
    throw InputError("{}: cut off or damaged; fetch it again", path.string());
  }
  return split_off_alpha(pixels);
}

// GDAL keeps every bit of these, whatever the samples' type.
StoredImage read_grey_or_rgb(const TiffHandle& file, bool zero_is_white, const fs::path& path) {
  StoredImage image = read_gdal_image(path, /*apply_palette=*/false);
  const bool is_unsigned = image.samples.depth() != CV_32F;
  const int bits = file.tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  double white = std::exp2(bits) - 1;
  if (is_unsigned && bits % 8 != 0) image.white = white;
  if (!zero_is_white) return image;
  if (!is_unsigned) cv::minMaxLoc(image.samples.reshape(1), nullptr, &white);
  image.samples = cv::Scalar::all(white) - image.samples;
  return image;
}

}  // namespace

StoredImage read_tiff_image(const fs::path& path) {
  const TiffHandle file(path, "rm");
  if (!file) throw InputError("{}: cut off or damaged; fetch it again", path.string());
  const auto photometric = file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  const auto orientation = std::clamp<std::uint16_t>(file.tag<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT),
                                                     ORIENTATION_TOPLEFT, ORIENTATION_LEFTBOT);
  StoredImage image;
  switch (photometric) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK:
    case PHOTOMETRIC_RGB:
    case PHOTOMETRIC_CFA:
      image = read_grey_or_rgb(file, photometric == PHOTOMETRIC_MINISWHITE, path);
      break;
    case PHOTOMETRIC_PALETTE:
      // libtiff's own conversion takes no indices of 16 bits.
      image = read_gdal_image(path);
      break;
    default:
      image = read_as_rgba(file, orientation, path);
  }
  image.orientation = orientation;
  return image;
}

}  // namespace shadowline
