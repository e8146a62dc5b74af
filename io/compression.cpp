#include "io/compression.h"

#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
// For the choice of how to compress literals, which the shared library takes too.
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>

#include <memory>
#include <vector>

#include "core/error.h"

// Each thread keeps its libraries' working memory. No value in it outlives a call.
namespace shadowline {
namespace {

// Far more than either codec makes of noise.
std::size_t room_for_compressed(std::size_t bytes) {
  constexpr std::size_t kBytesPerSpareByte = 4;
  constexpr std::size_t kWrappingBytes = 1024;
  return bytes + bytes / kBytesPerSpareByte + kWrappingBytes;
}

std::size_t pack_with_deflate(std::span<const std::uint8_t> bytes, std::span<std::uint8_t> packed) {
  ensure(packed.size() <= UINT32_MAX, "no more than 4 GB are compressed at once");
  thread_local const auto kStream = std::make_unique<isal_zstream>();
  thread_local std::vector<std::uint8_t> tables(ISAL_DEF_LVL1_DEFAULT);
  isal_zstream& stream = *kStream;
  isal_deflate_init(&stream);
  // Level 0 has fixed codes, and is a sixth larger for little less time.
  stream.level = 1;
  stream.level_buf = tables.data();
  stream.level_buf_size = tables.size();
  stream.gzip_flag = IGZIP_ZLIB;
  // It only reads them.
  stream.next_in = const_cast<std::uint8_t*>(bytes.data());
  stream.next_out = packed.data();
  stream.avail_out = packed.size();
  // ISA-L 2.30 lets its own address into the hash of a stream's first bytes, so the same input could give other bytes.
  // Those few are therefore flushed on their own, by a path that does not do that.
  constexpr std::size_t kFirstBytes = 4;
  const std::size_t first = std::min(bytes.size(), kFirstBytes);
  stream.avail_in = first;
  stream.flush = SYNC_FLUSH;
  const bool has_begun = isal_deflate(&stream) == COMP_OK;
  stream.avail_in = bytes.size() - first;
  stream.flush = NO_FLUSH;
  stream.end_of_stream = 1;
  const bool has_ended = isal_deflate(&stream) == COMP_OK && stream.internal_state.state == ZSTATE_END;
  ensure(has_begun && has_ended, "the compressed bytes have room");
  return stream.total_out;
}

std::size_t pack_with_zstandard(std::span<const std::uint8_t> bytes, std::span<std::uint8_t> packed) {
  // What repeats in a measured image is runs of one value. Searching for more takes twice as long and gains little.
  constexpr int kShortestMatch = 7;
  constexpr int kHashBits = 6;
  constexpr int kBytesBetweenTries = 8;
  thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> kContext(ZSTD_createCCtx(), ZSTD_freeCCtx);
  if (!kContext) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(kContext.get(), ZSTD_c_compressionLevel, 1);
  ZSTD_CCtx_setParameter(kContext.get(), ZSTD_c_minMatch, kShortestMatch);
  ZSTD_CCtx_setParameter(kContext.get(), ZSTD_c_hashLog, kHashBits);
  ZSTD_CCtx_setParameter(kContext.get(), ZSTD_c_targetLength, kBytesBetweenTries);
  // That alone would leave the other bytes as they are.
  ZSTD_CCtx_setParameter(kContext.get(), ZSTD_c_literalCompressionMode, ZSTD_ps_enable);
  const std::size_t size = ZSTD_compress2(kContext.get(), packed.data(), packed.size(), bytes.data(), bytes.size());
  if (ZSTD_isError(size) != 0) throw std::runtime_error(ZSTD_getErrorName(size));
  return size;
}

}  // namespace

std::string compress_pixels(Codec codec, std::span<const std::uint8_t> bytes) {
  const std::size_t room = room_for_compressed(bytes.size());
  const auto packed = std::make_unique_for_overwrite<std::uint8_t[]>(room);
  const auto pack = codec == Codec::kDeflate ? pack_with_deflate : pack_with_zstandard;
  return {reinterpret_cast<const char*>(packed.get()), pack(bytes, {packed.get(), room})};
}

bool decompress_pixels(Codec codec, std::string_view compressed, std::span<std::uint8_t> bytes) {
  if (codec == Codec::kZstandard) {
    thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> kContext(ZSTD_createDCtx(), ZSTD_freeDCtx);
    if (!kContext) throw std::bad_alloc();
    return ZSTD_decompressDCtx(kContext.get(), bytes.data(), bytes.size(), compressed.data(), compressed.size()) ==
           bytes.size();
  }
  thread_local const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> kInflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!kInflater) throw std::bad_alloc();
  return libdeflate_zlib_decompress(kInflater.get(), compressed.data(), compressed.size(), bytes.data(), bytes.size(),
                                    nullptr) == LIBDEFLATE_SUCCESS;
}

}  // namespace shadowline
