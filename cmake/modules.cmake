# What every folder is compiled with. The flags must be the same everywhere for the precompiled header to serve all.
add_library(shadowline_common INTERFACE)
# GCC 12 sees overflows that are not there in inlined std::string and Eigen code.
target_compile_options(shadowline_common INTERFACE
                       "$<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds;-Wno-restrict;-Wno-stringop-overread;-Wno-stringop-overflow;-Wno-maybe-uninitialized>")
target_link_libraries(shadowline_common INTERFACE Eigen3::Eigen OpenCV_core OpenCV_imgproc TBB::tbb fmt::fmt
                                                  Boost::filesystem nlohmann_json::nlohmann_json hwy::hwy)
# Only kernels fuse a product with a sum, and they say where. All else then rounds alike on every instruction set.
target_compile_options(shadowline_common INTERFACE -ffp-contract=off)
target_compile_definitions(shadowline_common INTERFACE HWY_WANT_AVX3_DL
                           "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
target_compile_options(shadowline_common INTERFACE -Wall -Wextra -Wshadow -Wpedantic -fno-math-errno -fno-trapping-math -Wno-missing-field-initializers
                       -fno-semantic-interposition $<$<BOOL:${SHADOWLINE_WERROR}>:-Werror>)

file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cpp CONTENT "")
add_library(shadowline_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_link_libraries(shadowline_precompiled PRIVATE shadowline_common)
target_precompile_headers(shadowline_precompiled PRIVATE <algorithm> <functional> <map> <optional> <random> <set> <span>
                          <Eigen/Dense> <boost/filesystem.hpp> <fmt/format.h> <nlohmann/json.hpp> <opencv2/core.hpp>
                          <opencv2/imgproc.hpp> <tbb/parallel_for.h>)

# Lets `target` include the headers of `folder`, a path from the project's root, without seeing its neighbours.
function(shadowline_show target scope folder)
  string(REPLACE "/" "_" view_name ${folder})
  set(view ${PROJECT_BINARY_DIR}/include/${view_name})
  get_filename_component(parent ${view}/${folder} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${view}/${folder} SYMBOLIC)
  target_include_directories(${target} ${scope} ${view})
endfunction()

# Gives the files that are named as kernels a compilation of their own. Highway includes such a file once for every
# instruction set, and a function with an instruction set of its own would take its optimisation level from the
# precompiled header.
function(shadowline_kernels)
  list(FILTER ARGN INCLUDE REGEX "kernels?\\.cpp$")
  set(options $<$<CONFIG:Release>:-O3>)
  # Highway's NEON asks for this extension, and its vectors cannot be put in a `std::array` that is compiled without.
  # No kernel uses its instructions.
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    list(APPEND options -march=armv8-a+crypto)
  endif()
  set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON
                                                 COMPILE_OPTIONS "${options}")
endfunction()

# One library a folder. It sees only the headers of the folders in USES, so the build enforces the layering.
function(shadowline_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;LIBRARIES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name}/*.cpp)
  list(TRANSFORM arg_USES PREPEND shadowline_)
  add_library(shadowline_${name} STATIC ${sources})
  shadowline_show(shadowline_${name} PUBLIC ${name})
  target_link_libraries(shadowline_${name} PUBLIC shadowline_common ${arg_USES} PRIVATE ${arg_LIBRARIES})
  target_precompile_headers(shadowline_${name} REUSE_FROM shadowline_precompiled)
  shadowline_kernels(${sources})
endfunction()
