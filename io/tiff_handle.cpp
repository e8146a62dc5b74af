#include "io/tiff_handle.h"

#include <unistd.h>

#include <system_error>

namespace shadowline {
namespace {

std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> quiet_tiff_options() {
  const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, ignore, nullptr);
  TIFFOpenOptionsSetWarningHandlerExtR(options, ignore, nullptr);
  return {options, TIFFOpenOptionsFree};
}

// What libtiff needs of a file, for one in memory.

TiffHandle::Memory& memory_of(thandle_t handle) { return *static_cast<TiffHandle::Memory*>(handle); }

tmsize_t read_tiff_memory(thandle_t handle, void* target, tmsize_t count) {
  auto& [bytes, position] = memory_of(handle);
  if (position >= bytes.size()) return 0;
  const std::size_t copied = bytes.copy(static_cast<char*>(target), count, position);
  position += copied;
  return static_cast<tmsize_t>(copied);
}

tmsize_t write_tiff_memory(thandle_t handle, void* source, tmsize_t count) {
  auto& [bytes, position] = memory_of(handle);
  try {
    if (position > bytes.size()) bytes.resize(position);
    bytes.replace(position, count, static_cast<const char*>(source), count);
  } catch (const std::bad_alloc&) {
    errno = ENOMEM;
    return 0;
  }
  position += count;
  return count;
}

toff_t seek_tiff_memory(thandle_t handle, toff_t offset, int whence) {
  auto& [bytes, position] = memory_of(handle);
  if (whence == SEEK_SET) position = 0;
  if (whence == SEEK_END) position = bytes.size();
  return position += offset;
}

toff_t size_of_tiff_memory(thandle_t handle) { return memory_of(handle).bytes.size(); }

}  // namespace

TiffHandle::TiffHandle(const fs::path& path, const char* mode) {
  file_.reset(TIFFOpenExt(path.c_str(), mode, quiet_tiff_options().get()));
}

TiffHandle::TiffHandle(std::string bytes, const char* mode) : memory_(std::make_unique<Memory>()) {
  memory_->bytes = std::move(bytes);
  const auto close_nothing = [](thandle_t) { return 0; };
  file_.reset(TIFFClientOpenExt("memory", mode, memory_.get(), read_tiff_memory, write_tiff_memory, seek_tiff_memory,
                                close_nothing, size_of_tiff_memory, nullptr, nullptr, quiet_tiff_options().get()));
}

std::string TiffHandle::close() {
  // A network file system may tell of a full disk only when a descriptor is closed, and libtiff does not pass that on.
  if (!memory_ && ::close(dup(TIFFFileno(get()))) != 0) throw std::system_error(errno, std::generic_category());
  file_.reset();
  return memory_ ? std::move(memory_->bytes) : "";
}

}  // namespace shadowline
