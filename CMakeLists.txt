cmake_minimum_required(VERSION 3.25)
project(Shadowline VERSION 0.1.0 LANGUAGES C CXX)

option(SHADOWLINE_WERROR "Treat compiler warnings as errors" OFF)
option(SHADOWLINE_TESTS "Build the tests and benchmarks" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# Most of the compile time goes into libraries' templates, which files that are compiled together instantiate once.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile several files of a folder at once")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 6 CACHE STRING "How many; 0 for all")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

shadowline_module(core LIBRARIES Ceres::ceres)
shadowline_module(io USES core LIBRARIES GDAL::GDAL JPEG::JPEG PNG::PNG TIFF::TIFF yaml-cpp PkgConfig::xxhash
                  PkgConfig::hdf5 PkgConfig::turbojpeg TinyGLTF PkgConfig::urdfdom PkgConfig::assimp
                  PkgConfig::deflate PkgConfig::isal PkgConfig::zstd)
shadowline_module(calib USES core LIBRARIES Ceres::ceres OpenCV_calib3d)
shadowline_module(stereo USES core)
shadowline_module(traverse USES core LIBRARIES Ceres::ceres OpenCV_features2d nanoflann::nanoflann)
shadowline_module(dem USES core)
shadowline_module(mesh USES core LIBRARIES CGAL_with_gmp)
shadowline_module(costmap USES core)
shadowline_module(planner USES core)
shadowline_module(evaluator USES core)
shadowline_module(robot USES core calib stereo traverse dem costmap planner LIBRARIES PkgConfig::kdl FCL OMPL)
shadowline_module(sim USES core evaluator robot)
shadowline_module(report USES core io LIBRARIES PkgConfig::httplib)
shadowline_module(planner_bridge USES core io)
shadowline_module(pipeline USES core io calib stereo traverse dem mesh costmap planner planner_bridge evaluator robot report sim)
target_include_directories(shadowline_pipeline PUBLIC pipeline/include)
target_compile_definitions(shadowline_pipeline PRIVATE SHADOWLINE_VERSION="${PROJECT_VERSION}"
                           SHADOWLINE_BINDIR="${CMAKE_INSTALL_BINDIR}")
include(cmake/programs.cmake)
include(cmake/web.cmake)
include(cmake/install.cmake)
if(SHADOWLINE_TESTS)
  enable_testing()
  include(cmake/tests.cmake)
endif()

# Per-pixel loops are vectorised by the compiler too, and code that only moves JSON about is compiled quickly instead.
target_compile_options(shadowline_stereo PRIVATE $<$<CONFIG:Release>:-O3>)
target_compile_options(shadowline_dem PRIVATE $<$<CONFIG:Release>:-O3>)
# For the same reason as kernels: see cmake/modules.cmake.
set_target_properties(shadowline_stereo shadowline_dem PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
target_compile_options(shadowline_pipeline PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_options(shadowline_cli PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(costmap/fitting_headings.cpp costmap/obstacles.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
