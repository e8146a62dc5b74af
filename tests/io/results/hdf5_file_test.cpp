#include "io/results/hdf5_file.h"

#include <hdf5.h>

#include <future>

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

herr_t count_hdf5_error(hid_t /*stack*/, void* count) {
  ++*static_cast<int*>(count);
  return 0;
}

Hdf5Array numbered_array(std::size_t index) {
  return {.name = fmt::format("group/array{}", index), .shape = {2}, .values = {1, static_cast<double>(index)}};
}

TEST(Hdf5File, LeavesTheCallersErrorHandler) {
  const Scratch scratch;
  H5E_auto2_t outer_handler = nullptr;
  void* outer_data = nullptr;
  H5Eget_auto2(H5E_DEFAULT, &outer_handler, &outer_data);
  int errors = 0;
  H5Eset_auto2(H5E_DEFAULT, count_hdf5_error, &errors);

  write_hdf5(scratch / "good.h5", 2, numbered_array, {});
  const auto same_name = [](std::size_t /*index*/) { return numbered_array(0); };
  EXPECT_THROW(write_hdf5(scratch / "bad.h5", 2, same_name, {}), std::runtime_error);
  EXPECT_EQ(errors, 0);
  H5Fclose(H5I_INVALID_HID);
  EXPECT_EQ(errors, 1);

  H5Eset_auto2(H5E_DEFAULT, outer_handler, outer_data);
}

TEST(Hdf5File, WritesTheSameFromTwoThreadsAtOnce) {
  const Scratch scratch;
  const auto write = [&](const char* name) {
    write_hdf5(scratch / name, 200, numbered_array, {{"seed", "1"}});
    return hash_file(scratch / name);
  };
  const std::string alone = write("alone.h5");
  auto other = std::async(std::launch::async, write, "other.h5");
  EXPECT_EQ(write("this.h5"), alone);
  EXPECT_EQ(other.get(), alone);
}

}  // namespace
}  // namespace shadowline
