// The PNG functions of image_file.h and stored_image.h.
#include <libdeflate.h>
#include <png.h>

#include <cstring>

#include "core/error.h"
#include "io/compression.h"
#include "io/images/dataset.h"
#include "io/images/image_file.h"
#include "io/images/png_filter_kernel.h"

namespace shadowline {
namespace {

// libpng asks that its error handler never return. Its frames hold nothing to destroy, so an exception may pass.
[[noreturn]] void png_failed(png_structp /*png*/, png_const_charp message) { throw std::range_error(message); }
void png_warned(png_structp /*png*/, png_const_charp /*message*/) {}

std::vector<png_bytep> row_pointers(const cv::Mat& pixels) {
  std::vector<png_bytep> rows(pixels.rows);
  for (int row = 0; row < pixels.rows; ++row) rows[row] = pixels.data + row * pixels.step;
  return rows;
}

struct PngReader {
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, png_failed, png_warned);
  png_infop info = png_create_info_struct(png);
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }
};

struct PngWriter {
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, png_failed, png_warned);
  png_infop info = png_create_info_struct(png);
  ~PngWriter() { png_destroy_write_struct(&png, &info); }
};

// libpng's source: takes bytes from the front of a `std::string_view`.
void take_png_bytes(png_structp png, png_bytep target, png_size_t count) {
  auto& source = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (count > source.size()) png_error(png, "the file ends early");
  std::memcpy(target, source.data(), count);
  source.remove_prefix(count);
}

// libpng's sink: appends to a `std::string`.
void append_png_bytes(png_structp png, png_bytep data, png_size_t count) {
  static_cast<std::string*>(png_get_io_ptr(png))->append(data, data + count);
}

// Checks the size before libpng does, whose own refusal would call the file damaged.
void check_png_size(const fs::path& path, const std::string& bytes) {
  // The width and the height take four bytes each, after the signature and the first chunk's length and name.
  constexpr std::size_t kWidthAt = 16;
  constexpr std::size_t kHeightAt = 20;
  if (bytes.size() < kHeightAt + 4) return;
  const auto* start = reinterpret_cast<png_const_bytep>(bytes.data());
  check_image_size(path, png_get_uint_32(start + kWidthAt), png_get_uint_32(start + kHeightAt));
}

// The compressed image: the contents of the IDAT chunks. Empty if a chunk is cut off, or one of those fails its check.
std::string png_image_data(std::string_view file) {
  constexpr std::size_t kSignatureBytes = 8;
  // A chunk has a length, a name, its contents and a check of the last two.
  constexpr std::size_t kFieldBytes = 4;
  const auto number = [](std::string_view at) { return png_get_uint_32(reinterpret_cast<png_const_bytep>(at.data())); };
  std::string data;
  data.reserve(file.size());
  for (file.remove_prefix(kSignatureBytes); file.size() >= 3 * kFieldBytes;) {
    const std::size_t length = number(file);
    if (length > file.size() - 3 * kFieldBytes) return {};
    const std::string_view chunk = file.substr(kFieldBytes, kFieldBytes + length);
    file.remove_prefix(2 * kFieldBytes + length);
    if (chunk.starts_with("IDAT")) {
      if (libdeflate_crc32(0, chunk.data(), chunk.size()) != number(file)) return {};
      data += chunk.substr(kFieldBytes);
    } else if (!data.empty()) {
      break;
    }
    file.remove_prefix(kFieldBytes);
  }
  return data;
}

// Whether its samples are stored as they are wanted, so that none of libpng's conversions is needed.
bool is_plain_png(const PngReader& reader) {
  return png_get_bit_depth(reader.png, reader.info) >= 8 &&
         png_get_color_type(reader.png, reader.info) != PNG_COLOR_TYPE_PALETTE &&
         png_get_interlace_type(reader.png, reader.info) == PNG_INTERLACE_NONE &&
         png_get_valid(reader.png, reader.info, PNG_INFO_tRNS) == 0;
}

// Between PNG's order of the bytes in 16 bits, and the machine's.
void swap_sample_bytes(cv::Mat& pixels) {
  for (std::uint16_t& sample : std::span(pixels.ptr<std::uint16_t>(), pixels.total() * pixels.channels())) {
    sample = static_cast<std::uint16_t>(sample << 8U | sample >> 8U);
  }
}

