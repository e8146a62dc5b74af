find_package(benchmark REQUIRED)
find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# Tests and benchmarks see every folder. They are built like the modules, to share the precompiled header.
function(shadowline_checker name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE shadowline_cli shadowline_pipeline OpenCV_calib3d)
  shadowline_kernels(${sources})
  target_compile_definitions(${name} PRIVATE SHADOWLINE_SOURCE="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -fPIC $<$<CONFIG:Release>:-O1>)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_precompile_headers(${name} REUSE_FROM shadowline_precompiled)
endfunction()

shadowline_checker(shadowline_tests tests/*_test.cpp tests/support/*.cpp)
target_link_libraries(shadowline_tests PRIVATE GTest::gtest_main GTest::gmock rapidcheck PkgConfig::httplib PkgConfig::hdf5 GDAL::GDAL
                      TIFF::TIFF)
add_dependencies(shadowline_tests shadowline_programs)
gtest_discover_tests(shadowline_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
add_test(NAME Install.RunsElsewhereAndServesAnotherProject
         COMMAND ${PROJECT_SOURCE_DIR}/tests/install/install_test.sh ${PROJECT_BINARY_DIR} "${CMAKE_CXX_FLAGS}"
                 "${Python_EXECUTABLE}")

if(TARGET shadowline_python)
  # One test for each file, so that they run side by side.
  file(GLOB python_tests CONFIGURE_DEPENDS tests/python/test_*.py tests/docs/test_*.py)
  foreach(file ${python_tests})
    get_filename_component(name ${file} NAME_WE)
    add_test(NAME Python.${name} COMMAND Python::Interpreter -m pytest -q -rs -p no:cacheprovider ${file})
    set_tests_properties(Python.${name} PROPERTIES TIMEOUT 900 ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
  endforeach()
endif()

# Under emulation only these are run, so only they are built.
if(CMAKE_CROSSCOMPILING)
  shadowline_checker(shadowline_kernel_tests tests/*_kernel_test.cpp tests/*_kernels_test.cpp)
  target_link_libraries(shadowline_kernel_tests PRIVATE GTest::gtest_main GTest::gmock rapidcheck GDAL::GDAL)
endif()

shadowline_checker(shadowline_bench bench/*.cpp)
target_link_libraries(shadowline_bench PRIVATE shadowline_process benchmark::benchmark_main GTest::gmock rapidcheck)

# libFuzzer supplies `main` in the fuzz preset. Elsewhere the file is only compiled, so that it does not rot.
add_library(shadowline_fuzz_target OBJECT tests/fuzz/parsers.cpp)
target_link_libraries(shadowline_fuzz_target PUBLIC shadowline_pipeline)
target_precompile_headers(shadowline_fuzz_target REUSE_FROM shadowline_precompiled)
if(SHADOWLINE_FUZZ)
  add_executable(shadowline_fuzz)
  target_link_libraries(shadowline_fuzz PRIVATE shadowline_fuzz_target)
  target_link_options(shadowline_fuzz PRIVATE -fsanitize=fuzzer)
endif()