// Three times as fast as libpng. False if anything is amiss, and libpng then reads what it can or says what is wrong.
bool decode_plain_png(std::string_view file, cv::Mat& pixels) {
  const auto pixel_bytes = static_cast<int>(pixels.elemSize());
  const FilteredRows rows(pixels.rows, pixels.cols * pixel_bytes);
  if (!decompress_pixels(Codec::kDeflate, png_image_data(file), {rows.data(), rows.size()})) return false;
  if (!rows.unfilter(pixel_bytes, pixels)) return false;
  if (pixels.depth() == CV_16U) swap_sample_bytes(pixels);
  return true;
}

std::string compressed_png_rows(const cv::Mat& pixels) {
  cv::Mat stored = pixels;
  if (pixels.depth() == CV_16U) {
    stored = pixels.clone();
    swap_sample_bytes(stored);
  }
  const auto pixel_bytes = static_cast<int>(pixels.elemSize());
  FilteredRows rows(pixels.rows, pixels.cols * pixel_bytes);
  rows.filter(stored, pixel_bytes);
  return compress_pixels(Codec::kDeflate, {rows.data(), rows.size()});
}

void write_png_chunk(const PngWriter& writer, const char* name, std::string_view contents) {
  png_write_chunk(writer.png, reinterpret_cast<png_const_bytep>(name),
                  reinterpret_cast<png_const_bytep>(contents.data()), contents.size());
}

void set_png_palette(const PngWriter& writer, const std::vector<cv::Vec4b>& palette) {
  std::vector<png_color> colours;
  std::vector<png_byte> alphas;
  for (const cv::Vec4b& colour : palette) {
    colours.push_back({colour[0], colour[1], colour[2]});
    alphas.push_back(colour[3]);
  }
  png_set_PLTE(writer.png, writer.info, colours.data(), static_cast<int>(colours.size()));
  png_set_tRNS(writer.png, writer.info, alphas.data(), static_cast<int>(alphas.size()), nullptr);
}

}  // namespace

StoredImage read_png(const fs::path& path) {
  const std::string bytes = read_bytes(path);
  check_png_size(path, bytes);
  PngReader reader;
  std::string_view unread = bytes;
  png_set_read_fn(reader.png, &unread, take_png_bytes);
  try {
    png_read_info(reader.png, reader.info);
    const bool is_plain = is_plain_png(reader);
    png_set_expand(reader.png);
    png_set_swap(reader.png);  // PNG is big-endian
    png_set_interlace_handling(reader.png);
    png_read_update_info(reader.png, reader.info);
    const int depth = png_get_bit_depth(reader.png, reader.info) == 16 ? CV_16U : CV_8U;
    cv::Mat pixels(static_cast<int>(png_get_image_height(reader.png, reader.info)),
                   static_cast<int>(png_get_image_width(reader.png, reader.info)),
                   CV_MAKETYPE(depth, png_get_channels(reader.png, reader.info)));
    if (!is_plain || !decode_plain_png(bytes, pixels)) png_read_image(reader.png, row_pointers(pixels).data());
    StoredImage image = split_off_alpha(pixels);
    png_bytep exif = nullptr;
    png_uint_32 exif_bytes = 0;
    if (png_get_eXIf_1(reader.png, reader.info, &exif_bytes, &exif) != 0) {
      image.orientation = exif_orientation({reinterpret_cast<const char*>(exif), exif_bytes});
    }
    return image;
  } catch (const std::range_error& error) {
    fail_as_damaged(path, error.what());
  }
}

std::string encode_png(const cv::Mat& pixels, const std::vector<cv::Vec4b>& palette) {
  ensure(!pixels.empty() && (pixels.depth() == CV_8U || pixels.depth() == CV_16U), "a PNG has pixels of 8 or 16 bits");
  PngWriter writer;
  std::string bytes;
  png_set_write_fn(writer.png, &bytes, append_png_bytes, /*output_flush_fn=*/[](png_structp) {});
  constexpr std::array kTypes = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GA, PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGBA};
  png_set_IHDR(writer.png, writer.info, pixels.cols, pixels.rows, pixels.depth() == CV_16U ? 16 : 8,
               palette.empty() ? kTypes.at(pixels.channels() - 1) : PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  if (!palette.empty()) set_png_palette(writer, palette);
  png_write_info(writer.png, writer.info);
  write_png_chunk(writer, "IDAT", compressed_png_rows(pixels));
  write_png_chunk(writer, "IEND", "");
  return bytes;
}

void write_png(const fs::path& path, const cv::Mat& pixels) { write_bytes(path, encode_png(pixels)); }

}  // namespace shadowline
